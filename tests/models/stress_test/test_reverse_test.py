import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models.funding.spread_regression import PUBLISHED, WholesaleAddonSettings
from stress_assets.models.stress_test.reverse_test import summary
from stress_assets.models.stress_test.wholesale_addons import wholesale_addons
from tests.models.stress_test.test_solvency_addon import addon as solvency

LOSSES = st.lists(st.floats(0.2, 8), min_size=3, max_size=3)


def methods(losses, unit=1.0, names="ABC", **changes):
    first = solvency(losses, [160] * len(losses), unit, names)
    funding, terms = np.full(len(losses), 200 * unit), WholesaleAddonSettings(**changes)
    return [first, *wholesale_addons(first.paths, funding, PUBLISHED, np.full(9, -2.0), np.nan, terms)]


def summaries(*arguments, **changes):
    found = (summary(each, each.rows(), 4.5) for each in methods(*arguments, **changes))
    return pd.concat(found).set_index(["method", "bank_id"])


@settings(max_examples=10)
@given(LOSSES)
def test_at_its_multiple_a_bank_sits_on_the_hurdle(losses):
    """The scenario is built anew with all its losses multiplied."""
    for (method, bank), row in summaries(losses).query("bank_id == 'A'").iterrows():
        assert row.status == "ok" or (method.startswith("macro") and row.status == "outside_curve")
        for multiple, column in (
            (row.breach_multiple, "cet1_min_after_pct"),
            (row.breach_multiple_before, "cet1_min_pct"),
        ):
            assert summaries([multiple * loss for loss in losses]).loc[(method, bank), column] == approx(4.5)


@settings(max_examples=10)
@given(LOSSES)
def test_neither_the_money_unit_nor_the_order_of_banks_matters(losses):
    columns = ["cet1_min_after_pct", "cet1_effect_bp", "breach_multiple"]
    other = summaries(losses[::-1], 1e6, "CBA").loc[summaries(losses).index]
    assert other[columns].to_numpy() == approx(summaries(losses)[columns].to_numpy())


def test_the_prudential_summary_by_hand():
    row = summaries([5.0]).loc["prudential", "A"]
    # 100 bp on 200 for a year is 2, or 40 bp of the RWA of 500. The path falls a point a step from 12.
    assert (row.cet1_effect_bp, row.cet1_min_pct, row.cet1_min_after_pct) == approx((40, 4, 3.6))
    assert (row.first_breach_step, row.capital_shortfall, row.capital_shortfall_before) == approx(
        (8, 4.5, 2.5)
    )
    assert (row.breach_multiple, row.breach_multiple_before) == approx((7.1 / 8, 7.5 / 8))


def test_no_multiple_and_a_multiple_of_zero_have_a_status():
    gaining = summaries([-1.0]).loc["solvency", "A"]
    assert gaining.status == "never_breaches" and np.isnan(gaining.breach_multiple)
    crushed = summaries([1.0], shock_bp=4000).loc["prudential", "A"]
    assert (crushed.status, crushed.breach_multiple) == ("breaches_without_losses", 0)


def test_a_tipping_feedback_jumps_over_the_hurdle():
    addon = solvency([1.0], [30])
    row = summary(addon, addon.rows(), 6.0).iloc[0]
    just_short, beyond = (
        addon.after_pct(np.array([row.breach_multiple * each])).min() for each in (0.9999, 1.0001)
    )
    assert row.status == "tips" and just_short > 6.5 and beyond < 5.5


def test_the_macroprudential_shock_can_be_floored_and_survives_negative_ratios():
    def shocks(loss, **changes):
        paths = solvency([loss]).paths
        terms = WholesaleAddonSettings(**changes)
        return (
            wholesale_addons(paths, np.array([200.0]), PUBLISHED, np.zeros(9), 0.5, terms)[1].rows().addon_bp
        )

    assert shocks(0.1)[1] == approx(100 * (8.512 - 1.651**2 / 0.328 - 0.5))
    assert shocks(0.1, floor_at_zero=True).max() == 0
    assert shocks(15)[8] == approx(100 * (8.512 - 0.1651 + 0.00082 - 0.5))
