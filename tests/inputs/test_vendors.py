"""Prices and yields are read by what their columns mean, and what a message suggests is right."""

import io
import unicodedata

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.importing.sources.price_columns import day_range
from stress_assets.inputs import canonical
from stress_assets.tables import INPUTS
from tests.inputs.importing import files, paste, rows, suggested, take
from tests.shared_data import shared

DAYS = pd.bdate_range("2022-06-13", periods=30, name="Date")
AS_PRICE = ("--as", "market_data.price")


def trading(seed):
    """A share's days, each of which opens near the last close."""
    random = np.random.default_rng(seed)
    close = 40 * np.exp(random.normal(0, 0.015, len(DAYS)).cumsum())
    start = np.append(40, close[:-1]) * np.exp(random.normal(0, 0.002, len(DAYS)))
    reach = 1 + random.uniform(0, 0.01, len(DAYS))
    prices = {
        "open": start,
        "high": np.maximum(start, close) * reach,
        "low": np.minimum(start, close) / reach,
    }
    volume = random.permutation(len(DAYS)) * 100 + 1000
    return pd.DataFrame(prices | {"close": close, "volume": volume}, DAYS).round(2)


@pytest.mark.parametrize(
    ("seed", "headers"),
    list(
        enumerate(
            [
                ("timestamp", "close", "adjusted_close", "split_coefficient"),
                ("date", "close", "adjClose", "splitFactor"),
                ("date", "4. close", "5. adjusted close", "8. split coefficient"),
                ("Trade Date", "Close Price", "Adj. Close", "Split Ratio"),
            ]
        )
    ),
)
@pytest.mark.parametrize("ratio", [2, 1.02])
def test_any_vendors_close_adjusted_close_and_split(study, seed, headers, ratio):
    days = trading(seed).reset_index()
    traded = days.close * np.where(days.index < 12, ratio, 1)
    frame = days.assign(close=traded, adjusted=days.close, split=np.where(days.index == 12, ratio, 1))
    frame = frame.rename(columns=dict(zip(("Date", "close", "adjusted", "split"), headers, strict=True)))
    shuffled = frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    assert "Yahoo" not in take(study, shuffled.to_csv(index=bool(seed % 2)), name="daily_adjusted_OAK.csv")
    market = rows(study, "market_data").xs("OAK", level="bank_id")
    assert list(rows(study, "banks").index) == ["OAK"] and list(market.price) == approx(traded)
    assert list(market.total_return[1:]) == approx(days.close.pct_change()[1:])
    assert market.split_ratio.dropna().to_dict() == {"2022-06-29": ratio}


def test_nasdaqs_dollars_with_the_month_first(study):
    text = "Date,Close/Last,Volume,Open,High,Low\n"
    text += "06/07/2022,$31.50,900,$31,$32,$30\n06/06/2022,$30,800,$30,$31,$29\n"
    take(study, text, name="OAK.csv")
    assert rows(study, "market_data").price.to_dict() == {
        ("2022-06-06", "OAK"): 30,
        ("2022-06-07", "OAK"): 31.5,
    }


@pytest.mark.parametrize("frame", [trading(1) * 0.98765, trading(1).rename(columns=str.title)])
def test_a_close_that_may_be_adjusted_is_a_price_only_when_told(study, frame):
    output = take(study, frame.to_csv(), name="OAK.csv")
    assert rows(study, "market_data").price.isna().all() and "Yahoo" not in output
    paste(output)
    assert list(rows(study, "market_data").price) == approx(frame.iloc[:, 3])


def test_a_heading_over_the_prices_is_no_ticker(study):
    take(study, ",Values,Values,Values,Values,Values\n" + trading(1).to_csv(), name="OAK.csv")
    assert list(rows(study, "banks").index) == ["OAK"]


def test_a_yields_open_high_low_and_close_are_no_share(study):
    assert not suggested(take(study, trading(1).to_csv(), name="Italy 5-Year Bond Yield.csv", fails=True))


