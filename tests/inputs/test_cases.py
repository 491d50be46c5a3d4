"""The small inputs of `../shared/cases`, with the results that its README calls right."""

import shlex

import pandas as pd
import pytest
from pytest import approx

from tests.driver import bankstress
from tests.inputs.importing import paste, rows, suggested, take
from tests.shared_data import shared

pytestmark = pytest.mark.slow

DAY = "2024-03-04"
PRICE, RETURN, VALUE = (("market_data", name) for name in ("price", "total_return", "market_cap"))
SPREAD, INDEX, ASSETS = (
    ("cds_spreads", "spread_bp"),
    ("market_indicators", "market_index"),
    ("balance_sheets", "total_assets"),
)
BOTH = {(*PRICE, DAY, "ALDR"): 50, (*PRICE, DAY, "BRCH"): 20, "market_data": 8}
EIKON = {(*PRICE, DAY, "ALDR"): 50, (*PRICE, "2024-03-06", "ALDR"): 49.8, "market_data": 3}
CASES = {
    "01 ALDR.L.csv balance_sheets.csv": {(*PRICE, DAY, "ALDR.L"): 2.5},
    "03 ^GSPC.csv ^TNX.csv": {(*INDEX, DAY): 5100, ("market_indicators", "rate_10y_pct", DAY): 4.2},
    "03 with_indices.csv": {(*INDEX, DAY): 5100, "says": "^VIX", **BOTH},
    **{f"04 two_banks{ending}": BOTH for ending in (".xlsx", "_reset_index.csv", "_long.csv", ".parquet")},
    "05 'Bank of Alder.csv' 'Bank of Birch.csv'": {
        (*PRICE, DAY, "Bank of Alder"): 50,
        (*PRICE, DAY, "Bank of Birch"): 20,
    },
    "06 ALDR.csv": {(*RETURN, "2024-03-11", "ALDR"): -0.015686, "market_data": 5},
    "07 ALDR.DE.csv": {(*PRICE, DAY, "ALDR.DE"): 50, (*PRICE, "2024-03-15", "ALDR.DE"): 51.8},
    "08 ciz_cap.csv": {(*VALUE, "2025-03-05", "ALDR"): 4980},
    "08 ciz_no_price.csv": {(*VALUE, "2025-03-03", "ALDR"): 5000, (*RETURN, "2025-03-03", "ALDR"): 0.004016},
    "09 'Alder CDS 5 Years EUR Historical Data.csv'": {
        (*SPREAD, "2023-03-15", "ALDER", 5): 182.4,
        "banks": 1,
    },
    "09 bank_cds.csv": {(*SPREAD, DAY, "Banco Alder", 5): 80, (*SPREAD, DAY, "Credit Cedar", 5): 120},
    "09 cds_6m.csv": {(*SPREAD, DAY, "ALDR", 0.5): 22, "says": "BRCH are subordinated"},
    "09 cds_and_shares.csv": {(*SPREAD, DAY, "ALDR", 5): 80, "cds_spreads": 2, "says": "SPX Index"},
    "10 cds_two.xlsx": {(*SPREAD, "2024-03-05", "BRCH", 5): 54, "cds_spreads": 5},
    "10 cds_one.xlsx": {(*SPREAD, DAY, "ALDR", 1): 30},
    "11 fy_change.csv": {
        (*ASSETS, "2008-12-31", "ALDR"): 9400,
        ("balance_sheets", "book_equity", "2009-03-31", "ALDR"): 840,
    },
    "11 financial_format.csv": {("balance_sheets", "interest_expense", "2024-03-31", "ALDER"): 700},
    "14 ALDR.xlsx": EIKON,
    "14 ALDR.xlsx --as market_data.price --column Close": EIKON,
    "15 crsp.csv": {(*VALUE, DAY, "ALDRA"): 4920, "banks": 1, "says": "PERMCO"},
    "16 negative/ALDR.csv": {(*RETURN, "2024-03-05", "ALDR"): 0.01, "says": "from the close"},
    "16 spike/ALDR.L.csv": {"says": "2024-03-08"},
    "16 unit-switch/ALDR.L.csv": {"says": "1 day: 2024-03-11"},
    "16 missed-split/ALDR.csv": {(*RETURN, "2024-03-11", "ALDR"): -0.007843},
    "17 ALDR.csv": {(*RETURN, "2024-03-07", "ALDR"): 0.008032, "market_data": 4},
    "18 CDS.xlsx": {
        (*SPREAD, "2024-03-06", "ALDER BANK", 5): 79.5,
        (*SPREAD, "2024-03-06", "BIRCH BANK", 5): 56,
    },
    "19 banks.xlsx --as market_data.market_cap --sheet MarketCap": {(*VALUE, DAY, "BRCH"): 2000},
    "19 refinitiv_cds.xlsx --as cds_spreads.spread_bp": {
        (*SPREAD, DAY, "ALDR", 1): 30,
        (*SPREAD, DAY, "ALDR", 5): 80,
    },
    "20 fredgraph.zip": {("market_indicators", "rate_5y_pct", DAY): 4.2},
    "21 shares_only.xlsx": {(*PRICE, DAY, "BRCH"): 20, (*INDEX, DAY): 5100, "banks": 2},
    "21 shares_only.xlsx --as market_data.price": {(*PRICE, DAY, "BRCH"): 20, "banks": 2},
    "22 ALDR.json": {
        (*ASSETS, "2023-12-31", "ALDR"): 9400,
        ("balance_sheets", "book_equity", "2023-12-31", "ALDR"): 780,
    },
    (
        "23 ALDR_quarterly_balance-sheet.csv --as balance_sheets.total_assets --column TotalAssets --bank "
        "ALDR --scale 0.000001"
    ): {
        (*ASSETS, "2023-12-31", "ALDR"): 9400,
        (*ASSETS, "2023-09-30", "ALDR"): 9000,
    },
    "24 DGS5.csv 2025-Table_3B_Supervisory_Severely_Adverse_International.csv": {
        ("market_indicators", "rate_5y_pct", DAY): 4.2,
        "says": "international variables",
    },
    "26 no_returns.csv": {(*RETURN, "2024-05-06", "NORET"): 3.91773 / 4.0132 - 1},
    "26 delisted.csv": {(*RETURN, "2023-03-09", "PERMNO11111"): -0.996},
    "27 senior_cds.csv ; subordinated_cds.csv": {
        (*SPREAD, "2024-01-02", "ALDER", 5): 55,
        "says": "they are senior",
    },
    "27 curve_cds.csv": {(*SPREAD, "2024-01-02", "ALDER", 0.5): 12, (*SPREAD, "2024-01-02", "ALDER", 5): 55},
    "27 wrds_markit_cds.csv": {(*SPREAD, "2024-01-03", "ALDER", 5): 56},
    "27 markit_snrlac.csv": {(*SPREAD, "2024-01-02", "ALDER", 5): 80},
    **{
        f"28 TRA_OTH.csv{more}": {
            ("stress_projections", "cet1_ratio_pct", "2024Q4", "adverse", "A" * 18 + "01", 0): 14
        }
        for more in ("", " Data_Dictionary.xlsx")
    },
    "29 DGS10.csv ; GS10.csv": {("market_indicators", "rate_10y_pct", "2020-04-01"): 0.62},
    "31 balance_sheets.csv": {(*ASSETS, "2023-12-31", "ALDR"): 20000, "banks": 2, "says": "a total"},
    "49 TRA_OTH.csv dictionary.xlsx": {
        ("stress_projections", column, "2015Q4", "adverse", "ALDER000000000000001", step): right
        for column, step, right in [
            *(("cet1_ratio_pct", *each) for each in [(4, 9), (8, 9.5), (12, 10)]),
            ("net_income", 4, -900),
        ]
    },
    "52 financials.csv": {
        ("balance_sheets", "book_equity", "2024-03-31", "CERT90001"): 800,
        ("balance_sheets", "tier1_capital", "2024-03-31", "CERT90001"): 780,
    },
    "53 ALDR.csv --as market_data.market_cap --column market_cap_usd_bn": {
        (*VALUE, DAY, "ALDR"): 8100,
        "says": "USD",
    },
    "54 ALDR.json BRCH.json": {
        ("balance_sheets", "net_income", "2024-12-31", "ALDR"): 27,
        ("balance_sheets", "long_term_debt", "2024-12-31", "ALDR"): 600,
        ("balance_sheets", "net_income", "2024-12-31", "BRCH"): 27,
        "says": "deposits is empty",
    },
    "55 CIK0000900001.json company_tickers.json results.csv": {"banks": 1},
    "56 placeholder/ALDR.json": {
        ("balance_sheets", "shares_outstanding", day, "ALDR"): right
        for day, right in {"2024-03-31": 50.4, "2024-06-30": 50.5}.items()
    },
    "57 ALDR.csv": {(*RETURN, "2024-07-04", "ALDR"): 0.005},
    "58 ALDR.L.csv": {(*PRICE, "2024-04-08", "ALDR.L"): 2.5},
    "59 prices.csv --as market_data.price": {"banks": 2},
    "60 UNRATE.csv --as macro_history.unemployment_pct": {
        ("macro_history", "unemployment_pct", "2023Q1"): 5.1,
        ("macro_history", "unemployment_pct", "2023Q2"): 5.6,
    },
    "60 yield.csv --as market_indicators.rate_10y_pct": {
        ("market_indicators", "rate_10y_pct", "2023-01-31"): 2.9
    },
    "61 prc_hpi_q_linear.csv --as macro_history.house_price_index --column OBS_VALUE": {
        ("macro_history", "house_price_index", "2023Q1"): 140
    },
    "61 bis.csv --as macro_history.house_price_index --column Q:DE:N:628": {
        ("macro_history", "house_price_index", "2021Q1"): 140
    },
}


