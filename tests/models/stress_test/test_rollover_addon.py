import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models import distance_to_default, funding_addon
from stress_assets.models.stress_test.rollover_addon import RolloverSettings, choose_slope
from tests.models import textbook

STEPS = np.arange(9)
DISCOUNT = 1.08 ** (-STEPS[1:] / 4)


def frames(losses, equities=None, unit=1.0, **books):
    """Banks with debts of 1,000, each losing its amount in every step."""
    names = list("ABCDE"[: len(losses)])
    paths = pd.concat(
        pd.DataFrame(
            {"step": STEPS, "cet1_ratio_pct": 12 - STEPS * loss / 5, "bank_id": name, "rwa": 500 * unit}
        )
        for name, loss in zip(names, losses, strict=True)
    )
    money = {"equity": equities or 60, "liabilities": 1000, "total_assets": 1080, "deposits": 500}
    money |= {"short_term_wholesale_funding": 200, "long_term_debt": 250} | books
    return paths, (unit * pd.DataFrame(money, index=names)).assign(equity_vol=0.35, rate_5y_pct=2.0)


def last(*frames, slope=-100):
    rows = funding_addon("rollover", *frames, RolloverSettings(slope_bp=slope))
    return rows[rows.step == 8].set_index("bank_id")


@settings(max_examples=30)
@given(st.floats(0.1, 8), st.floats(15, 150), st.floats(-400, -20))
def test_the_result_is_the_smallest_fixed_point_of_the_pages_steps(loss, equity, slope):
    merton = distance_to_default("merton", equity, 0.35, 1000, 0.02)
    funding = (200 + 0.2 * 500) * np.minimum(1, STEPS[1:] / 4) + 250 * STEPS[1:] / 20
    rises = [0.0]
    while len(rises) < 3 or (rises[-1] - rises[-2] > 1e-9 and len(rises) < 3000):
        left = merton.asset_value - (loss + rises[-1] / 4e4 * funding) @ DISCOUNT
        after = 1000 * textbook.merton(left / 1000, merton.asset_vol, 0.02, 5)[0]
        rises.append(min(200, slope * np.log(after / (after + 1000) / (equity / (equity + 1000)))))
    found = last(*frames([loss], [equity]), slope=slope).iloc[0]
    assert (found.first_round_bp, found.addon_bp) == approx((rises[1], rises[-1]), rel=1e-4)
    assert found.cet1_effect_bp == approx(found.addon_bp / 4 * funding.sum() / 500)


@settings(max_examples=30)
@given(st.floats(-3, 30), st.floats(0, 5), st.floats(5, 200), st.floats(-400, 0), st.floats(0, 200))
def test_no_loss_costs_nothing_and_a_larger_one_or_a_steeper_slope_never_less(
    loss, more, equity, slope, steeper
):
    banks = frames([loss, loss + more, 0, -1], [equity] * 4)
    flat, steep = (last(*banks, slope=each).cet1_effect_bp for each in (slope, slope - steeper))
    assert flat["B"] >= flat["A"] - 1e-6 and (steep >= flat - 1e-6).all()
    assert steep["C"] == steep["D"] == 0


@settings(max_examples=30)
@given(st.lists(st.floats(0, 6), min_size=4, max_size=4), st.sampled_from([1e-3, 1e6]))
def test_the_money_unit_does_not_matter(losses, unit):
    plain, scaled = (last(*frames(losses, [90, 40, 120, np.nan], each)) for each in (1, unit))
    assert list(scaled.cet1_effect_bp) == approx(list(plain.cet1_effect_bp), abs=1e-5)


def test_a_loss_beyond_the_assets_gives_the_ceiling_unless_there_is_no_response():
    assert list(last(*frames([200])).loc["A", ["addon_bp", "status"]]) == [200, "at_ceiling"]
    assert list(last(*frames([200]), slope=0).loc["A", ["addon_bp", "status"]]) == [0, "ok"]


def test_what_a_bank_lacks_gives_a_stated_fallback_or_a_status():
    found = last(*frames([2] * 4, [60, 60, 60, np.nan], long_term_debt=[250, np.nan, 150, 250]))
    assert list(found.distance_source) == ["market", "market", "market", "peers"]
    assert list(found.long_from_remainder) == [False, True, False, False]
    assert found.cet1_effect_bp["B"] == approx(found.cet1_effect_bp["C"])
    assert last(*frames([2], short_term_wholesale_funding=np.nan)).short_unknown["A"]
    assert last(*frames([2, 2], [60, np.nan])).status["B"] == "too_few_peers"
    assert last(*frames([2], liabilities=np.nan)).status["A"] == "no_balance_sheet"


@pytest.mark.parametrize(("tested", "moves"), [("ABCD", False), ("ABD", True)])
def test_a_modelled_bank_is_a_peer_only_while_tested_ones_are_too_few(tested, moves):
    def untraded(modelled_loss):
        paths, positions = frames([1, 2, 3, 2, modelled_loss], [60, 60, 60, np.nan, 60])
        source = np.where(paths.bank_id.isin(list(tested)), "disclosure", "top_down")
        return last(paths.assign(source=source), positions).addon_bp["D"]

    assert untraded(1) > 0 and (untraded(1) != untraded(5)) == moves


@pytest.mark.parametrize(
    ("known_long", "settings", "short", "long"),
    [
        (np.nan, {}, 500 / 3, 500 / 3),
        (np.nan, {"short_share": 0.0, "long_share": 1.0}, 0, 500),
        (100, {}, 500 / 3, 100),
        (450, {}, 50, 450),
    ],
)
def test_funding_that_is_not_on_file_is_a_share_of_the_other_liabilities(known_long, settings, short, long):
    def effect(short, long):
        banks = frames([2], short_term_wholesale_funding=short, long_term_debt=long)
        return funding_addon("rollover", *banks, RolloverSettings(**settings)).cet1_effect_bp.iloc[-1]

    assert effect(np.nan, known_long) == approx(effect(short, long))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, ("estimated", -150)),
        ({"quarters": 10}, ("estimated", -120)),
        ({"std_error": 100}, ("estimated", -120)),
        ({"estimate": 300}, ("estimated", 0)),
        ({"observations": 99}, ("prior", -100)),
        ({"banks": 4}, ("prior", -100)),
    ],
)
def test_the_slope_weighs_the_estimate_against_the_prior(change, expected):
    fit = {"dependent": "cds", "measure": "market_solvency", "fixed_effects": "bank_quarter", "status": "ok"}
    fit |= {"estimate": -200, "std_error": 10, "quarters": 40, "observations": 100, "banks": 5}
    assert choose_slope(pd.DataFrame([fit | change]), RolloverSettings()) == approx(expected)


def test_every_method_works_on_plain_frames_and_a_wrong_name_is_refused():
    paths, positions = frames([2])
    for method in ("solvency", "prudential", "macroprudential"):
        rows = funding_addon(method, paths.assign(nominal_gdp_growth_pct=-STEPS[-1] * paths.step), positions)
        assert set(rows.status) == {"few_banks" if method == "macroprudential" else "ok"}
        assert rows.cet1_effect_bp.iloc[-1] > 0
    with pytest.raises(ValueError, match="Did you mean 'rollover'"):
        funding_addon("rolover", paths, positions)
