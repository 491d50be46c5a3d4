"""What is asked of each publisher, and what arrives in the inputs."""

import json
import sys
from datetime import UTC, datetime, timedelta

import pytest

from stress_assets import open_study
from stress_assets.errors import StudyError
from stress_assets.fetching.publishers import fdic
from stress_assets.importing.sources.sec_tickers import common_shares
from tests.fetching.banks import filing
from tests.fetching.replay import as_json, fdic_fields, sample
from tests.inputs.importing import files, rows

CONTACT = "Åse Analyst ase@example.org"
JPM = ("--ticker", "jpm", "--contact", CONTACT, "--since", "2022Q3")


def configure(study, server, text):
    study.configure(f"[fetch]\n{text}\n{server.hosts()}")


def test_every_field_that_is_asked_for_is_in_the_fdics_dictionary():
    assert set(fdic.financial_fields()) <= fdic_fields("financials")


def test_an_insured_bank_comes_with_its_failure_and_the_rates(study, publishers, time):
    output = study("fetch", "--cert", 24735, "--since", "2022Q3")
    last = rows(study, "balance_sheets").loc["2022-12-31"].iloc[0]
    assert (last.total_assets, last.book_equity, last.uninsured_deposits) == (209_026, 15_456, 151_592)
    [bank] = study.read("banks")[["bank_id", "cert", "failed_on"]].to_numpy().tolist()
    assert bank == ["RSSD802866", 24735, "2023-03-10"]
    rates = study.read("market_indicators")
    assert rates.date.min() == "2018-07-02" and rates.bond_yield_pct.count() == rates.rate_3m_pct.count() > 0
    assert "no filings for 2023Q1" in output and "No row has EQTOT" in output
    assert time.waits == [0.2] * 3 + [0.5] * 3
    agents = {host: agent.partition("/")[0] for host, agent in publishers.agents.items()}
    assert agents == {"fdic": "bankstress", "fred": "python-httpx"}
    settings = study.study.settings
    assert (settings.fetch.certs, settings.fetch.since, settings.stress.roll_forward) == (
        [24735],
        "2022Q3",
        True,
    )
    assert "## The CET1 ratio that a bank must stay above." in (study.root / "bankstress.toml").read_text(
        "utf-8"
    )


def test_pages_are_joined_and_the_settings_narrow_the_banks(study, server, publishers, monkeypatch):
    monkeypatch.setattr(fdic, "PAGE_ROWS", 2)
    publishers.fdic["financials"] = [filing(cert, "2023Q1") for cert in (9, 2, 7, 1, 5, 4, 3)]
    configure(study, server, 'insured = true\nsince = "2023Q1"\nstates = ["or"]\nmin_assets = 2000')
    output = study("fetch")
    assert study.read("banks").cert.tolist() == [3, 5, 7, 9] and "higher limit" not in output
    assert publishers.asked(r"financials.*offset=(\d+)") == ["0", "2"]


@pytest.mark.slow
def test_a_later_fetch_asks_for_what_is_new_or_amended_and_can_be_rebuilt(study, publishers, time):
    quarters = ["2021Q3", "2021Q4", "2022Q1", "2022Q2", "2022Q3", "2022Q4"]
    publishers.fdic["financials"] = [filing(2, quarter) for quarter in quarters]
    study("fetch", "--insured", "--since", "2021Q2")
    assert study.read("banks").failed_on.isna().all()
    before = files(study)
    publishers.mend()
    assert "Wrote" not in study("fetch") and files(study) == before
    assert publishers.asked(r"REPDTE:(\d{6})") == ["202203", "202206", "202209", "202212", "202303"]
    assert set(publishers.asked(r"cosd=(\S+)")) == {"2023-03-10"}

    publishers.fdic["financials"][-1:] = [filing(2, "2022Q4", BRO=7000), filing(2, "2023Q1")]
    publishers.last_yield, time.now = "2023-05-19", time.now + timedelta(50)
    assert "balance_sheets: 1 new row, 1 revised value" in study("fetch")
    fetched = files(study)
    for name in fetched:
        (study.root / "inputs" / name).write_bytes(fetched[name].partition(b"\n")[0] + b"\n")
    (study.root / "inputs" / ".series.json").unlink()
    publishers.mend()
    study("fetch", "--offline")
    assert files(study) == fetched and not publishers.requests


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda answer: answer | {"meta": {"total": 3}}, "have 2 rows, but give a total of 3"),
        (lambda answer: answer | {"data": answer["data"][:1] * 2}, "repeat a bank"),
        (lambda answer: {"results": []}, "lacks meta.total"),
    ],
)
def test_rows_that_do_not_add_up_are_refused(study, publishers, change, cause):
    publishers.fdic["financials"] = [filing(cert, "2023Q1") for cert in (1, 2)]
    publishers.spoil("financials", lambda reply: as_json(change(json.loads(reply.body))))
    output = study("fetch", "--insured", "--since", "2023Q1", fails=True)
    assert "The FDIC: " in output and cause in output and study.read("balance_sheets").empty