@pytest.mark.parametrize("flags", [(), AS_PRICE, ("--as", "market_data.market_cap")])
@pytest.mark.parametrize(
    "headers", ["Otwarcie Najwyższy Najniższy Zamknięcie Wolumen", "Avaus Ylin Alin Päätös Vaihto"]
)
def test_one_shares_day_is_never_four_banks_and_the_advice_takes_its_close(study, headers, flags):
    output = take(
        study, trading(2).set_axis(headers.split(), axis=1).to_csv(), *flags, name="oak_d.csv", fails=True
    )
    assert len(suggested(output)) == 1
    paste(output)
    assert list(rows(study, "market_data").price.xs("OAK", level="bank_id")) == list(trading(2).close)


@pytest.mark.parametrize("seed", range(20))
def test_a_days_range_is_known_by_its_values_in_any_order_and_banks_are_not(seed):
    days = trading(seed).add_prefix("x").sample(frac=1, axis=1, random_state=seed)
    assert day_range(days).close == "xclose"
    assert day_range(pd.DataFrame({f"Bank {n}": trading(seed + n).close for n in range(5)})) is None


def test_returns_are_offered_as_returns_and_refused_as_prices(study):
    returns = pd.DataFrame({"OAK": trading(1).close, "YEW": trading(2).close}).pct_change()
    assert "OAK cannot be price" in take(study, returns.to_csv(), *AS_PRICE, fails=True)
    output = take(study, returns.to_csv(), fails=True)
    assert [words[-1] for words in suggested(output)] == ["market_data.total_return"]
    paste(output)
    assert list(rows(study, "market_data").total_return.unstack().YEW) == approx(returns.YEW[1:])


@pytest.mark.parametrize(
    ("values", "target"),
    [
        (trading(1).close, "market_data.total_return"),
        (100 * trading(1).close.pct_change(), "market_data.total_return"),
        (trading(1).close.pct_change().abs(), "market_data.market_cap"),
        (trading(1).close.diff(), "cds_spreads.spread_bp"),
        (100 * trading(1).close, "market_indicators.rate_5y_pct"),
    ],
)
def test_values_that_cannot_be_the_quantity_are_refused(study, values, target):
    assert "cannot be" in take(study, values.rename("OAK").to_csv(), "--as", target, fails=True)


@pytest.mark.parametrize(
    "text",
    [
        "Quarter,UK real GDP,UK unemployment rate\n2025Q1,600,4.5\n2025Q2,590,5\n",
        "Date,1Y,5Y\n2022-06-13,4,4.2\n2022-06-14,4.1,4.3\n",
        "Date,Symbol,Volume\n2022-06-13,OAK,900\n2022-06-14,OAK,800\n",
        "Date,OAK\n2022-03-31,900\n2022-06-30,910\n2022-09-30,920\n",
        "Date,USD,SEK\n2022-06-13,1.1,10\n2022-06-14,1.1,10.1\n",
    ],
)
def test_what_is_no_share_gets_no_command_for_one(study, text):
    output = take(study, text, name="OAK.csv", fails=True)
    assert not suggested(output) and ("scenarios.csv" in output) == ("GDP" in text)


def test_a_sheet_is_offered_as_what_its_title_says(study):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for title in ("Prices", "Market values", "Volume"):
            trading(1).close.rename("OAK").to_excel(writer, sheet_name=title)
    offers = suggested(take(study, book.getvalue(), name="banks.xlsx", fails=True))
    assert {words[-1]: words[-3] for words in offers} == {
        "Prices": "market_data.price",
        "Market values": "market_data.market_cap",
    }


def test_rows_of_another_market_are_left_out_or_their_column_is_named(study):
    text = "Symbol,Series,Date,Close Price\nOAK,EQ,2022-06-13,500\nOAK,BL,2022-06-13,510\n"
    assert "column Board is EQ and BL" in take(study, text.replace("Series", "Board"), *AS_PRICE, fails=True)
    take(study, text, *AS_PRICE)
    assert rows(study, "market_data").price.item() == 500


