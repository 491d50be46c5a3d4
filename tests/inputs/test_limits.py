"""What is past a stated limit is refused before the work starts."""

import pytest

from stress_assets import limits
from tests.inputs.importing import take

BOOKS = "period_end,bank_id,total_assets,book_equity\n"


@pytest.fixture
def study(study):
    study.write("banks", "bank_id\nOAK\n")
    return study


@pytest.mark.parametrize("title", ["", "Prices\n"])
def test_a_million_columns(study, title):
    text = f"{title}date{',b' * 10**6}\n2024-03-04{',1' * 10**6}\n"
    assert f"limit of {limits.COLUMNS:,}" in take(study, text, "--as", "market_data.price", fails=True)
    study.write("market_data", text)
    assert f"limit of {limits.COLUMNS:,}" in study("check", fails=True)


def test_a_filing_of_1900(study):
    study.write("balance_sheets", f"{BOOKS}1900-03-31,OAK,90,8\n2024-03-31,OAK,100,9\n")
    assert "balance_sheets.csv row 2 is dated 1900Q1" in study("check", fails=True)


def test_too_many_quarters(study):
    study.write("balance_sheets", f"{BOOKS}1951-03-31,OAK,90,8\n2024-03-31,OAK,100,9\n")
    assert f"limit of {limits.QUARTERS}" in study("run", fails=True)


def test_too_many_scenarios(study):
    steps = (f"2024Q4,s{each},{step},5\n" for each in range(limits.SCENARIOS + 1) for step in (0, 1))
    study.write("scenarios", "quarter,scenario,step,unemployment_pct\n" + "".join(steps))
    assert f"limit of {limits.SCENARIOS:,}" in study("check", fails=True)


@pytest.mark.parametrize(
    "text",
    [
        "date,Ash,Elm\n2024-03-04,1,2\n2024-03-05,1,2\n",
        "date,ticker,price\n" + "".join(f"2024-03-0{day},ASH,1\n" for day in range(4, 8)),
    ],
)
def test_too_many_values_in_one_import(study, text, monkeypatch):
    monkeypatch.setattr(limits, "IMPORTED_ROWS", 3)
    assert "4 rows of one bank and day" in take(study, text, "--as", "market_data.price", fails=True)
