"""One wrong figure does not pass because its neighbours are right."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from stress_assets.models.quality import filing_items
from stress_assets.models.quality.finding import CheckSettings
from stress_assets.models.quality.scenario_levels import doubtful_levels
from stress_assets.models.quality.stray_dates import stray_dates
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform
from tests.shared_data import shared

FILING = {
    "total_assets": 20_000,
    "book_equity": 1900,
    "cet1_capital": 1600,
    "tier1_capital": 1750,
    "rwa": 13_000,
    "deposits": 15_000,
    "uninsured_deposits": 6000,
    "htm_cost": 2000,
    "htm_fair_value": 1800,
    "net_income": 50,
    "pre_provision_revenue": 80,
    "common_dividends": 20,
}
TODAY = np.datetime64("2025-12-31")


def misfits(*filings):
    days = pd.date_range("2024-12-31", periods=len(filings), freq="QE")
    rows = conform(pd.DataFrame(filings).assign(bank_id="A", period_end=days), TABLES["balance_sheets"])
    return [finding for _, finding in filing_items.check(rows, TODAY)]


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
@pytest.mark.parametrize(
    ("item", "factor"),
    [
        *((item, 1e3) for item in ("total_assets", "rwa", "htm_cost", "net_income", "common_dividends")),
        *((item, 1e-3) for item in ("rwa", "cet1_capital", "tier1_capital", "htm_fair_value", "deposits")),
        ("pre_provision_revenue", 1e3),
        ("rwa", 10),
        ("cet1_capital", 10),
    ],
)
def test_an_item_in_another_unit_is_named(item, factor, unit):
    filing = {name: amount * unit for name, amount in FILING.items()}
    assert not misfits(filing)
    (found,) = misfits(filing | {item: filing[item] * factor})
    assert item in found.cause and found.withholds == "books"


@pytest.mark.parametrize("size", [1e-3, 0.05, 1, 100])
def test_capital_that_is_typed_as_its_ratio_is_found_in_a_bank_of_any_size(size):
    filing = {name: FILING[name] * size for name in ("total_assets", "book_equity", "rwa")}
    (found,) = misfits(filing | {"cet1_capital": 12.3})
    assert "looks like its ratio" in found.cause


@pytest.mark.parametrize(("item", "factor"), [("rwa", 0.1), ("cet1_capital", 0.1), ("total_assets", 10)])
def test_a_lost_or_added_digit_shows_beside_the_filing_before(item, factor):
    filing = {name: FILING[name] for name in ("total_assets", "book_equity", "rwa", "cet1_capital")}
    wrong = filing | {item: filing[item] * factor}
    (found,) = misfits(filing, wrong, filing)
    assert found.cause.startswith(f"It files {item} of") and str(found.date) == "2025-03-31"
    assert not misfits(wrong) and not misfits(filing, {name: 10 * amount for name, amount in filing.items()})


def test_a_failing_bank_is_not_hidden():
    deducted = {name: FILING[name] for name in ("total_assets", "book_equity", "rwa")}
    assert not misfits(FILING, deducted | {"cet1_capital": 220})
    assert not misfits(
        FILING, FILING | {"book_equity": 150, "cet1_capital": 3, "tier1_capital": 3, "net_income": -2500}
    )


def test_a_wrong_filing_is_withheld_until_all_its_items_are_filed_again():
    short = {"total_assets": 20_000, "book_equity": 1900}
    (found,) = misfits(FILING | {"rwa": 1.3e7}, short, FILING)
    assert (str(found.first_date), str(found.last_date)) == ("2024-12-31", "2025-06-29")


ECONOMY = pd.DataFrame(
    {
        "step": range(5),
        "real_gdp_growth_pct": [2, -8, -6, -3, 1],
        "unemployment_pct": [4.1, 5.6, 6.8, 8.1, 9.2],
        "rate_3m_pct": [4.4, 0.1, 0.1, 0.1, 0.1],
        "rate_10y_pct": [4.3, 1.4, 1, 1, 1.1],
        "bond_yield_pct": [5.4, 5.2, 5.7, 6, 6],
        "house_price_index": [320, 275, 255, 240, 230],
    }
)


def doubts(steps, history=True, vouched=(), baseline=ECONOMY, other="baseline"):
    scenarios = pd.concat([steps.assign(scenario="mine"), baseline.assign(scenario=other)])
    scenarios = conform(scenarios.assign(quarter="2024Q4"), TABLES["scenarios"]).assign(file="f", row=2)
    past = conform(ECONOMY[: int(history)].assign(quarter="2024Q4"), TABLES["macro_history"])
    return list(doubtful_levels(scenarios, past, CheckSettings(vouched=list(vouched))).cause)


SLIPS = {
    "a change": ("unemployment_pct", lambda values: values - values[0]),
    "a change after a level": ("unemployment_pct", lambda values: values - values[0] * (values.index > 0)),
    "one step's fraction": ("unemployment_pct", lambda values: values.mask(values.index == 3, 0.081)),
    "fractions": ("bond_yield_pct", lambda values: values / 100),
    "risk-free fractions": ("rate_10y_pct", lambda values: values / 100),
    "basis points": ("rate_10y_pct", lambda values: values * 100),
    "a lost decimal mark": ("house_price_index", lambda values: values.mask(values.index == 2, 2550)),
    "a lost mark in growth": ("real_gdp_growth_pct", lambda values: values.mask(values.index == 1, -80)),
    "a level for growth": ("real_gdp_growth_pct", lambda values: 100 + values),
}


@pytest.mark.parametrize("history", [True, False])
@pytest.mark.parametrize("first_step", [0, 1])
@pytest.mark.parametrize("slip", SLIPS)
def test_a_series_that_is_no_level_is_named_with_its_scenario(slip, first_step, history):
    name, spoil = SLIPS[slip]
    assert not doubts(ECONOMY[first_step:], history)
    spoilt = ECONOMY.assign(**{name: spoil(ECONOMY[name])})[first_step:]
    (cause,) = doubts(spoilt, history)
    assert cause.startswith(f"In mine from 2024Q4, {name} ")
    assert not doubts(spoilt, history, ["MINE scenario_level"])


def test_without_a_history_or_a_baseline_the_other_scenarios_give_the_start():
    changes = ECONOMY.assign(unemployment_pct=ECONOMY.unemployment_pct - 4.1)[1:]
    assert "goes from 4.1 to 1.5" in doubts(changes, history=False, other="adverse")[0]


@pytest.mark.parametrize(
    ("short", "long", "is_doubted"),
    [
        (0.07, 0.09, True),
        (7, 0.09, True),
        (0.07, 9, True),
        (7, 9, False),
        (0.1, 1.5, False),
        (-0.1, 0.05, False),
    ],
)
def test_a_lone_scenarios_rates_are_judged_by_themselves(short, long, is_doubted):
    steps = pd.DataFrame({"step": [0, 4], "rate_3m_pct": short, "rate_10y_pct": long})
    assert bool(doubts(steps, history=False, baseline=ECONOMY[:0])) == is_doubted


def test_years_that_are_typed_as_quarters_are_named_and_a_lockdown_is_not():
    years = ECONOMY[:4]
    assert "A step is a quarter" in doubts(years, baseline=years.assign(step=[0, 4, 8, 12]))[0]
    assert not doubts(ECONOMY.assign(real_gdp_growth_pct=[2, -5, -55, 10.5, 1]))


def test_an_index_on_another_base_needs_its_own_step_0():
    rebased = ECONOMY.assign(house_price_index=ECONOMY.house_price_index / 3.2)
    assert not doubts(rebased) and "all on one base" in doubts(rebased[1:])[0]


def test_every_stretch_of_real_history_passes_as_a_scenario():
    history = pd.read_csv(shared("studies/fdic/inputs/macro_history.csv"))
    stretches = pd.concat(
        history[first : first + 10].assign(quarter=history.quarter[first], step=range(10))
        for first in range(len(history) - 9)
    )
    scenarios = conform(stretches.assign(scenario="past"), TABLES["scenarios"]).assign(file="f", row=2)
    assert doubtful_levels(scenarios, conform(history, TABLES["macro_history"]), CheckSettings()).empty


@pytest.mark.parametrize(
    ("quarters", "own", "is_stray"),
    [
        (["2024Q3", "2024Q4"], "2052Q4", True),
        (["2024Q3", "2024Q4"], "2025Q4", True),
        (["2019Q4"], "2024Q4", True),
        (["2024Q3", "2024Q4"], "2025Q1", False),
        (["2023Q4", "2024Q4"], "2025Q4", False),
        (["2024Q4"], "2025Q4", False),
    ],
)
def test_a_lone_late_date_is_told_from_an_early_filer(quarters, own, is_stray):
    rows = [(bank, each) for bank in "ABCDE" for each in quarters] + [("B", own)]
    rows = pd.DataFrame(rows, columns=["bank_id", "quarter"]).assign(file="f", row=2)
    found = stray_dates(rows, CheckSettings(), date(2026, 3, 1)).cause
    assert [each.partition(",")[0] for each in found] == [f"B is dated {own}"] * is_stray
    assert stray_dates(rows, CheckSettings(vouched=["b stray_date"]), date(2026, 3, 1)).empty


@pytest.mark.parametrize(
    "study", ["us-2007", "us-2021", "us-insured", "us-2023", "fed-tests", "europe", "fdic"]
)
def test_real_filings_fit(study):
    (path,) = shared(f"studies/{study}/inputs").glob("balance_sheets.*")
    filings = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    assert not list(filing_items.check(conform(filings, TABLES["balance_sheets"]), TODAY))