@pytest.mark.slow
def test_a_ticker_brings_filings_prices_and_its_own_results(study, publishers, yahoo, time):
    time.now = datetime(2023, 3, 10, 2, tzinfo=UTC)  # In New York it is still the 9th.
    output = study("fetch", *JPM, "--stress-test", 2026)
    assert study.read("banks")[["bank_id", "rssd"]].to_numpy().tolist() == [["JPM", 1039502]]
    sheets = rows(study, "balance_sheets")
    assert sheets.index[0] == ("2022-09-30", "JPM") and sheets.shares_outstanding.iloc[1] == 2943.355459
    assert study.read("market_data").date.max() == "2023-03-08"
    assert study.read("market_indicators").market_index.count() > 50
    assert set(study.read("stress_disclosures").bank_id) == {"JPM"} and "No results" not in output
    options = {"start": "2022-07-01", "auto_adjust": False, "actions": True}
    assert yahoo.calls == [("^GSPC", options), ("JPM", options)]
    assert {host for host, agent in publishers.agents.items() if "Ase Analyst ase@" in agent} == {
        "sec",
        "sec_data",
    }
    kept = [path.read_bytes() for path in (study.root / "downloads").rglob("*") if path.is_file()]
    assert sample("sec/JPM-since-2017.json") in kept
    assert not any(b"example.org" in each for each in [*kept, output.encode()])

    before = files(study)
    del yahoo.prices["JPM"]
    publishers.mend()
    assert "may be delisted" in study("fetch")
    assert files(study) == before and not publishers.asked("federal_reserve")


@pytest.mark.slow
def test_results_wait_for_an_rssd_id_where_no_name_matches(study):
    study.write("banks", "bank_id,name,ticker\nCHASE,Chase,JPM\n")
    assert "No results were found for JPM" in study("fetch", *JPM, "--stress-test", 2026)
    assert study.read("stress_disclosures").empty and len(study.read("banks")) == 1
    study.edit("banks", lambda banks: banks.assign(rssd=1039502))
    assert "No results" not in study("fetch")
    assert set(study.read("stress_disclosures").bank_id) == {"CHASE"}


def test_results_that_are_not_out_yet_are_no_fault_until_they_are_overdue(study, time):
    time.now = datetime(2025, 3, 1, tzinfo=UTC)
    assert "They come in June" in study("fetch", "--stress-test", 2025)
    assert set(study.read("scenarios").quarter) == {"2024Q4"}
    time.now = datetime(2025, 9, 1, tzinfo=UTC)
    assert "404" in study("fetch", fails=True)
    assert "into urls" in study("fetch", "--stress-test", 2031, fails=True)


@pytest.mark.parametrize(
    ("ticker", "contact", "cause"),
    [
        ("JPM", None, "The SEC: it answers only callers who give a name"),
        ("JPM-PC", CONTACT, "second class of JPM"),
        ("NOPE", CONTACT, "(?s)no prices for NOPE.*lists no ticker NOPE"),
    ],
)
def test_a_ticker_that_cannot_be_taken_says_why(study, ticker, contact, cause):
    with pytest.raises(StudyError, match=cause):
        open_study(study.root).fetch(tickers=ticker, contact=contact, since="2023Q1")
    assert study.read("balance_sheets").empty


@pytest.mark.slow
def test_yahoo_is_tried_again_when_it_throttles_and_named_when_it_is_missing(study, yahoo, monkeypatch):
    from yfinance.exceptions import YFRateLimitError

    yahoo.faults = [YFRateLimitError()]
    study("fetch", *JPM)
    assert [ticker for ticker, _ in yahoo.calls] == ["^GSPC", "^GSPC", "JPM"]
    monkeypatch.setitem(sys.modules, "yfinance", None)
    assert "bankstress[yahoo]" in study("fetch", fails=True)


