"""What an import decides from a file, what it asks for, and what it never lets happen."""

import io
import json
import re
import zipfile

import pandas as pd
import pytest

from tests.driver import bankstress
from tests.inputs.importing import files, paste, rows, suggested, take
from tests.shared_data import CHECKOUT

DAYS = pd.bdate_range("2022-06-06", periods=6, name="Date")
CLOSES = [31.0, 31.62, 31.2, 30.9, 31.5, 32.1]


def yahoo(closes=CLOSES, days=DAYS, **more):
    fields = dict.fromkeys(["Open", "High", "Low", "Close", "Adj Close"], closes)
    return pd.DataFrame(fields | {"Volume": range(500, 500 + len(closes))} | more, index=days)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def saved(frame, kind):
    file = io.BytesIO()
    getattr(frame, f"to_{kind}")(file)
    return file.getvalue()


BY_TICKER = pd.concat(
    {"OAK": yahoo(), "YEW": yahoo([2 * each for each in CLOSES])}, axis=1, names=["Ticker", "Price"]
)
BY_FIELD = BY_TICKER.swaplevel(axis=1).sort_index(axis=1)


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet"])
@pytest.mark.parametrize(
    "frame",
    [BY_TICKER, BY_FIELD, BY_FIELD.stack(), BY_FIELD.set_axis(BY_FIELD.columns.map("_".join), axis=1)],
    ids=["by ticker", "by field", "long", "joined"],
)
def test_yfinance_however_it_was_saved(study, frame, kind):
    take(
        study,
        saved(frame.reset_index("Ticker") if frame.index.nlevels > 1 else frame, kind),
        name="prices.dat",
    )
    price = rows(study, "market_data").price.unstack()
    assert list(price.OAK) == CLOSES == list(price.YEW / 2) and price.index[0] == "2022-06-06"


@pytest.mark.parametrize(
    ("name", "bank"),
    [
        ("oak_2020-2024.csv", "OAK"),
        ("OAK-B prices (2).csv", "OAK-B"),
        ("Oak Hill Bank.csv", "Oak Hill Bank"),
        ("8306.T.csv", "8306.T"),
    ],
)
def test_a_files_whole_name_is_its_bank(study, name, bank):
    take(study, yahoo().to_csv(), name=name)
    assert list(rows(study, "banks").index) == [bank]


@pytest.mark.parametrize("name", ["download.csv", "stock_prices (1).csv", "HistoricalData_1712.csv"])
def test_a_name_that_says_nothing_is_no_bank(study, name):
    assert "--bank" in take(study, yahoo().to_csv(), name=name, fails=True)


@pytest.mark.parametrize(
    ("name", "flags", "price"),
    [("OAK.JO", (), 0.31), ("OAK.L", ("--unit", "units"), 31), ("OAK", ("--unit", "pence"), 0.31)],
)
def test_the_unit_of_prices_follows_the_exchange_or_the_flag(study, name, flags, price):
    assert "Unit: " in take(study, yahoo().to_csv(), *flags, name=f"{name}.csv")
    assert rows(study, "market_data").price.iloc[0] == price


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/London", "America/New_York"])
def test_midnight_at_the_exchange_keeps_its_day_in_utc(study, zone):
    take(study, yahoo(days=DAYS.tz_localize(zone).tz_convert("UTC")).to_csv(), name="OAK.csv")
    assert list(rows(study, "market_data").index.levels[0]) == list(DAYS.astype(str))


def test_a_close_in_utc_keeps_its_day_and_too_few_days_are_asked_about(study):
    stamps = (DAYS + pd.Timedelta(hours=21)).tz_localize("UTC")
    take(study, yahoo(days=stamps).to_csv(), name="OAK.csv")
    paste(take(study, yahoo(days=stamps).head(3).to_csv(), name="YEW.csv", fails=True))
    assert rows(study, "market_data").price["2022-06-06"].to_dict() == {"OAK": 31, "YEW": 31}


