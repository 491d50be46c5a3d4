import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models import MEASURES, distance_to_default
from stress_assets.models.solvency.distance import Assumptions
from stress_assets.models.stress_test.distance_after_loss import respond
from stress_assets.models.stress_test.feedback import smallest_fixed_point
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.models.stress_test.solvency_addon import SolvencyAddon
from stress_assets.models.stress_test.solvency_coefficients import Coefficients, SolvencyAddonSettings, choose

STEPS = np.arange(9)
ANNUITY = (1.08 ** (-STEPS[1:] / 4)).sum()


def addon(losses, equities=None, unit=1.0, names="ABCDE", **settings):
    """Banks with debts of 1,000, each losing its amount in every step."""
    names, equities = list(names[: len(losses)]), np.array(equities or [90] * len(losses), dtype=float)
    paths = pd.concat(
        pd.DataFrame(
            {"step": STEPS, "cet1_ratio_pct": 12 - STEPS * loss / 5, "net_income": -loss * unit}
        ).assign(scenario="adverse", bank_id=name, rwa=500 * unit)
        for name, loss in zip(names, losses, strict=True)
    )
    positions = pd.DataFrame({"equity": equities * unit}, index=names).assign(
        equity_vol=0.25, rate_5y_pct=2.0, liabilities=1000 * unit, total_assets=1080 * unit, deposit_share=0.5
    )
    terms, slope = SolvencyAddonSettings(**settings), Coefficients("published", -0.52)
    return SolvencyAddon(ScenarioPaths.of(paths, "adverse"), positions, slope, terms, Assumptions())


def test_the_fixed_point_is_that_of_plain_iteration():
    def naive(equity):
        return distance_to_default("naive", equity, 0.25, 1000, 0.02).distance

    rises = [0.0]
    for _ in range(200):
        rises.append(-0.52 * np.log(naive(90 - (3 + 1000 * rises[-1] / 400) * ANNUITY) / naive(90)))
    last = addon([3]).rows().iloc[-1]
    assert (last.first_round_bp, last.addon_bp) == approx((100 * rises[1], 100 * rises[-1]))
    assert last.cet1_effect_bp == approx(8 * rises[-1] / 400 * 1000 / 500 * 1e4)
    assert last.cet1_after_pct == approx(12 - 8 * 3 / 5 - last.cet1_effect_bp / 100)


def test_of_several_fixed_points_the_smallest_is_found():
    ceiling = np.array([5.0])
    found = smallest_fixed_point(lambda x: np.minimum(0.2499 + x**2, ceiling), ceiling)
    assert found == approx([0.49])


def test_a_loss_that_takes_all_equity_gives_the_ceiling():
    last = addon([20]).rows().iloc[-1]
    assert (last.addon_bp, last.status) == (approx(120), "at_ceiling")


def test_repricing_phases_the_addon_in():
    paid = addon([20], repricing_years=1.0).rows().addon_bp
    assert list(paid) == approx([0, 30, 60, 90, 120, 120, 120, 120, 120])


def test_a_bank_without_shares_needs_three_peers():
    assert addon([2, 2, 2], [90, 90, np.nan]).solve().status[2] == "too_few_peers"
    first_round = addon([2, 2, 2, 1], [90, 90, 90, np.nan]).solve().first_round_pct
    assert first_round[3] == approx(first_round[0] / 2)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_loss_lowers_every_measure_and_no_loss_leaves_it(measure):
    response = respond(measure, *np.array([[90.0], [0.25], [1000.0], [0.02]]), Assumptions())
    assert response.after(np.array([90.0])) == approx(response.before)
    assert response.after(np.array([60.0])) < response.before
    assert np.isnan(response.after(np.array([-1.0])))


@given(st.floats(-2, 12), st.floats(0, 3), st.floats(10, 200), st.sampled_from(MEASURES))
def test_a_larger_loss_never_lowers_the_addon_and_none_gives_none(loss, more, equity, measure):
    found = addon([loss, loss + more, 0], [equity] * 3, measure=measure).solve()
    if "no_solution" not in found.status:
        assert found.settled_pct[1] >= found.settled_pct[0] - 1e-9
        assert found.settled_pct[2] == 0


@given(st.lists(st.floats(0, 6), min_size=4, max_size=4), st.sampled_from([1e-3, 1e6]))
def test_neither_the_money_unit_nor_the_order_of_banks_matters(losses, unit):
    equities = [90, 60, 120, np.nan]
    plain = addon(losses, equities).solve().settled_pct
    assert addon(losses, equities, unit, "DCBA").solve().settled_pct[::-1] == approx(plain, abs=1e-7)


@pytest.mark.parametrize(
    ("change", "settings", "expected"),
    [
        ({}, {}, ("estimated", -0.3)),
        ({"observations": 99}, {}, ("published", -0.52)),
        ({"banks": 4}, {}, ("published", -0.52)),
        ({"p_value": 0.06}, {}, ("published", -0.52)),
        ({"estimate": 0.3}, {}, ("published", -0.52)),
        ({}, {"coefficients": "published"}, ("published", -0.52)),
        ({"banks": 4}, {"coefficients": "estimated"}, ("estimated", -0.3)),
        ({}, {"coefficients": "danish"}, ("danish", -0.84)),
        ({}, {"slope": -1.0}, ("settings", -1.0)),
    ],
)
def test_own_coefficients_are_used_only_where_sound(change, settings, expected):
    fit = {"dependent": "funding_spread", "form": "lin_log", "fixed_effects": "country", "measure": "naive"}
    fit |= {"status": "ok", "deposit_interaction": False, "term": "distance", "estimate": -0.3}
    fit |= {"p_value": 0.01, "lower_95": -0.4, "upper_95": -0.2, "observations": 100, "banks": 5}
    chosen = choose(pd.DataFrame([fit | change]), SolvencyAddonSettings(**settings))
    assert (chosen.source, chosen.slope) == expected
