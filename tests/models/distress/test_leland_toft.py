import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.implied_assets import direct_iteration, simulated_bank
from stress_assets.models import implied_assets, leland_toft
from tests.shared_data import reference

TERMS = ["principal", "coupon", "payout", "rate"]


@st.composite
def banks(draw):
    """Volatility, principal, coupon, payout, rate, maturity and LGD."""
    rate = draw(st.floats(0.0025, 0.1))
    coupon = 1000 * (rate + draw(st.floats(0, 0.05)))
    vol, payout = 10 ** draw(st.floats(-4, -0.3)), coupon / 1000 * draw(st.floats(0.5, 1.3))
    return vol, 1000, coupon, payout, rate, draw(st.floats(0.5, 15)), draw(st.floats(0.01, 0.9))


@pytest.mark.parametrize("unit", [1, 1e9])
def test_reference_valuations(unit):
    rows = reference("leland_toft")
    rows[["asset_value", "principal", "coupon", "barrier", "equity", "debt", "distress_cost"]] *= unit
    found = leland_toft(*rows.loc[:, :"tax_rate"].to_numpy().T)._asdict()
    for name in ("barrier", "equity", "debt", "distress_cost", "cds_spread"):
        assert found[name] == approx(rows[name].to_numpy(), rel=1e-6, abs=0), name


def test_reference_implied_assets():
    rows = reference("implied_assets")
    found, given = implied_assets(*rows[["equity", *TERMS]].to_numpy().T, 4, 0.3), rows.asset_vol.notna()
    assert found.asset_vol[given] == approx(rows.asset_vol[given].to_numpy(), rel=1e-3)
    assert found.asset_value[given] == approx(rows.asset_value[given].to_numpy(), rel=1e-3)
    assert list(found.status) == ["short_history"] * 249 + ["ok"] * 81
    assert np.isnan(found.asset_value[:249]).all()


@given(banks())
def test_equity_rises_from_the_barrier_without_overflow(bank):
    barrier = leland_toft(1, *bank).barrier
    found = leland_toft(barrier * (1 + np.geomspace(1e-4, 100, 60)), *bank)
    assert np.isfinite(found[:-1]).all() and (found.cds_spread >= 0).all()
    assert (np.diff(found.equity) > -1e-9 * barrier).all() and found.equity[-1] > 0


@given(banks())
def test_equity_leaves_the_barrier_with_zero_slope(bank):
    # The bend is as narrow as the variance is small, so a step must be narrower still.
    bank = (max(bank[0], 0.01), *bank[1:])
    barrier = leland_toft(1, *bank).barrier
    step = 1e-4 * bank[0] ** 2 * barrier
    assert leland_toft(barrier + step, *bank).equity / step < 1e-3


def test_default_and_bad_input_have_a_status():
    found = leland_toft([1100, 100, np.nan, 1100], 0.05, 1000, 40, 0.04, [0.02, 0.02, 0.02, 0], 4, 0.1)
    assert list(found.status) == ["ok", "defaulted", "invalid_input", "invalid_input"]
    assert (found.equity[1], found.debt[1], found.distress_cost[1]) == approx((0, 90, 10))
    assert np.isnan(found.equity[2:]).all()


@pytest.mark.parametrize(
    ("equity", "maturity", "lgd"),
    [(80, 4, 0.3), (80, 0.5, 0.01), (300, 15, 0.9), (30, 9, 0.04), (0.1, 5, 0.4)],
)
def test_implied_assets_are_within_a_thousandth_of_direct_iteration_and_reprice(equity, maturity, lgd):
    days = simulated_bank(600, seed=1, equity=equity)
    found = implied_assets(*days.T, maturity, lgd)
    exact = direct_iteration(days, float(maturity), lgd, 1e-7)
    assert found.asset_vol[249:] == approx(exact[249:], rel=1e-3)
    repriced = leland_toft(found.asset_value, found.asset_vol, *days.T[1:], maturity, lgd).equity
    assert repriced[249:] == approx(days[249:, 0], rel=1e-7)


def test_implied_assets_never_look_ahead_and_pass_over_a_bad_day():
    days = simulated_bank(400)
    whole = implied_assets(*days.T, 4, 0.3).asset_vol
    np.testing.assert_array_equal(implied_assets(*days[:300].T, 4, 0.3).asset_vol, whole[:300])
    holed = implied_assets(*np.insert(days, 260, np.nan, axis=0).T, 4, 0.3)
    np.testing.assert_array_equal(np.delete(holed.asset_vol, 260), whole)
    assert holed.status[260] == "invalid_input"


def test_equity_that_never_moves_has_no_solution():
    assert implied_assets(np.full(250, 80), 1000, 40, 0.04, 0.02, 4, 0.3).status[-1] == "no_solution"
    assert implied_assets([], 1000, 40, 0.04, 0.02, 4, 0.3).status.size == 0
