import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from stress_assets.assets.shortfall import shortfall_regressions
from stress_assets.models.shortfall.shortfall_regressions import fit_subsets, rankings, return_sample
from stress_assets.models.shortfall.systemic_shortfall import ShortfallSettings, measures, quantile_slope
from stress_assets.settings import Settings
from tests.shared_data import reference


@given(st.integers(0, 10_000), st.sampled_from([0.05, 0.5]))
def test_the_quantile_regression_is_the_linear_programmes(seed, quantile):
    x, noise = np.random.default_rng(seed).standard_t(3, (2, 80))
    y, costs = x + noise, np.r_[0, 0, np.full(80, quantile), np.full(80, 1 - quantile)]
    exact = linprog(
        costs,
        A_eq=np.c_[np.ones(80), x, np.eye(80), -np.eye(80)],
        b_eq=y,
        bounds=[(None, None)] * 2 + [(0, None)] * 160,
    )
    assert quantile_slope(x, y, quantile) == approx(exact.x[1])


def test_a_bank_that_moves_twice_as_much_as_the_market():
    market = np.random.default_rng(0).normal(0, 0.01, 260)
    days = pd.DataFrame({"date": pd.bdate_range("2021-01-01", periods=260), "bank_id": "A"})
    panel = days.assign(
        quarter=days.date.dt.to_period("Q").astype(str),
        log_return=np.log1p(2 * market),
        market_return=market,
        equity=50.0,
        liabilities=950.0,
    )
    costs = days.assign(distress_cost=np.where(market < 0, 30.0, 10.0), asset_value=1000.0)
    found = measures(panel, costs, "2021Q4", ShortfallSettings()).iloc[0]
    assert found.mes_pct == approx(-200 * np.sort(market)[:13].mean())
    assert (found.leverage, found.distress_to_equity, found.distress_to_assets) == approx((20, 0.6, 0.03))
    assert found.srisk == approx(0.08 * 950 - 0.92 * 0.6**2 * 50)
    assert found.delta_covar_pct == approx(100 * (np.median(market) - np.quantile(market, 0.05)))
    assert found.status == "ok"
    assert measures(panel[-100:], costs, "2021Q4", ShortfallSettings()).status[0] == "short_window"
    assert measures(panel[-30:], costs, "2021Q4", ShortfallSettings()).status[0] == "too_few_days"


def test_a_bank_that_stops_trading_keeps_its_last_price():
    then = pd.DataFrame({"quarter": "2007Q2", "bank_id": ["GONE", "FAILS"]})
    returns = pd.DataFrame(
        {"quarter": ["2007Q2", "2008Q3"], "bank_id": "FAILS", "log_return": np.log([2, 0.1])}
    )
    assert list(return_sample(then, returns, pd.Series(dtype=str), "2008Q4").outcome) == approx([0, -0.9])


def regressions(bank_ids, **settings):
    """The table for the same 30 banks under these ids, in their order. One is alone in its sector."""
    mes, leverage, distress, noise = np.random.default_rng(0).lognormal(size=(4, 30))
    banks = pd.DataFrame({"bank_id": bank_ids, "sector": ["insurance", *["other"] * 9, *["depository"] * 20]})
    then = banks[["bank_id"]].assign(
        quarter="2007Q2",
        mes_pct=mes,
        leverage=leverage,
        distress_to_equity=distress,
        distress_to_assets=distress / leverage,
    )
    frames = {
        "banks": banks.sort_values("bank_id").assign(failed_on=pd.NaT),
        "systemic_shortfall": then.sort_values("bank_id"),
        "daily_panel": banks[["bank_id"]].assign(quarter="2008Q3", log_return=-(mes + noise) / 10),
        "stress_projections": pd.DataFrame(),
        "stress_disclosures": pd.DataFrame(),
    }
    found = shortfall_regressions.call(frames, Settings(shortfall=settings), quarter="2008Q4")
    found = found[found["sample"] != "year_earlier"]
    assert set(found.status) == {"ok"} and found.std_error.notna().all()
    return found


IDS = [f"B{number:02}" for number in range(30)]


@pytest.mark.parametrize("seed", range(3))
def test_renaming_the_banks_changes_no_regression(seed):
    renamed = np.random.default_rng(seed).permutation(IDS)
    pd.testing.assert_frame_equal(regressions(renamed), regressions(IDS), rtol=1e-9, atol=1e-12)


def test_the_thesis_errors_are_a_setting_and_depend_on_the_names():
    renamed = np.random.default_rng(0).permutation(IDS)
    first, second = (regressions(ids, standard_errors="newey_west") for ids in (IDS, renamed))
    assert list(first.estimate) == approx(list(regressions(IDS).estimate))
    assert (first.p_value - second.p_value).abs().max() > 0.01


@pytest.fixture
def table_7():
    firms = reference("zima_table7").set_index("name")
    return firms.assign(outcome=firms.crisis_return_pct / 100, distress_to_assets=np.nan)


@pytest.mark.parametrize(
    ("subset", "slopes", "fit", "aic", "digits"),
    [
        ("i", [-0.22], 0.10, 56.87, 2),
        ("ii", [-0.04], 0.24, 40.96, 2),
        ("iv", [-0.16, -0.04], 0.27, 38.19, 2),
        ("vii", [-0.161, -0.033, -0.016], 0.262, None, 3),
    ],
)
def test_the_thesis_table_11(table_7, subset, slopes, fit, aic, digits):
    (found,) = (each.regression for each in fit_subsets("", table_7, "equity") if each.subset == subset)
    assert list(found.columns["estimate"][1 : len(slopes) + 1].round(digits)) == slopes
    assert round(found.adjusted_r_squared, digits) == fit
    assert aic in (None, round(found.aic, 2))


def test_the_thesis_ranks_bear_stearns_first(table_7):
    ranks = rankings(table_7).query("model == 'returns/equity/iv'").set_index("bank_id")["rank"]
    assert ranks.idxmin().startswith("Bear Stearns")


@pytest.mark.parametrize(
    ("capital", "aics"), [("tier1", [121.21, 125.21]), ("tier1_common", [147.38, 149.99])]
)
def test_the_thesis_table_13(capital, aics):
    banks = reference("zima_table9")
    banks = banks.assign(outcome=banks[f"shortfall_to_{capital}_pct"], distress_to_equity=banks.distress_cost)
    found = {each.subset: each.regression.aic for each in fit_subsets("", banks, "equity", by_sector=False)}
    assert [found["i"], found["vii"]] == approx(aics, abs=0.005)
