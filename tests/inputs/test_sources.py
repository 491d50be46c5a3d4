"""Every sample download imports. The values were read off the files."""

import pandas as pd
import pytest
from pytest import approx

from tests.inputs.importing import rows
from tests.shared_data import as_in_the_reference, shared

pytestmark = pytest.mark.slow


def take(study, *arguments):
    return study("import", *(shared(f"samples/{each}") if "/" in each else each for each in arguments))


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
    study.edit("balance_sheets", lambda rows: rows.drop(columns="long_term_debt"))
    study.configure(as_in_the_reference())
    study("run", "--quarters", "2025Q4", "--select", "funding_addons")
    query = """
        SELECT method, name, step, addon_bp, cet1_effect_bp, cet1_after_pct, status
        FROM funding_addons JOIN banks USING (bank_id)
        SEMI JOIN stress_disclosures USING (quarter, bank_id, scenario)
        WHERE quarter = '2025Q4' AND method <> 'solvency'
        ORDER BY ALL
    """
    # The filings also give modelled paths, and long-term debt, which the study lacks.
    pd.testing.assert_frame_equal(study.sql(query), dfast.sql(query), rtol=1e-9)


def test_call_reports(study):
    study.write("banks", "bank_id,rssd\nSVB,802866\nSBNY,2942690\nGONE,1\n")
    output = take(study, "call-reports/FFIEC CDR Call Bulk All Schedules 12312022.zip")
    found = rows(study, "balance_sheets").loc["2022-12-31"]
    assert found[["total_assets", "book_equity"]].to_numpy().tolist() == [
        [110363.65, 8013.101],
        [209026, 15456],
    ]
    signature = found.loc["SBNY", ["deposits", "cet1_capital", "rwa", "htm_cost", "htm_fair_value"]]
    assert list(signature) == [88612.911, 9350.853, 89793.655, 7780.398, 7018.201]
    assert (
        "no filing for: GONE" in output
        and "do not give uninsured_deposits" in output
        and "readme.md" in output
    )
    take(study, "fdic/SIVB.json")
    assert rows(study, "balance_sheets").uninsured_deposits["2022-12-31", "SVB"] == 151592


def test_the_fdic(study):
    assert "40 of the 156 records" in take(study, "fdic/SIVB.json")
    last = rows(study, "balance_sheets").loc["2022-12-31", "SIVB"]
    assert (last.total_assets, last.uninsured_deposits, last.net_income) == (209026, 151592, 2024 - 1607)


def test_bloombergs_sheet_and_refinitivs_exports(study):
    output = take(study, "bloomberg/sheet.xlsx", "refinitiv/CDS_spreads.xlsx", "refinitiv/SVBQ.PK.xlsx")
    spreads = rows(study, "cds_spreads").spread_bp
    assert (spreads["2020-03-18", "BRAZIL", 5], spreads["2015-01-01", "BNPP", 5]) == (382.724, 69.49)
    assert (
        rows(study, "market_data").price["2023-03-09", "SIVBQ"] == 106.04 and "the sheet Entities" in output
    )


def test_scenarios_of_earlier_years_start_from_their_own_history(study):
    study("import", *shared("samples/fed").glob("*Domestic.csv"))
    output = study("import", *shared("samples/fed-earlier").iterdir())
    found = rows(study, "scenarios").unemployment_pct.xs("severely_adverse", level="scenario")
    assert found.groupby("quarter").size().to_dict() == dict.fromkeys(
        ["2015Q4", "2020Q2", "2020Q4", "2024Q4", "2025Q4"], 14
    )
    assert (
        list(found["2015Q4"][[0, 1, 13]]) == [5, 6, 8.9]
        and "Step 0 of 2020Q2 comes from a later history" in output
    )
    assert (
        rows(study, "macro_history").nominal_gdp_growth_pct["1976Q2"] == 7.2
        and output.count("international variables") == 3
    )
