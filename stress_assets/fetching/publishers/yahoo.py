"""Daily prices from Yahoo Finance, through the optional package yfinance."""

from json import JSONDecodeError
from pathlib import Path

import pandas as pd

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, MissingError, PassingError
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import Source, Visit
from stress_assets.fetching.web import Request, with_retries
from stress_assets.text.quarters import first_day
from stress_assets.text.wording import listed

INDEX = "^GSPC"


def _history(ticker: str, since: str) -> pd.DataFrame:
    """The whole of it, since each dividend and split restates every earlier day."""
    try:
        import yfinance
        from yfinance.exceptions import YFDataException, YFRateLimitError, YFTickerMissingError
    except ImportError:
        raise FetchError('prices need the package yfinance: pip install "bankstress[yahoo]"') from None
    # By default it hides a time-out, and answers as it does for a share that is delisted.
    usual, yfinance.config.debug.hide_exceptions = yfinance.config.debug.hide_exceptions, False
    try:
        return yfinance.Ticker(ticker).history(start=str(first_day(since)), auto_adjust=False, actions=True)
    except YFTickerMissingError as fault:
        if "status_code" in str(fault):
            raise PassingError(f"yfinance got no answer ({fault})") from None
        return pd.DataFrame()
    except (YFRateLimitError, YFDataException, OSError, JSONDecodeError) as fault:
        if getattr(getattr(fault, "response", None), "status_code", None) == 404:
            return pd.DataFrame()
        raise PassingError(f"yfinance got no answer ({fault})") from None
    except Exception as fault:
        # yfinance reads an undocumented service, and fails in any way when that changes.
        raise FetchError(f"yfinance failed ({type(fault).__name__}: {fault})") from None
    finally:
        yfinance.config.debug.hide_exceptions = usual


def _closes(history: pd.DataFrame) -> pd.DataFrame:
    """By the exchange's own days, without today's row, which is no close yet."""
    if history.empty:
        return history
    today = clock.now().astimezone(history.index.tz).date()
    days = pd.Index(history.index.date, name="Date")
    return history.set_axis(days)[days < today]


def _prices(visit: Visit, ticker: str) -> Answer:
    def write(target: Path) -> None:
        closes = _closes(with_retries(lambda: _history(ticker, visit.since)))
        if closes.empty:
            raise MissingError(
                f"yfinance gives no prices for {ticker}. If Yahoo does not know the ticker, take it out "
                "of tickers under [fetch]"
            )
        closes.assign(Ticker=ticker).to_csv(target, lineterminator="\n")

    url = f"yfinance:{ticker}?start={first_day(visit.since)}"
    return visit.receive(Request(url, f"{ticker}.csv", ticker), write)


def _download(visit: Visit) -> Batch:
    answers = []
    for ticker in visit.in_turn([INDEX, *visit.wanted.tickers]):
        try:
            answers.append(_prices(visit, ticker))
        except MissingError as error:
            if ticker == INDEX:
                raise
            if ticker in visit.earlier():
                visit.notes.append(
                    f"It has no prices for {ticker}, which may be delisted. Those stored stay."
                )
            else:
                visit.faults.append(str(error))
    return Batch(source=visit.source, answers=answers)


SOURCE = Source(
    "yahoo",
    "Yahoo",
    "The listed banks' daily share prices and the S&P 500, from Yahoo Finance.",
    ("banks", "market_data", "market_indicators"),
    lambda wanted: wanted.tickers,
    _download,
    lambda visit: f"the daily prices of {listed([INDEX, *visit.wanted.tickers], 12)} from any vendor",
    is_by_bank=True,
)
