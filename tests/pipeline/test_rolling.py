"""A quarter with filings and no scenarios, and what the report says has changed."""

import pandas as pd
import pytest
from pytest import approx

from stress_assets.demo.simulation import simulate
from stress_assets.models.stress_test.rolling import rolled_forward
from tests.driver import Driver, with_one_stress
from tests.report.reading import Report


def test_the_moves_are_the_latest_earlier_ones_from_the_quarters_own_economy():
    scenarios = pd.DataFrame(
        [
            (quarter, "slump", step, 4 + rise * step, 100 - 10 * step)
            for quarter, rise in (("2023Q4", 1), ("2024Q4", 3))
            for step in range(3)
        ],
        columns=["quarter", "scenario", "step", "unemployment_pct", "house_price_index"],
    )
    history = pd.DataFrame(
        {"quarter": ["2024Q1", "2025Q1"], "unemployment_pct": [5, 6], "house_price_index": [200, None]}
    )
    rolled = (
        rolled_forward(scenarios, history, ["2023Q3", "2024Q1", "2024Q4", "2025Q1"])
        .groupby("quarter")
        .agg(list)
    )
    assert rolled.unemployment_pct.to_dict() == {"2024Q1": [5, 6, 7], "2025Q1": [6, 9, 12]}
    assert list(rolled.house_price_index) == [approx([200, 180, 160]), approx([100, 90, 80])]
    assert list(rolled.rolled_from.str[0]) == ["2023Q4", "2024Q4"] and list(rolled.borrowed_start.str[0]) == [
        [],
        ["house_price_index"],
    ]


@pytest.mark.slow
def test_a_new_quarter_is_tested_on_rolled_scenarios_and_its_changes_are_told(tmp_path):
    tables = with_one_stress(simulate(banks=6, quarters=2, community=True))
    sheets = tables["balance_sheets"].copy()
    is_last = pd.to_datetime(sheets.period_end) == "2025-12-31"
    sheets.loc[is_last & (sheets.bank_id == "BIRCH"), "cet1_capital"] *= 0.3
    sheets.loc[is_last & (sheets.bank_id == "NETTLE"), "construction_loans"] = None
    sheets.loc[is_last & (sheets.bank_id == "NETTLE"), "cet1_capital"] *= 1.5  # Not weak in the test either.
    sheets.loc[is_last & (sheets.bank_id == "CEDAR"), "nonperforming_assets"] = 0.15 * sheets.total_assets
    sheets.loc[is_last & (sheets.bank_id == "CEDAR"), "book_equity"] *= 0.6
    study = Driver.of(
        tmp_path / "study",
        "simulated = true\n[stress]\nroll_forward = true",
        banks=tables["banks"],
        balance_sheets=sheets.drop(columns=["htm_cost", "htm_fair_value"]),
        loan_books=tables["loan_books"],
        scenarios=tables["scenarios"].assign(quarter="2025Q3"),
    )
    output, findings = study("run"), Report(study, "2025Q4").findings
    assert (
        "scenario from 2025Q4, rolled from 2025Q3." in output and "start where they did in 2025Q3" in output
    )
    assert "they repeat the moves of 2025Q3 from 2025Q4" in findings
    assert (
        "Since 2025Q3, share prices or filings newly flag Cedar" in findings
        and "for lack of data, which is no recovery: Nettle" in findings
    )
    assert "scenario of 2025Q3: Birch" in findings
    study.configure("simulated = true")
    study("run")
    assert list(study.sql("SELECT DISTINCT quarter FROM stressed_cet1_paths").quarter) == ["2025Q3"]
