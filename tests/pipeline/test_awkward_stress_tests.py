import pytest
from pytest import approx

from tests.driver import Driver

pytestmark = pytest.mark.xdist_group("awkward")
DISCLOSURES = """quarter,scenario,bank_id,cet1_start_pct,cet1_min_pct,cet1_end_pct,rwa
2023Q4,calm,RISES,12,12.5,14,500
2023Q4,calm,SINKS,8,-2,-2,500
2023Q4,calm,UNFILED,11,7,8,500
2023Q4,slump,SINKS,8,5,6,500
2024Q4,slump,SINKS,9,6,,500
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    macro = "quarter,scenario,step,unemployment_pct,nominal_gdp_growth_pct\n"
    for step in range(10):
        macro += f"2023Q4,calm,{step},{5 - step / 10},3\n2023Q4,slump,{step},{5 + step},-2\n"
    study = Driver.of(
        tmp_path_factory.mktemp("awkward") / "study",
        '[cet1_paths]\nimputation = "severity"',
        banks="bank_id\nRISES\nSINKS\nUNFILED\n",
        balance_sheets="period_end,bank_id,total_assets,book_equity,short_term_wholesale_funding\n"
        "2023-12-31,RISES,1000,80,100\n2023-12-31,SINKS,1000,50,200\n",
        stress_disclosures=DISCLOSURES,
        scenarios=macro,
    )
    study("run")
    study.summary = study.sql("FROM stress_summary").set_index(["quarter", "scenario", "method", "bank_id"])
    return study


def test_a_scenario_that_never_worsens_is_anchored_and_says_so(study):
    rows = study.sql(
        "SELECT DISTINCT quarter, scenario, imputation, status FROM stressed_cet1_paths ORDER BY ALL"
    )
    assert rows.to_numpy().tolist() == [
        ["2023Q4", "calm", "anchored", "anchored_instead"],
        ["2023Q4", "slump", "severity", "ok"],
        ["2024Q4", "slump", "anchored", "anchored_instead"],
    ]


def test_a_minimum_above_the_start_never_breaches(study):
    row = study.summary.loc["2023Q4", "calm", "prudential", "RISES"]
    assert (row.cet1_min_pct, row.status, row.capital_shortfall) == (12.5, "never_breaches", 0)


def test_a_ratio_may_turn_negative(study):
    row = study.summary.loc["2023Q4", "calm", "prudential", "SINKS"]
    assert (row.cet1_min_after_pct, row.capital_shortfall) == approx((-2.4, 34.5))
    assert study.summary.loc["2023Q4", "calm", "macroprudential", "SINKS"].status == "few_banks"


def test_what_is_lacking_has_a_status_and_the_path_stays(study):
    unfiled = study.summary.xs("UNFILED", level="bank_id").droplevel([0, 1])
    assert (unfiled.status["prudential"], unfiled.status["solvency"]) == ("no_data", "no_market_data")
    assert unfiled.cet1_min_after_pct.isna().all() and unfiled.cet1_min_pct["prudential"] == 7
    assert study.summary.loc["2024Q4", "slump", "macroprudential", "SINKS"].status == "no_macro"


def test_a_single_bank_has_a_mean_but_no_deviation(study):
    row = study.sql("FROM stress_distribution WHERE quarter = '2024Q4' AND shock = 'prudential'")
    assert row.mean_bp.item() == approx(40) and row.deviation_bp.isna().all()
