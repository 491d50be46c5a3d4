"""A slip in one bank's or one scenario's figures is withheld or stops the run, and is named."""

import numpy as np
import pandas as pd
import pytest

from stress_assets import open_study
from tests.driver import Driver
from tests.report.reading import Report

BANKS = [f"B{number:02}" for number in range(12)]
KEYS = {"quarter": "2024Q4", "scenario": "slump", "bank_id": BANKS}
TABLES = {
    "banks": pd.DataFrame({"bank_id": [*BANKS, "UNFILED"]}),
    "balance_sheets": pd.DataFrame(
        {"period_end": "2024-12-31", "bank_id": BANKS, "total_assets": 2e4, "book_equity": 1800.0}
    ).assign(cet1_capital=1500.0, rwa=12_000.0),
    "stress_disclosures": pd.DataFrame(KEYS | {"bank_id": [*BANKS, "UNFILED"]}).assign(
        cet1_start_pct=12.5, cet1_min_pct=8.0, cet1_end_pct=9.0, rwa=12_000.0
    ),
    "stress_projections": pd.concat(
        pd.DataFrame(KEYS | {"scenario": "own", "step": step, "cet1_ratio_pct": ratio, "rwa": 12_000.0})
        for step, ratio in ((0, 12.5), (4, 7.0), (8, 9.0))
    ).reset_index(drop=True),
    "macro_history": pd.DataFrame({"quarter": ["2024Q4"], "unemployment_pct": 4.0}),
    "scenarios": pd.DataFrame(
        {"quarter": "2024Q4", "scenario": "slump", "step": [1, 2, 3], "unemployment_pct": [5.5, 7.0, 8.0]}
    ),
}


def with_slip(root, table, row, **values):
    rows = TABLES[table].copy()
    rows.loc[row, list(values)] = list(values.values())
    return Driver.of(root, **TABLES | {table: rows})


@pytest.mark.parametrize(
    ("table", "row", "values"),
    [
        ("stress_disclosures", 3, {"rwa": 1.2e7}),
        ("stress_disclosures", 12, {"rwa": 1.2e7}),
        ("stress_disclosures", 3, {"cet1_start_pct": 0.125, "cet1_min_pct": 0.08, "cet1_end_pct": 0.09}),
        ("stress_disclosures", 3, {"cet1_min_pct": 0.08, "cet1_end_pct": 0.09}),
        ("stress_disclosures", 3, {"cet1_min_pct": 2.0, "cet1_end_pct": 12.0}),
        ("stress_disclosures", 3, {"rwa": 1200.0}),
        ("stress_projections", 15, {"cet1_ratio_pct": 0.07}),
        ("stress_projections", 15, {"rwa": 12.0}),
    ],
)
def test_a_bank_with_a_wrong_published_figure_has_no_result_and_the_others_keep_theirs(
    tmp_path, table, row, values
):
    study, (scenario, bank) = (
        with_slip(tmp_path, table, row, **values),
        TABLES[table].loc[row, ["scenario", "bank_id"]],
    )
    (told,) = (each for each in open_study(study.root).run(select="bank_outcomes").warnings if ".csv" in each)
    assert f"1 row of {bank}," in told
    found = study.sql(f"FROM bank_outcomes WHERE scenario = '{scenario}'").set_index("bank_id")
    assert found.status[bank] == "incomplete_result" and np.isnan(found.lowest_pct[bank])
    assert found.lowest_pct.drop(bank).nunique(dropna=False) == 1


def test_a_wrong_filing_is_withheld_and_leads_the_caveats_until_it_is_vouched_for(tmp_path):
    study = with_slip(tmp_path, "balance_sheets", 3, cet1_capital=12.5)
    assert "B03, 2024-12-31: It files cet1_capital of 12.5 beside book_equity of 1,800" in study("run")
    assert "Main caveat: Data of B03 look wrong" in Report(study).text("summary")
    assert "B03" not in set(study.sql("FROM quarter_end_balances").bank_id)
    study.configure('[checks]\nvouched = ["B03 filing_items"]')
    study("run", "--select=quarter_end_balances")
    assert "B03" in set(study.sql("FROM quarter_end_balances").bank_id)


@pytest.mark.parametrize(
    ("table", "values", "told"),
    [
        ("balance_sheets", {"period_end": "2052-12-31"}, "B00 is dated 2052Q4"),
        ("stress_disclosures", {"quarter": "2052Q4"}, "B00 is dated 2052Q4"),
        ("scenarios", {"unemployment_pct": 1.5}, "In slump from 2024Q4, unemployment_pct goes from 4 to 1.5"),
    ],
)
def test_a_stray_date_or_a_change_for_a_level_stops_the_run(tmp_path, table, values, told):
    assert told in " ".join(with_slip(tmp_path, table, 0, **values)("run", fails=True).split())


def test_typed_figures_count_from_another_scenarios_start_or_are_said_not_to(tmp_path):
    steps = pd.DataFrame({"step": [0, 4], "real_gdp_growth_pct": -3, "unemployment_pct": [5, 12.0]})
    scenarios = pd.concat([steps.assign(scenario="whole"), steps[1:].assign(scenario="cut")]).assign(
        quarter="2024Q4"
    )
    filings = TABLES["balance_sheets"].assign(net_income=30.0)
    study = Driver.of(tmp_path, banks=TABLES["banks"], balance_sheets=filings, scenarios=scenarios)
    assert "passes over" not in study("run")
    assert study.value("SELECT count(DISTINCT lowest_pct) FROM bank_outcomes") == 1
    study.write("scenarios", scenarios[scenarios.scenario == "cut"])
    assert "Main caveat: The top-down model lets unemployment_pct follow GDP" in study("run")
