"""Each solver finds every solution there is, and says so where there is none."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import log_ndtr

from stress_assets.models import distance_to_default
from stress_assets.models.solvency.distance import STRUCTURAL, Assumptions, fit
from tests.models import textbook


def everywhere(count, seed=0):
    """Equity over debt, equity volatility and rate, across the whole range that is promised."""
    random = np.random.default_rng(seed)
    equity, vol = (np.exp(random.uniform(*np.log(ends), count)) for ends in ((1e-5, 10), (0.02, 6)))
    return equity, vol, random.uniform(-0.01, 0.15, count)


@pytest.mark.parametrize("measure", ["merton", "solvency_adjusted"])
@given(st.floats(-5, 1), st.floats(0.02, 6), st.floats(-0.01, 0.15), st.sampled_from([0.25, 1, 5, 10]))
def test_every_valid_input_is_solved_and_repriced(measure, log_equity, vol, rate, horizon):
    found = distance_to_default(measure, 10**log_equity, vol, 1, rate, horizon)
    repriced = getattr(textbook, measure)(found.asset_value, found.asset_vol, rate, horizon)
    assert found.status == "ok"
    assert repriced == approx((10**log_equity, vol), rel=1e-7)


@pytest.mark.parametrize("horizon", [0.1, 1, 5, 10])
@pytest.mark.parametrize("measure", STRUCTURAL)
def test_no_solver_gives_up(measure, horizon):
    equity, vol, rate = everywhere(10_000)
    statuses = set(distance_to_default(measure, equity, vol, 1, rate, horizon).status)
    assert statuses == ({"ok"} if measure in STRUCTURAL[:2] else {"ok", "no_solution"})


@pytest.mark.parametrize("correlation", [0.05, 0.95])
def test_nor_at_the_ends_of_the_settings(correlation):
    equity, vol, rate = everywhere(3_000)
    assumptions = Assumptions(collateral_correlation=correlation, loan_spread_pct=1)
    found = distance_to_default("option_on_options", equity, vol, 1, rate, assumptions=assumptions)
    assert set(found.status) == {"ok", "no_solution"}


def highest_equity_vol(prices, equities):
    """Scan a grid of parameters along whose last axis equity rises: per equity, the most volatile it gets."""
    highest = np.zeros(len(equities))
    for equity, vol in zip(*prices, strict=True):
        usable = equity > 1e-9
        along = np.interp(np.log(equities), np.log(equity[usable]), vol[usable], left=0, right=0)
        highest = np.maximum(highest, along)
    return highest


@pytest.mark.parametrize("horizon", [0.1, 0.25, 1, 5])
@pytest.mark.parametrize("measure", ["barrier", "option_on_options"])
def test_brute_force_confirms_where_there_is_no_solution(measure, horizon):
    rate, (equity, vol, _) = 0.03, everywhere(4_000, seed=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure == "barrier":
            s = np.geomspace(1e-7, 30, 600) * np.sqrt(horizon)
            b = np.minimum(np.append(np.geomspace(1e-6, 0.1, 200), np.linspace(0.1, 6, 200))[:, None] * s, 50)
            prices = textbook.barrier(b, s / np.sqrt(horizon), rate, horizon)
        else:
            s, y = np.meshgrid(np.geomspace(1e-3, 300, 16), np.linspace(-5, 7, 160), indexing="ij")
            a = s * (y + s) + 0.06 * horizon * np.minimum(s, 1)
            prices = textbook.option_on_options(a, s / np.sqrt(horizon / 2), rate, horizon)
    limit = highest_equity_vol(prices, equity)
    status = distance_to_default(measure, equity, vol, 1, rate, horizon).status
    within, beyond = vol < 0.99 * limit, vol > 1.01 * limit
    assert within.sum() > 200 and beyond.sum() > 200
    assert set(status[within]) == {"ok"} and set(status[beyond]) == {"no_solution"}


def test_option_on_options_reprices_under_another_quadrature():
    equity, vol = np.array([0.002, 0.03, 0.08, 0.2]), np.array([0.9, 0.6, 0.25, 0.1])
    model = Assumptions().model("option_on_options")
    found = fit(model, equity, vol, np.ones(4), np.full(4, 0.02), np.full(4, 5.0))
    repriced = textbook.option_on_options(found.log_level, found.vol, 0.02, 5, points=200_001)
    assert repriced[0] == approx(equity, rel=1e-7) and repriced[1] == approx(vol, rel=2e-4)


@pytest.mark.parametrize("measure", STRUCTURAL)
def test_a_distance_far_beyond_eight_stays_accurate(measure):
    """So far from default equity is V − K, which gives the solution in closed form."""
    found = distance_to_default(measure, 0.01, 0.02, 1, 0.0, 1)
    strike = 1 + 1.6448536269514722 * found.asset_vol * (measure == "solvency_adjusted")
    s = 0.02 * 0.01 / (0.01 + strike)
    b = np.log1p(0.01 / strike)
    expected = log_ndtr(s / 2 - b / s)
    if measure == "barrier":
        expected = np.logaddexp(expected, b + log_ndtr(-b / s - s / 2))
    assert found.default_probability == 0
    assert log_ndtr(-found.distance) == approx(expected, rel=1e-7)