def test_a_sunday_market_keeps_its_sundays_and_loses_its_filled_days(study):
    days = pd.bdate_range("2022-06-05", periods=6, freq="C", weekmask="Sun Mon Tue Wed Thu", name="Date")
    take(study, yahoo(days=days).asfreq("D").ffill().to_csv(), name="OAK.SR.csv")
    assert list(rows(study, "market_data").price) == CLOSES


def test_monthly_prices_are_refused_or_taken_without_returns(study):
    output = take(
        study,
        yahoo(days=pd.date_range("2022-01-01", periods=6, freq="MS", name="Date")).to_csv(),
        name="OAK.csv",
        fails=True,
    )
    assert "monthly" in output and "give no distance" not in paste(output).split("Frequency")[0]
    assert rows(study, "market_data").total_return.isna().all()


CURVE = (
    "Date,OAK CDS EUR SR 5Y D14 Corp,OAK CDS EUR SUB 5Y D14 Corp,OAK CDS EUR SR 18M D14 "
    "Corp\n2022-06-06,70,180,25\n2022-06-07,72,184,26\n"
)


@pytest.mark.parametrize(
    ("flags", "spreads"),
    [
        ((), {1.5: 25, 5: 70}),
        (("--seniority", "subordinated"), {5: 180}),
        (("--tenor", "1.5"), {1.5: 25}),
        (("--unit", "percent"), {1.5: 2500, 5: 7000}),
    ],
)
def test_a_bank_keeps_one_contract_and_the_flags_pick_it(study, flags, spreads):
    assert "Passed over: OAK CDS" in take(study, CURVE, *flags)
    assert rows(study, "cds_spreads").spread_bp["2022-06-06", "OAK"].to_dict() == spreads


def test_terms_in_a_files_name_and_tenors_as_headers(study):
    assert "subordinated" in take(study, "Date,1Y,5Y\n2022-06-06,90,180\n", name="oak_sub_cds.csv")
    take(study, "Date,YEW\n2022-06-06,40\n", "--source", "cds-table", "--tenor", "3", name="quotes.csv")
    assert rows(study, "cds_spreads").spread_bp["2022-06-06"].to_dict() == {
        ("OAK", 1): 90,
        ("OAK", 5): 180,
        ("YEW", 3): 40,
    }


def test_a_flag_that_applies_to_nothing_is_an_error(study):
    assert "--tenor 5.0 applies to nothing" in take(
        study, yahoo().to_csv(), "--tenor", "5", name="OAK.csv", fails=True
    )


def test_two_series_never_become_one_bank(study):
    study.write("banks", "bank_id,ticker\nOAK,OAK.DE\n")
    text = "Date,OAK,OAK.DE\n2022-06-06,500,\n2022-06-07,,900\n2022-06-08,510,\n"
    assert "would both be the bank OAK" in take(study, text, "--as", "market_data.market_cap", fails=True)
    take(study, text, "--as", "market_data.market_cap", "--bank", "OAK", "--bank", "OAK.DE=YEW")
    assert rows(study, "market_data").market_cap.groupby("bank_id").max().to_dict() == {
        "OAK": 510,
        "YEW": 900,
    }


@pytest.mark.parametrize("typed", [False, True], ids=["imported", "typed"])
@pytest.mark.parametrize(
    ("table", "first", "second"),
    [
        (
            "cds_spreads",
            ("a.csv", CURVE),
            ("b.csv", "Date,OAK CDS EUR SUB 5Y Corp\n2022-06-07,75\n2022-06-08,76\n"),
        ),
        (
            "market_indicators",
            ("^GSPC.csv", yahoo().to_csv()),
            ("^GDAXI.csv", yahoo(list(range(90, 96))).to_csv()),
        ),
        (
            "market_indicators",
            ("a.csv", "DATE,DGS5\n2022-05-31,2.8\n2022-06-01,2.9\n"),
            ("b.csv", "DATE,DGS5\n2022-04-01,2.7\n2022-05-01,2.8\n2022-06-01,3.1\n"),
        ),
        (
            "balance_sheets",
            ("a.csv", "datadate,tic,atq,ceqq\n2022-03-31,OAK,900,80\n"),
            ("OAK.csv", "REPDTE,ASSET,EQ\n20220331,880000,75000\n"),
        ),
    ],
    ids=["subordinated", "another index", "monthly means", "the insured bank"],
)
def test_another_quantity_replaces_a_stored_one_only_when_asked(study, table, first, second, typed):
    take(study, first[1], name=first[0])
    if typed:
        (study.root / "inputs" / ".series.json").unlink()
    before = rows(study, table)
    output = take(study, second[1], name=second[0])
    assert "this file's were not taken" in output and rows(study, table).equals(before)
    assert "made way" in paste(output) and not rows(study, table).equals(before)
    assert list((study.root / "inputs" / "originals").glob(f"{table}-*"))


