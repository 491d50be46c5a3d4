"""Money is converted on import, and a second currency never reaches a run."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.errors import InputError
from stress_assets.inputs import as_of, one_currency
from stress_assets.tables import INPUTS
from tests.inputs.importing import files, paste, rows, take

ECB = (
    "Date,USD,JPY,CYP,GBP,SEK,\n2022-06-30,1.25,140,N/A,0.8,12.5,\n2022-06-08,1.2,140,N/A,0.8,12,\n"
    "2022-06-07,1.1,140,N/A,0.8,11,\n2022-06-06,1.0,140,N/A,0.8,10,\n2022-03-31,1.0,130,N/A,0.8,10,\n"
    "2021-12-30,1.6,130,N/A,0.8,8,\n"
)
BOOKS = "period_end,bank_id,total_assets,book_equity,shares_outstanding,currency\n"
MIXED = BOOKS + "2022-06-30,OAK,900,80,7,EUR\n2022-06-30,YEW,5000,250,9,sek\n"
PRICES = "date,bank_id,price,currency\n"


def in_currency(study, currency):
    study.configure(f'currency = "{currency}"')
    take(study, ECB, name="rates.csv")
    return study


@pytest.fixture
def euros(study):
    return in_currency(study, "EUR")


@pytest.mark.parametrize(
    ("currency", "assets"), [("EUR", [900, 400]), ("USD", [1125, 500]), ("SEK", [11250, 5000])]
)
def test_filings_are_converted_at_their_periods_end_by_cross_rates_if_need_be(study, currency, assets):
    take(in_currency(study, currency), MIXED)
    books = rows(study, "balance_sheets")
    assert list(books.total_assets) == assets and list(books.shares_outstanding) == [7, 9]
    before = files(study)
    assert "Nothing changed" in take(study, MIXED) and files(study) == before


def test_rates_in_the_same_command_come_first(study, tmp_path):
    study.configure('currency = "EUR"')
    (tmp_path / "rates.csv").write_text(ECB)
    take(study, MIXED, tmp_path / "rates.csv")
    assert rows(study, "balance_sheets").book_equity["2022-06-30", "YEW"] == 20


def test_without_the_setting_two_currencies_and_rates_are_refused_and_one_can_be_picked(study):
    assert 'currency = "EUR"' in take(study, ECB, fails=True)
    output = take(study, MIXED, fails=True)
    assert "exchange rates for SEK" in output
    paste(output, 1)
    assert rows(study, "balance_sheets").total_assets.to_dict() == {("2022-06-30", "YEW"): 5000}


@pytest.mark.parametrize(
    ("day", "currency"), [("2022-09-30", "SEK"), ("2021-12-29", "SEK"), ("2022-06-30", "NOK")]
)
def test_a_missing_rate_is_refused_with_its_bank_and_day(euros, day, currency):
    before = files(euros)
    output = take(euros, BOOKS + f"{day},YEW,5000,250,9,{currency}\n", fails=True)
    assert f"{currency} on 1 day ({day}), for YEW" in output and files(euros) == before


def test_the_flag_states_a_currency_but_cannot_contradict_the_file(euros):
    assert "none in EUR" in take(
        euros, BOOKS + "2022-06-30,YEW,5000,250,9,SEK\n", "--currency", "EUR", fails=True
    )
    take(euros, BOOKS + "2022-06-30,YEW,5000,250,9,\n", "--currency", "SEK")
    assert rows(euros, "balance_sheets").total_assets.item() == 400


def test_projections_are_converted_at_the_jump_off_which_may_be_a_holiday(euros):
    header = "quarter,scenario,bank_id,step,cet1_ratio_pct,rwa,ccy\n"
    take(euros, header + "2021Q4,adverse,YEW,0,14,800,SEK\n2021Q4,adverse,YEW,2,12,880,SEK\n")
    assert rows(euros, "stress_projections")[["cet1_ratio_pct", "rwa"]].to_numpy().tolist() == [
        [14, 100],
        [12, 110],
    ]


@pytest.mark.parametrize(
    ("text", "flags", "column", "first"),
    [
        ("Date,YEW.ST\n{}", ("--as", "market_data.price"), "price", 10),
        ("Date,YEW (SEK)\n{}", ("--as", "market_data.market_cap"), "market_cap", 10),
        ("Date,YEW\n{}", ("--as", "market_data.market_cap", "--currency", "SEK"), "market_cap", 10),
        ("Date,YEW\nCurrency,GBp\n{}", ("--as", "market_data.price"), "price", 1.25),
    ],
)
def test_market_values_take_each_days_rate_and_returns_stay_at_home(euros, text, flags, column, first):
    take(euros, text.format("2022-06-06,100\n2022-06-07,110\n2022-06-08,99\n"), *flags)
    market = rows(euros, "market_data")
    assert market[column].iloc[0] == first and list(market.total_return[1:]) == approx([0.1, -0.1])


def test_home_returns_span_two_imports_follow_revisions_and_yield_to_given_ones(euros):
    take(euros, PRICES + "2022-06-06,YEW,100,SEK\n")
    take(euros, PRICES + "2022-06-07,YEW,110,SEK\n2022-06-08,YEW,99,SEK\n")
    assert list(rows(euros, "market_data").total_return[1:]) == approx([0.1, -0.1])
    take(euros, PRICES + "2022-06-07,YEW,90,SEK\n")
    assert list(rows(euros, "market_data").total_return[1:]) == approx([-0.1, 0.1])
    take(euros, "date,bank_id,total_return\n2022-06-08,YEW,0.12\n")
    take(euros, "date,bank_id,market_cap,currency\n2022-06-07,YEW,700,SEK\n2022-06-08,YEW,900,SEK\n")
    assert list(rows(euros, "market_data").total_return[1:]) == approx([-0.1, 0.12])


@pytest.mark.parametrize("seed", range(3))
def test_a_conversion_can_be_undone_and_moves_no_return(study, seed):
    random, days = np.random.default_rng(seed), pd.bdate_range("2022-01-03", periods=40)
    usd, sek, price = (level * np.exp(random.normal(0, 0.02, 40).cumsum()) for level in (1.1, 10, 80))
    study.configure('currency = "USD"')
    take(study, pd.DataFrame({"Date": days, "USD": usd, "JPY": 140, "SEK": sek})[::-1].to_csv(index=False))
    shares = pd.DataFrame({"date": days, "bank_id": "YEW", "price": price, "currency": "SEK"})
    take(study, shares.sample(frac=1, random_state=seed).to_csv(index=False))
    market = rows(study, "market_data")
    assert list(market.price * sek / usd) == approx(price, rel=1e-12)
    assert list(market.total_return[1:]) == approx(price[1:] / price[:-1] - 1, abs=1e-11)


def test_a_quarters_income_is_taken_from_the_years_before_it_is_converted(euros):
    header = "RSSD9001^RSSD9999^BHCK2170^BHCK3210^BHCK4340\n"
    take(euros, header + "11^20220331^90000^8000^1000\n", "--all-banks")
    take(euros, header + "11^20220630^90000^8000^3000\n")
    books = rows(euros, "balance_sheets")
    assert list(books.total_assets) == [90, 72] and list(books.net_income) == approx([1, 2 / 1.25])


def test_rates_per_another_currency_are_not_used(euros):
    euros.configure('currency = "USD"')
    assert "rates are per EUR" in take(euros, MIXED, fails=True)


def test_a_studys_only_series_may_be_replaced_by_one_in_another_currency(study):
    take(study, PRICES + "2022-06-06,YEW,100,SEK\n")
    take(study, PRICES + "2022-06-06,YEW,10,EUR\n", "--replace")
    assert rows(study, "market_data").price.item() == 10


def require(study, name):
    one_currency.require(study.study, INPUTS[name], as_of.load(study.study, INPUTS[name]))


@pytest.mark.parametrize(
    ("settings", "books", "market", "place"),
    [
        ("", MIXED, "", r"SEK in balance_sheets.csv row 3 \(YEW, 2022-06-30\)"),
        ('currency = "EUR"', BOOKS + "2022-06-30,YEW,5000,250,9,SEK\n", "", "EUR in bankstress.toml"),
        ("", BOOKS + "2022-06-30,YEW,500,25,9,EUR\n", "2022-06-06,YEW,100,SEK\n", "SEK in market_data.csv"),
        (
            "",
            "period_end,bank_id,total_assets,book_equity\n2022Q2,OAK,€9,€1\n2022Q2,YEW,£9,£1\n",
            "",
            "GBP in",
        ),
    ],
    ids=["in one table", "against the setting", "between tables", "by signs"],
)
def test_a_typed_second_currency_is_refused(study, settings, books, market, place):
    study.configure(settings)
    study.write("balance_sheets", books)
    study.write("market_data", PRICES + market)
    with pytest.raises(InputError, match=place):
        require(study, "balance_sheets")


def test_a_second_currency_after_the_day_of_as_of_stops_nothing(study):
    study.write("balance_sheets", BOOKS + "2022-06-30,OAK,900,80,7,SEK\n2021-06-30,OAK,90,8,7,EUR\n")
    study.configure('currency = "USD"\nas_of = 2022-01-01')
    with pytest.raises(InputError, match=r"has EUR in [^;]*; USD in bankstress.toml\."):
        require(study, "balance_sheets")
    study.configure("as_of = 2022-01-01")
    require(study, "balance_sheets")


def test_a_setting_that_earlier_imports_contradict_is_refused_until_they_are_replaced(study):
    kronor = BOOKS + "2022-06-30,YEW,5000,250,9,SEK\n"
    take(study, kronor)
    require(study, "balance_sheets")
    in_currency(study, "EUR")
    with pytest.raises(InputError, match="SEK in the import of YEW"):
        require(study, "balance_sheets")
    paste(take(study, kronor))
    require(study, "balance_sheets")
    assert rows(study, "balance_sheets").total_assets.item() == 400


@pytest.mark.slow
def test_a_run_stops_at_a_second_currency_and_an_export_states_the_one(study, tmp_path):
    study.write("banks", "bank_id\nOAK\nYEW\n")
    study.write("balance_sheets", MIXED.replace("sek", "EUR"))
    study.configure('currency = "EUR"')
    study("run", "--select", "quarter_end_balances")
    study("export", tmp_path / "out", "--format", "csv")
    assert "Money is in millions of EUR" in (tmp_path / "out" / "about.txt").read_text()
    study.configure('currency = "USD"')
    assert "EUR in balance_sheets.csv row 2" in study("run", "--select", "quarter_end_balances", fails=True)
