import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.driver import Driver

pytestmark = pytest.mark.xdist_group("panel")
DAYS = pd.bdate_range("2020-01-01", "2020-06-26")
PRICES = 20 * np.exp(np.cumsum(np.random.default_rng(3).normal(0, 0.02, len(DAYS))))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    days = pd.DataFrame({"date": DAYS})
    study = Driver.of(
        tmp_path_factory.mktemp("panel") / "study",
        banks="bank_id\nPRICE\nVALUE\nTOTAL\n",
        market_data=pd.concat(
            [
                days.assign(bank_id="PRICE", price=PRICES),
                days.assign(bank_id="VALUE", market_cap=3 * PRICES[::-1]),
                days.assign(bank_id="TOTAL", price=PRICES, market_cap=50, total_return=0.01),
            ]
        ),
        balance_sheets="period_end,bank_id,total_assets,book_equity,shares_outstanding\n"
        "2020-03-31,PRICE,1100,100,5\n2020-06-30,PRICE,1274,100,\n2019-03-31,VALUE,900,100,\n",
        market_indicators="date,rate_10y_pct\n2020-04-01,-0.5\n",
        cds_spreads="date,bank_id,tenor_years,spread_bp\n2020-03-30,PRICE,5,80\n2020-04-02,PRICE,10,99\n",
    )
    study("run", "--select", "daily_cds", "--select", "distance_measures")
    return study


def column(study, name, bank):
    return study.sql(f"FROM daily_panel WHERE bank_id = '{bank}'").set_index("date")[name].sort_index()


def test_volatility_is_that_of_the_last_63_returns_and_needs_40(study):
    expected = pd.Series(np.log(PRICES)).diff().rolling(63, min_periods=40).std() * 252**0.5
    np.testing.assert_allclose(column(study, "equity_vol", "PRICE"), expected, rtol=1e-10)


def test_returns_come_from_the_best_source(study):
    sources = [column(study, "return_source", bank).iloc[-1] for bank in ("TOTAL", "PRICE", "VALUE")]
    assert sources == ["total_return", "price", "market_cap"]
    assert column(study, "log_return", "TOTAL").iloc[-1] == approx(np.log(1.01))


def test_liabilities_reach_the_filing_on_the_last_trading_day(study):
    liabilities = column(study, "liabilities", "PRICE")
    assert list(liabilities[["2020-03-31", "2020-04-01", "2020-06-26"]]) == approx([1000, 1002, 1174])
    assert column(study, "equity", "PRICE").iloc[-1] == approx(5 * PRICES[-1])


def test_filings_rates_and_quotes_expire(study):
    assert column(study, "liabilities", "VALUE").last_valid_index() == pd.Timestamp("2020-03-31")
    rates = column(study, "rate_5y_pct", "PRICE").dropna()
    assert (set(rates), rates.index[-1]) == ({-0.5}, pd.Timestamp("2020-05-15"))
    quotes = study.sql("FROM daily_cds")
    assert (set(quotes.spread_bp), quotes.date.max()) == ({80}, pd.Timestamp("2020-04-06"))


def test_a_missing_distance_names_what_it_lacks(study):
    rows = study.sql("FROM distance_measures WHERE measure = 'merton' AND date = '2020-06-26'")
    assert dict(zip(rows.bank_id, rows.status, strict=True)) == {
        "PRICE": "no_rate",
        "VALUE": "no_balance_sheet",
        "TOTAL": "no_balance_sheet",
    }
    assert rows.distance.isna().all()


def test_fallbacks_are_recorded(study):
    rules = set(study.sql("FROM ledger.warnings").rule)
    assert {"returns_from_market_cap", "nearest_tenor", "market_return_from_banks"} <= rules
