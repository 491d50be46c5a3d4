"""Every sample download imports. The values were read off the files."""

import pandas as pd
import pytest
from pytest import approx

from stress_assets.inputs import canonical
from stress_assets.tables import INPUTS
from tests.driver import Driver, bankstress
from tests.shared_data import shared


@pytest.fixture
def study(tmp_path):
    bankstress("init", tmp_path / "study")
    return Driver(tmp_path / "study")


def take(study, *arguments):
    return study("import", *(shared(f"samples/{each}") if "/" in each else each for each in arguments))


def rows(study, name):
    """The table as a run reads it, by its key."""
    loaded = canonical.load(study.root / "inputs", INPUTS[name], study.study.settings.inputs)
    assert not loaded.notes and loaded.rows.unread.isna().all()
    found = loaded.rows.astype({column.name: str for column in INPUTS[name].key if column.kind == "date"})
    return found.set_index([column.name for column in INPUTS[name].key]).sort_index()


def test_federal_reserve_results(study):
    output = take(study, "fed/public_results_DFAST_2026.csv")
    found = rows(study, "stress_disclosures")
    jpm = found.loc["2025Q4", "severely_adverse", "RSSD1039502"]
    assert (jpm.cet1_start_pct, jpm.cet1_min_pct, jpm.cet1_end_pct, jpm.rwa) == (14.6, 12.6, 15, 1981700)
    assert len(found.loc["2014Q3", "adverse"]) == 15 and found.rwa.notna().all()
    assert "110 rows without a starting CET1 ratio" in output and "22 rows for all banks" in output


def test_scenarios_get_step_0_from_a_history_that_comes_later(study):
    assert "Step 0 is missing" in take(study, "fed/2026_Final_Supervisory_Severely_Adverse_Domestic.csv")
    take(study, "fed/2026_Final_Historic_Domestic.csv")
    take(study, "fed/2026_Final_Supervisory_Baseline_Domestic.csv")
    found = rows(study, "scenarios").loc["2025Q4"]
    assert list(found.unemployment_pct["severely_adverse"][[0, 1, 13]]) == [4.5, 5.9, 8]
    assert list(found.house_price_index["baseline"][[0, 1]]) == [323.4, 324.7]
    assert rows(study, "macro_history").real_gdp_growth_pct["1976Q1"] == 9.3


def test_y9c_turns_income_into_quarters_whatever_the_order(study):
    study.write("banks", "bank_id,rssd\nJPM,1039502\n")
    assert "average since the last filing" in take(study, "fr-y9c/bhcf2509.txt")
    assert rows(study, "balance_sheets").net_income.item() == approx(44023 / 3)
    assert "2 revised values" in take(study, "fr-y9c/bhcf2503.txt")
    found = rows(study, "balance_sheets").xs("JPM", level="bank_id")
    assert list(found.net_income) == [14643, (44023 - 14643) / 2] and found.interest_expense.iloc[0] == 23580
    items = ["total_assets", "book_equity", "deposits", "short_term_wholesale_funding", "cet1_capital", "rwa"]
    assert list(found.loc["2025-03-31", items]) == [4357856, 351420, 2495877, 1107949, 279791, 1815045.365]
    assert 2779 < found.shares_outstanding.iloc[0] < 2780 and len(study.read("banks")) == 1


def test_a_bulk_files_filers_are_added_only_when_asked(study):
    assert "--all-banks" in study("import", shared("samples/fr-y9c/bhcf1809.txt"), fails=True)
    take(study, "fr-y9c/bhcf1809.txt", "--bank", "1039502")
    assert rows(study, "balance_sheets").total_assets.to_dict() == {("2018-09-30", "RSSD1039502"): 2615183}
    take(study, "fr-y9c/bhcf1809.txt", "--all-banks")
    assert len(rows(study, "banks")) == 372


def test_eba_results_are_those_of_the_europe_study(study):
    study.write("banks", "bank_id,lei\nABN,BFXS5XCH7N0Y05NIXW11\n")
    take(study, "eba/TRA_OTH.csv", "eba/Data_Dictionary.xlsx")
    found = rows(study, "stress_projections").xs("ABN", level="bank_id")
    right = pd.read_csv(shared("studies/europe/inputs/stress_projections.csv")).query("bank_id == 'ABN'")
    columns = ["cet1_ratio_pct", "rwa", "net_income"]
    expected = right.sort_values(["scenario", "step"])[columns].to_numpy()
    assert found[columns].to_numpy() == approx(expected, abs=5e-4, nan_ok=True)
    assert "Länförsäkringar Bank AB (publ)" in set(rows(study, "banks").name)
    assert "213108 is cet1_ratio_pct" in take(study, "eba/Data_Dictionary.xlsx")


