import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models import SensitivitySettings, liquidity_days, rate_paths, sensitivity_tests
from stress_assets.models.sensitivity import borrowers, capital
from stress_assets.models.stress_test.addon import StressSettings
from tests.models.rates.test_scenario_rates import jump

BANK = {"bank_id": "A", "period_end": "2024-12-31", "total_assets": 1000, "book_equity": 100, "deposits": 850}
BANK |= {"cet1_capital": 100, "rwa": 800, "loans": 700, "nonperforming_assets": 100, "allowance": 30}
BANK |= {"net_fx_position": -50, "unhedged_fx_loans": 100, "cash": 80, "afs_fair_value": 200}
LOANS = pd.DataFrame(
    {"bank_id": ["A", "A", "Z"], "loan_class": ["farms", "trade", "ships"], "loans": [500, 200, 9]}
)


def lent(*rows):
    return pd.DataFrame(rows, columns=["bank_id", "borrower", "amount", "collateral"])


LARGEST = lent(("A", "p", 60, 40), ("A", "q", 50, None), ("A", "r", 40, None), ("A", "s", 30, None))


def shocked(sizes=None, exposures=LARGEST, options=None, **items):
    filings, chosen = pd.DataFrame([BANK | items]), SensitivitySettings(**sizes or {})
    return sensitivity_tests(filings, LOANS, exposures, chosen, **options or {}).set_index("test")


@settings(max_examples=15)
@given(st.floats(40, 150), st.floats(0, 300), st.floats(-200, 100))
def test_at_its_breaking_size_a_bank_is_just_at_its_hurdle(cet1, bad, position):
    items = {"cet1_capital": cet1, "nonperforming_assets": bad, "net_fx_position": position}
    names = {"provisioning": "coverage_pct", "bad_loans": "bad_loans_pct", "class:farms": "class_pct"}
    sizes = shocked(**items).breaking_size
    for test, name in (names | {"depreciation": "depreciation_pct"}).items():
        found = shocked({name: np.nan_to_num(sizes[test], nan=100)}, **items).loc[test]
        assert found.cet1_after_pct > 4.5 if np.isnan(sizes[test]) else found.cet1_after_pct == approx(4.5)
        assert found.capital_shortfall == 0


def test_a_bank_at_its_own_hurdle_breaks_at_no_size_at_all():
    found = shocked(cet1_minimum_pct=12.5)
    assert (
        set(found.breaking_size.drop(["rates", "combined"])) == {0}
        and found.capital_shortfall["bad_loans"] == 30
    )
    assert found.breaking_size[["rates", "combined"]].isna().all()


def test_a_class_without_a_row_loses_nothing():
    assert list(shocked().loss[["class:farms", "class:trade", "class:ships"]]) == [50, 20, 0]


def test_of_equal_borrowers_the_dearer_defaults_first():
    exposures = lent(("A", "p", 50, 60), ("A", "q", 50, 0), ("A", "r", 49, 0))
    found = shocked({"borrowers": 1}, exposures).loc["largest_borrowers"]
    assert found.loss == 25 and np.isnan(found.breaking_size)


def test_the_rise_in_rates_is_a_years_interest_and_the_whole_loss_that_counts_in_capital():
    market = pd.DataFrame({"date": ["2024-12-02", "2025-01-02"], "rate_10y_pct": [7.0, 1.0]})
    for options, start in (({}, 4.0), ({"market_yields": market}, 7.0)):
        path = rate_paths(pd.DataFrame([BANK | {"country": "KE"}]), jump(start + 2, start)).set_index("step")
        found = shocked(options=options, country="KE").loc["rates"]
        assert found.loss == approx(path.afs_loss[1] - path.interest_addition[1:5].sum())
        assert found.yields_assumed == (not options)


def test_the_combination_counts_no_gain_and_lists_the_parts_that_it_lacks():
    found = shocked(net_fx_position=500, cash=None, allowance=None)
    assert found.loss["depreciation"] < 0 and found.loss["combined"] == 30
    assert list(found.loc["combined", ["status", "lacks"]]) == ["partial", "provisioning, rates"]
    assert list(found.status[["provisioning", "rates"]]) == ["no_allowance", "no_cash"]
    assert found.loc[["provisioning", "rates"], ["loss", "cet1_after_pct"]].isna().all(axis=None)


def test_most_columns_may_be_absent():
    filings = pd.DataFrame({"bank_id": list("ABC"), "loans": 700, "total_assets": 1000}).assign(
        cet1_capital=[100, None, None], rwa=[800, None, None], tier1_capital=[None, 70, None]
    )
    found = sensitivity_tests(filings).set_index(["test", "bank_id"]).sort_index()
    assert list(found.status["bad_loans"]) == ["ok", "ok", "no_capital"] and found.loss.count() == 4
    on_leverage = found.loc["bad_loans", "B"]
    assert list(on_leverage[["leverage_after_pct", "capital_shortfall"]]) == approx([3.5, 5])
    assert np.isnan(on_leverage.cet1_after_pct)


def test_a_borrower_is_one_in_any_spelling():
    filings = pd.DataFrame([BANK, BANK | {"bank_id": "B", "cet1_capital": 50}]).set_index("bank_id")
    banks = capital.standing(filings, pd.DataFrame(columns=["bank_id", "cet1_minimum_pct"]), StressSettings())
    exposures = lent(("A", "Le Port", 60, 40), ("B", "LE  PORT", 30, None), ("C", "le port", 10, None))
    found = borrowers.common_borrowers(borrowers.default_losses(exposures, SensitivitySettings()), banks)
    assert found.drop(columns="borrower").to_numpy().tolist() == [[3, 100, 35, 1, 1]]


@pytest.mark.parametrize(
    ("items", "liquid", "status"),
    [
        ({"cash": 80, "afs_cost": 100, "htm_cost": 200, "htm_fair_value": 100}, 260, "ok"),
        ({"cash_and_securities": 300}, 270, "ok"),
        ({"cash": 100, "cash_and_securities": 300}, 280, "ok"),
        ({"cash": 100}, 100, "cash_only"),
        ({"cash": 850}, 850, "covered"),
        ({"htm_cost": 200}, np.nan, "no_cash"),
    ],
)
def test_days_of_cash(items, liquid, status):
    found = liquidity_days(pd.DataFrame([{"bank_id": "A", "deposits": 850} | items])).iloc[0]
    assert (found.liquid_assets, found.status) == (approx(liquid, nan_ok=True), status)
    assert 850 * (1 - 0.97**found.days) == approx(liquid if liquid < 850 else np.nan, nan_ok=True)