def test_any_address_is_imported_and_its_key_is_kept_nowhere(study, server, publishers):
    publishers.files["/own/TEDRATE.csv"] = b"DATE,TEDRATE\n2020-01-02,0.36\n2020-01-03,0.38\n"
    address = server.url.replace("//", "//me:secret@")
    configure(study, server, f'urls = ["{address}/own/TEDRATE.csv?key=secret"]')
    output = study("fetch")
    assert study.read("market_indicators").funding_spread_pct.tolist() == [0.36, 0.38]
    assert publishers.asked("key=secret")
    publishers.files.clear()
    output += study("fetch", fails=True)
    manifest = (study.root / "downloads" / "manifest.json").read_text()
    assert "/own/TEDRATE.csv" in manifest and "secret" not in manifest + output


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "nothing to fetch"),
        (("--ticker", "JPM,WAL"), "one ticker at a time"),
        (("--insured", "--since", "2023Q2"), "has not ended"),
        (("--offline",), "no finished fetch"),
        (("--offline", "--insured"), "takes no other choice"),
    ],
)
def test_a_mistaken_command_changes_nothing(study, publishers, flags, cause):
    before = (study.root / "bankstress.toml").read_bytes()
    assert cause in study("fetch", *flags, fails=True)
    assert (study.root / "bankstress.toml").read_bytes() == before and not publishers.requests


def test_edits_outlive_a_fetch_and_a_withdrawn_filing_is_named(study, publishers):
    publishers.fdic["financials"] = [filing(cert, "2022Q4") for cert in (3, 4, 5)]
    study("fetch", "--insured", "--since", "2022Q4")
    study.edit("banks", lambda own: own[own.cert != 4])
    study.edit("balance_sheets", lambda own: own[own.total_assets != 4000].assign(book_equity=[333, 500]))
    publishers.fdic["financials"] = [filing(3, "2022Q4", EQ=310_000), filing(4, "2022Q4")]
    output = study("fetch")
    assert study.read("banks").cert.tolist() == [3, 5]
    assert study.read("balance_sheets").book_equity.tolist() == [333, 500]
    assert "--take-revised" in output and "no longer has the filing of BANK 5" in output
    study("fetch", "--take-revised")
    assert study.read("balance_sheets").book_equity.tolist() == [310, 500]


def list_also(publishers, name, ticker):
    listing = json.loads(publishers.files["/sec/files/company_tickers.json"])
    listing["99999"] = {"cik_str": 7, "ticker": ticker, "title": name}
    publishers.files["/sec/files/company_tickers.json"] = json.dumps(listing).encode()


@pytest.mark.parametrize("facts", [None, b'{"cik": 7, "entityName": "Oak", "facts": {}}'])
def test_a_ticker_without_usable_facts_fails_no_other(study, publishers, yahoo, facts):
    list_also(publishers, "Oak Bank", "OAKB")
    yahoo.prices["OAKB"] = yahoo.prices["JPM"]
    if facts:
        publishers.files["/sec_data/api/xbrl/companyfacts/CIK0000000007.json"] = facts
    for flags in ((*JPM, "--ticker", "OAKB"), ()):
        output = study("fetch", *flags)
        assert "no company facts of OAKB" in output or "OAKB is left out" in output
        assert set(study.read("balance_sheets").bank_id) == {"JPM"}


def test_facts_that_lag_are_named(study, time):
    time.now = datetime(2031, 1, 6, tzinfo=UTC)
    assert "The facts of JPM lag" in study("fetch", *JPM)


@pytest.mark.parametrize(
    ("name", "tickers", "common"),
    [
        ("FIFTH THIRD BANCORP", "FITBI FITB FITBO", "FITB"),
        ("BANK OF AMERICA CORP", "BML-PG BAC-PB BAC", "BAC"),
        ("JPMORGAN CHASE & CO", "AMJB JPM", "JPM"),
        ("FIRST CITIZENS BANCSHARES", "FCNCP FCNCB FCNCA", "FCNCA"),
    ],
)
def test_the_common_share_is_found_wherever_it_is_listed(name, tickers, common):
    assert common_shares(tickers.split(), name) == [common]


def test_an_outage_at_yahoo_is_no_delisting(study, yahoo):
    study("fetch", *JPM)
    yahoo.outages.add("JPM")
    output = study("fetch", fails=True)
    assert "no answer" in output and "delisted" not in output