@pytest.fixture
def case(study, monkeypatch):
    def imported(line, fails=False):
        monkeypatch.chdir(next(shared("cases").glob(f"{line[:2]}-*")))
        return "".join(study("import", *shlex.split(each), fails=fails) for each in line[3:].split(" ; "))

    return imported


@pytest.mark.parametrize("line", CASES)
def test_a_case_is_read_right(study, case, line):
    output = case(line)
    for place, right in CASES[line].items():
        if place == "says":
            assert right in output
        elif isinstance(place, str):
            assert len(rows(study, place)) == right
        else:
            table, column, *key = place
            assert rows(study, table)[column][tuple(key) if key[1:] else key[0]] == approx(right, abs=1e-6)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("02 ALDR.csv", "rows are weekly"),
        ("12 values.csv --as market_data.market_cap", "mixes EUR and USD"),
        (
            "13 aldr_kurse.csv --as market_data.market_cap",
            "with --column which one holds market_cap, and with --bank",
        ),
        ("19 banks.xlsx --as market_data.market_cap", "several sheets"),
    ],
)
def test_a_refusal_names_the_cause_and_its_commands_work(study, case, line, cause):
    output = case(line, fails=True)
    assert cause in output and rows(study, "market_data").empty
    for words in suggested(output):
        assert "Dry run" in bankstress(*words, "--dry-run")
    paste(output)
    assert len(rows(study, "market_data"))


