from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.spillovers import simulated
from stress_assets.models import estimate_network
from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.single_failures import impacts

ASSUMPTIONS = st.builds(
    SpilloverSettings,
    rule=st.sampled_from(["cet1", "leverage"]),
    network=st.sampled_from(["estimated", "concentrated"]),
    failure_pct=st.sampled_from([0.0, 4.5]),
    equity_vol_pct=st.sampled_from([0.0, 30.0]),
)
SEEDS, SHOCKS = st.integers(0, 1000), st.floats(0, 1.2)
quick = settings(max_examples=30)


def system(seed, shock, assumptions):
    return replace(simulated(6, 3, 4, seed, shock), settings=assumptions)


@quick
@given(SEEDS, SHOCKS, st.floats(0, 0.3), ASSUMPTIONS)
def test_no_shock_no_loss_and_a_larger_one_never_less(seed, shock, more, assumptions):
    none, some, larger = (system(seed, each, assumptions).solve().total for each in (0, shock, shock + more))
    assert abs(none).max() < 1e-9 and (larger >= some - 1e-7).all()


@quick
@given(SEEDS, SHOCKS, ASSUMPTIONS, st.permutations(range(6)), st.sampled_from([1e-3, 1e6]))
def test_neither_the_order_of_banks_nor_the_money_unit_matters(seed, shock, assumptions, order, unit):
    plain = system(seed, shock, assumptions)
    held = plain.markets
    other = replace(
        plain,
        **{name: unit * getattr(plain, name)[order] for name in ("capital", "rwa", "total_assets")},
        requirement_pct=plain.requirement_pct[order],
        claims=unit * plain.claims[order][:, order],
        markets=Markets(
            unit * held.holdings[order],
            unit * held.at_fair_value[order],
            unit * held.daily_volume,
            held.daily_volatility,
        ),
    )
    assert other.solve().total / unit == approx(plain.solve().total[order], abs=1e-6)


def test_of_two_fixed_points_the_least_is_found():
    """Two banks that owe each other ten times their capital could both fail, and neither must."""
    pair = replace(simulated(2, 1, 1, 0, 0.5), markets=None, settings=SpilloverSettings(equity_vol_pct=0.0))
    pair = replace(pair, claims=10 * pair.capital[:, :1] * (1 - np.eye(2)))
    doomed = pair.solve(forced=np.array([True, True]))
    assert (doomed.total[:, 1] > pair.capital[:, 1]).all() and not pair.solve().total.any()


@quick
@given(SEEDS, st.lists(st.floats(0, 1), min_size=6, max_size=6), st.floats(0, 100))
def test_the_concentrated_network_never_costs_a_lender_less(seed, write_downs, limit):
    even, worst = (
        system(seed, 0, SpilloverSettings(network=name, exposure_limit_pct=limit)).network.losses(
            np.array([write_downs]).T
        )
        for name in ("estimated", "concentrated")
    )
    assert (worst >= even - 1e-9).all()


@quick
@given(SEEDS, SHOCKS, ASSUMPTIONS)
def test_single_failures_are_those_of_a_whole_run_for_each(seed, shock, assumptions):
    banks = replace(system(seed, shock, assumptions), markets=None)
    banks = replace(banks, claims=3 * banks.claims)
    base, found = banks.solve(), impacts(banks)
    for bank, alone in enumerate(np.eye(6, dtype=bool)):
        run = banks.solve(forced=alone)
        assert found.loss_to_others[bank] == approx((run.total - base.total)[~alone, -1].sum(), abs=1e-6)
        assert found.further_failures[bank] == (run.failed & ~base.failed)[~alone, -1].sum()


def test_when_all_fail_all_is_sold_and_no_claim_loses_more_than_itself():
    banks = simulated(6, 3, 4, 0, 5)
    found = banks.solve()
    assert found.converged and found.failed[:, -1].all() and (found.sold[:, -1] == 1).all()
    assert (found.interbank[:, -1] <= banks.claims.sum(axis=1)).all()


@pytest.mark.parametrize("totals", [([5], [5]), ([10, 1, 1], [10, 1, 1])])
def test_totals_that_no_network_meets_give_none(totals):
    assert np.isnan(estimate_network(*totals)).all()