def test_the_treasurys_curve_is_freds_series_and_its_real_curve_is_refused(study):
    take(
        study,
        'Date,"1.5 Month","3 Mo","5 Yr","10 Yr"\n06/07/2022,,1.26,2.99,2.98\n06/06/2022,,1.2,3.03,N/A\n',
    )
    take(study, "observation_date,DGS10\n2022-06-06,3.04\n2022-06-07,2.98\n")
    rates = rows(study, "market_indicators").loc["2022-06-06"]
    assert (rates.rate_3m_pct, rates.rate_5y_pct, rates.rate_10y_pct) == (1.2, 3.03, 3.04)
    assert "real yield" in take(
        study, "Date,5 YR,7 YR,10 YR,20 YR,30 YR\n06/07/2022,0,0,0.2,0.5,0.6\n", fails=True
    )


@pytest.mark.parametrize("flags", [(), ("--as", "cds_spreads.spread_bp")])
@pytest.mark.parametrize("header", ["Remarks", "Trader says", "CDS desk"])
def test_a_column_of_remarks_is_passed_over(study, header, flags):
    text = f"Date,OAK,{header},YEW\n2022-06-13,80,thin,50\n2022-06-14,81,,51\n2022-06-15,82,roll 2,52\n"
    assert f"Passed over: {header}" in take(study, text, *flags, name="cds.csv")
    assert rows(study, "cds_spreads").spread_bp.groupby("bank_id").max().to_dict() == {"OAK": 82, "YEW": 52}


COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Crédit") for form in ("NFC", "NFD"))


@pytest.mark.parametrize(("first", "second"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_both_forms_of_an_accent_are_one_bank(study, first, second):
    take(study, f"date,bank_id,price\n2022-06-13,{first},5\n2022-06-14,{second},6\n")
    take(study, f"Date,{second}\n2022-06-15,7\n", *AS_PRICE)
    take(study, f"Date,{first},{second}\n2022-06-15,80,\n2022-06-16,,81\n", name="cds.csv")
    assert list(rows(study, "banks").index) == [first] and len(rows(study, "market_data")) == 3
    study.write("banks", f"bank_id\n{first}\n{second}\n")
    study.write("market_data", f"date,bank_id,price\n2022-06-13,{second},5\n")
    inputs, settings = study.study.inputs, study.study.settings.inputs
    banks = canonical.load(inputs, INPUTS["banks"], settings).rows
    market = canonical.load(inputs, INPUTS["market_data"], settings, banks).rows
    assert list(banks.bank_id) == list(market.bank_id) == [first]


def test_an_import_that_was_killed_before_its_notes_writes_them_the_next_time(study):
    text = "Date,OAK CDS EUR SR 5Y Corp\n2022-06-13,80\n"
    take(study, text)
    whole = files(study)
    (study.root / "inputs" / ".series.json").unlink()
    take(study, text)
    assert files(study) == whole


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "flags", "day", "right"),
    [
        ("32-alpha-vantage/ALDR.csv", (), "11", {"price": 50.6, "total_return": -0.007843, "split_ratio": 2}),
        ("32-alpha-vantage/daily_adjusted_ALDR.csv", (), "11", {"price": 50.6, "split_ratio": 2}),
        ("37-nasdaq-history/ALDR.csv", (), "05", {"price": 50.5}),
        ("40-tiingo-split/ALDR.csv", (), "08", {"price": 102}),
        ("43-nse-series/ALDR.csv", (), "04", {"price": 500}),
        ("43-nse-series/ALDR.csv", (*AS_PRICE, "--column", "Close Price"), "04", {"price": 500}),
    ],
)
def test_vendors_downloads(study, file, flags, day, right):
    study("import", shared(f"cases/{file}"), *flags)
    found = rows(study, "market_data").loc[f"2024-03-{day}", "ALDR"]
    assert found[list(right)].to_dict() == approx(right, abs=1e-6)


@pytest.mark.slow
def test_kronor_at_the_ecbs_rates(study):
    study.configure('currency = "EUR"')
    study("import", shared("cases/47-kronor/balance_sheets.csv"), shared("samples/ecb/eurofxref-hist.zip"))
    books = rows(study, "balance_sheets").loc["2020-12-31", "BRCH"]
    assert (books.total_assets, books.book_equity) == (50_000, 2_500)