def test_one_banks_prices_from_the_suggested_command(study, case):
    paste(case("13 aldr_kurse.csv", fails=True))
    assert rows(study, "market_data").price[DAY, "ALDR"] == 10.12


def test_restated_prices_meet_the_filed_counts_without_a_jump(study, case):
    case("25 SPLIT.csv balance_sheets.csv")
    assert "Findings" not in study("run", "--select", "daily_panel")
    value = study.sql("FROM daily_panel ORDER BY date").equity
    assert value[0] == approx(5009.91) and value.pct_change().abs().max() < 0.06


def test_a_count_in_thousands_is_named_and_gets_no_distance(study, case):
    case("30 market_data.csv balance_sheets.csv")
    for output in (study("check"), study("run", "--select", "distance_measures")):
        assert "ALDR, 2024-03-04" in output and "in thousands" in output and "BRCH" not in output
    statuses = study.sql("FROM distance_measures").groupby("bank_id").status.agg(set)
    assert statuses["ALDR"] == {"suspect_data"} and "ok" in statuses["BRCH"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("48 BHCPR_900002_20200930.csv", "performance report"),
        ("61 oecd.csv --as macro_history.house_price_index --column Value", "LOCATION is DEU or FRA"),
        ("62 public_results_CCAR.csv", "DFAST"),
        ("63 tr_oth.csv", "transparency exercise"),
        ("64 filings.csv", "several filings"),
    ],
)
def test_a_file_that_is_not_read_is_called_what_it_is(case, line, cause):
    assert cause in case(line, fails=True)


def test_the_advice_on_a_transparency_file_works(study):
    filed = pd.read_csv(shared("cases/63-eba-transparency/tr_oth.csv"))
    assets = filed[filed.Amount == 90_000].rename(columns={"LEI_Code": "lei"}).assign(Period="2023-09")
    take(study, assets.to_csv(index=False), "--as", "balance_sheets.total_assets", "--column", "Amount")
    assert rows(study, "balance_sheets").total_assets["2023-09-30"].tolist() == [90_000]


def test_a_call_reports_zero_for_unreported_deposits_is_empty(study):
    study("import", *shared("cases/50-call-report-uninsured-zero").glob("*.txt"), "--all-banks")
    [filing] = rows(study, "balance_sheets").itertuples()
    assert pd.isna(filing.uninsured_deposits) and filing.uninsured_estimate == 400


def test_sound_call_reports_raise_no_alarm(study):
    output = study("import", *shared("cases/51-call-report-false-alarms").glob("*.txt"), "--all-banks")
    assert "2 banks" in output and "taken as filed" not in output


def test_a_share_count_in_thousands_is_never_stored_as_it_stands(study, case):
    case("56 thousands/ALDR.csv thousands/ALDR.json")
    assert rows(study, "balance_sheets").shares_outstanding.dropna().between(50, 51).all()


def test_a_total_under_yahoos_dividends_is_no_day(study):
    text = shared("cases/57-yahoo-dividend-not-adjusted/ALDR.csv").read_text()
    take(study, text + "Total" + ",9" * text.partition("\n")[0].count(",") + "\n", name="ALDR.csv")
    assert rows(study, "market_data").total_return["2024-07-04", "ALDR"] == approx(0.005, abs=1e-6)