def test_a_second_currency_is_refused_without_rates(study):
    take(study, yahoo().to_csv(), name="OAK.DE.csv")
    output = take(study, yahoo().to_csv(), name="YEW.SW.csv", fails=True)
    assert "in CHF and the study's money in EUR" in output and "exchange rates for CHF" in output


def test_dates_across_with_a_row_per_bank(study):
    take(
        study,
        "Total assets\nBank,Q1 2022,Q2 2022\nOak,9.1,9.4\nYew,5,6\nTotal,14.1,15.4\n",
        "--as",
        "balance_sheets.total_assets",
        "--unit",
        "billions",
    )
    assert rows(study, "balance_sheets").total_assets["2022-06-30"].to_dict() == {"Oak": 9400, "Yew": 6000}


@pytest.mark.parametrize(
    ("codes", "amounts"),
    [("BHCK2800", "7000"), ("BHCK0278^BHCK0279", "3000^4000"), ("BHCK2800^BHCK0278", "7000^3000")],
)
def test_repos_in_old_y9c_filings(study, codes, amounts):
    study.write("banks", "bank_id,rssd\nOAK,11\nYEW,12\nASH,\n")
    codes, amounts = f"{codes}^BHCK2332^BHDMA243^BHDMA242^BHCK3548^BHFNA245", amounts + "^" * 5
    output = take(
        study, f"RSSD9001^RSSD9999^BHCK2170^BHCK3210^BHCK2309^{codes}\n11^19961231^90000^8000^500^{amounts}\n"
    )
    assert rows(study, "balance_sheets").short_term_wholesale_funding.item() == 7.5
    assert "no filing for: YEW" in output and "no rssd to find their filing by: ASH" in output


def test_uninsured_deposits_from_call_reports_and_the_fdic(study):
    schedule = "FFIEC CDR Call Schedule {} 06302022{}.txt"
    members = {
        schedule.format("RC", ""): '"IDRSSD"\tRCON2170\tRCON3210\t\n\tASSETS\tEQUITY\t\n7\t90000\t8000\t\n',
        schedule.format("RCO", "(1 of 2)"): '"IDRSSD"\tRCON5597\t\n\tUNINSURED\t\n7\t41000\t\n',
    }
    take(study, zipped(members), "--bank", "7", name="calls.zip")
    record = {"CERT": 5, "RSSDID": 7, "REPDTE": "20220930", "ASSET": 91000, "EQ": 8100, "DEPUNA": 42000}
    take(study, json.dumps({"data": [{"data": record}]}), name="financials.json")
    assert list(rows(study, "balance_sheets").uninsured_deposits.xs("RSSD7", level="bank_id")) == [41, 42]