def test_fred(study):
    take(study, "fred/DGS5.csv", "fred/TEDRATE.csv", "fred/VXGSCLS.csv")
    found = rows(study, "market_indicators")
    assert (found.rate_5y_pct["2005-01-03"], found.funding_spread_pct["1986-01-02"]) == (3.64, 0.9)
    assert "2005-07-04" not in found.index
    assert rows(study, "market_data").implied_vol_pct["2010-06-01", "GS"] == 51.76


def test_yahoo(study):
    output = take(study, "yahoo/SIVB.csv", "yahoo/JPM.csv")
    found = rows(study, "market_data").swaplevel().sort_index()
    assert found.price["SIVB"].index[-1] == "2023-03-09" and "without trading" in output
    assert found.total_return["SIVB", "2022-12-14"] == approx(230.570007 / 234.149994 - 1)
    assert found.price["JPM"].isna().all() and found.total_return["JPM"].count() == 521


def test_crsp(study):
    study.write("banks", "bank_id,permno\nKBE,91005\n")
    take(study, "crsp/KBE.csv", "crsp/SIL.csv")
    found = rows(study, "market_data")
    first = found.loc["2009-01-02", "KBE"]
    assert (first.price, first.market_cap, first.total_return) == (22.34, 1103.64068, 0.014993)
    assert set(rows(study, "banks").index) == {"KBE", "PERMNO85633", "PERMNO93318"} and found.price.min() > 0
    assert pd.isna(found.xs("PERMNO93318", level="bank_id").total_return.iloc[0])


def test_compustat_in_the_studys_unit(study):
    study.configure('money_unit = "billions"')
    take(study, "compustat/compustat.csv")
    first = rows(study, "balance_sheets").loc["2006-03-31", "AAPL"]
    assert (first.total_assets, first.book_equity, first.shares_outstanding) == (13.911, 8.682, 0.849188)


def test_cds_vendors(study):
    take(study, "datastream/Bank.xlsx", "bloomberg/bank_cds.csv", "markit/SAFC_dataframe.csv")
    spreads = rows(study, "cds_spreads").spread_bp
    assert (spreads["2008-01-01", "BAC", 0.5], spreads["2008-01-02", "C", 5]) == (24.16599, 71.41499)
    assert spreads["2019-01-02", "BAC", 5] == 73.79 and ("2019-01-02", "F", 5) not in spreads.index
    assert (spreads["2001-10-22", "SAFC", 5], spreads["2004-02-06", "SAFC", 0.5]) == (105, 15)


def test_a_german_spreadsheet_with_a_column_per_firm(study):
    assert "--as" in study("import", shared("samples/spreadsheets/market_cap.csv"), fails=True)
    take(study, "spreadsheets/market_cap.csv", "--as", "market_data.market_cap")
    values = rows(study, "market_data").market_cap
    assert (values["1999-12-30", "AIG"], values["2000-01-03", "FNMA"]) == (167113.52, 60592.21)


def test_the_toolbox_workbook_gives_the_distances_of_the_us_study(study, us):
    take(study, "spreadsheets/Example_Small_1.xlsx", "fred/DGS5.csv")
    market = rows(study, "market_data")
    assert "2008-07-04" not in market.index and market.xs("LEH", level="bank_id").index[-1] == "2008-09-15"
    study("run", "--quarters", "2008Q1..2008Q4", "--select", "distance_measures")
    query = "FROM distance_measures WHERE year(date) = 2008 AND measure IN ('naive', 'merton') ORDER BY ALL"
    found, right = (
        each.sql(query).set_index(["date", "bank_id", "measure"]).distance for each in (study, us)
    )
    pd.testing.assert_series_equal(found, right, atol=1e-3, rtol=0)


def test_the_federal_reserves_files_give_the_addons_of_the_dfast_study(study, dfast):
    filings = [shared(f"samples/fr-y9c/bhcf{quarter}.txt") for quarter in ("2503", "2509")]
    study("import", *filings, *shared("samples/fed").iterdir())
    study("run", "--quarters", "2025Q4", "--select", "funding_addons")
    query = """
        SELECT method, name, step, addon_bp, cet1_effect_bp, cet1_after_pct, status
        FROM funding_addons JOIN banks USING (bank_id) WHERE quarter = '2025Q4' AND method <> 'solvency'
        ORDER BY ALL
    """
    pd.testing.assert_frame_equal(study.sql(query), dfast.sql(query), rtol=1e-9)