def test_no_members_name_writes_outside_and_unknown_members_are_named(study, tmp_path):
    members = {
        "../../OAK.csv": yahoo().to_csv(),
        str(tmp_path / "YEW.csv"): yahoo().to_csv(),
        "..\\notes.txt": "a,b\nc,d\n",
    }
    assert "notes.txt (no source" in take(study, zipped({"inner.zip": zipped(members)}), name="all.zip")
    assert list(rows(study, "banks").index) == ["OAK", "YEW"]
    assert {path.name for path in tmp_path.iterdir()} == {"all.zip", "my study"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.zip": zipped({"b.zip": zipped({"OAK.csv": "x"})})}), "more than 2 deep"),
        (zipped({"a.csv": "0" * 3_000_000}), "limit of 2 MB"),
        (zipped({f"{name}.zip": zipped({"a.csv": "0" * 900_000}) for name in "abc"}), "limit of 2 MB"),
        (zipped(dict.fromkeys(map(str, range(1001)), "")), "more than 1,000 files"),
        (zipped({"OAK.csv": yahoo().to_csv()})[:-30], "cut off"),
        (
            zipped(
                {
                    "OAK.csv": yahoo().to_csv(),
                    "DGS5.csv": "observation_date,DGS5\n2022-06-06,x\n2022-06-07,y\n",
                }
            ),
            "cannot be read",
        ),
    ],
    ids=["deep", "large", "large together", "many", "cut", "one bad member"],
)
def test_a_refused_zip_changes_nothing(study, content, cause):
    study.configure("[inputs]\nmax_unzipped_mb = 2")
    before = files(study)
    assert cause in take(study, content, name="all.zip", fails=True) and files(study) == before


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Day,OAK\n2022-06-06,500\n", ()),
        ("Day,OAK\n03/04/2022,500\n", ("--as", "market_data.market_cap")),
        ("Day;OAK\n2022-06-06;1,500\n", ("--as", "market_data.market_cap")),
        ("Day,A,B\n2022-06-06,500,7\n", ("--as", "market_indicators.market_index")),
        ("date,bank,px,vol\n2022-06-06,OAK,5,7\n", ("--as", "market_data.price")),
        ("Date,Ticker,Spread5y\n2022-06-06,OAK,70\n", ()),
        ("RSSD9001^RSSD9999^BHCK2170^BHCK3210\n11^20221231^90000^8000\n", ()),
        ("Date,Real GDP growth,Unemployment rate\n2022 Q1,1,5\n", ()),
    ],
)
def test_every_suggested_command_works_when_pasted(study, text, flags):
    output = take(study, text, *flags, name="it's $HOME (1).csv", fails=True)
    assert suggested(output)
    for words in suggested(output):
        assert "Dry run" in bankstress(*words, "--dry-run")


def test_the_commands_that_other_messages_suggest_work_too(tmp_path):
    folder = tmp_path / "new study"
    paste(bankstress("check", folder, fails=True))
    (folder / "inputs" / "banks.csv").write_text("bank_id\nOAK\n")
    assert "Skipped" in paste(paste(bankstress("sql", folder, "FROM banks", fails=True)))


def test_no_message_spells_a_command_by_hand():
    """Such a command would lack its study. Docstrings are no messages."""
    for path in (*(CHECKOUT / "stress_assets").rglob("*.py"), *(CHECKOUT / "resources").glob("*.py")):
        code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", path.read_text(encoding="utf-8"))
        assert not re.search(r"`bankstress \w", code), path


def test_a_ticker_in_another_case_is_the_same_bank(study):
    take(study, yahoo(Ticker=["OAK", "oak", "OAK", "ＯＡＫ", "OAK", "OAK"]).to_csv())
    assert list(rows(study, "market_data").price.xs("OAK", level="bank_id")) == CLOSES


def test_capital_that_a_bank_does_not_file_is_missing_and_not_zero(study):
    record = {"CERT": 5, "RSSDID": 7, "ASSET": 91000, "EQ": 8100}
    filings = [
        record | {"REPDTE": "20140930", "RBCT1C": 0, "RWAJT": 0},
        record | {"REPDTE": "20150331", "RBCT1C": 7000, "RWAJT": 60000},
    ]
    take(study, json.dumps({"data": [{"data": each} for each in filings]}), "--bank", "7", name="f.json")
    sheets = rows(study, "balance_sheets")[["cet1_capital", "rwa"]]
    assert sheets.iloc[0].isna().all() and list(sheets.iloc[1]) == [7, 60]
