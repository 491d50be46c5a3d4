"""FRED's daily Treasury and Baa yields."""

from datetime import date, timedelta
from pathlib import Path

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, PassingError, csv_rows
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import Source, Visit, address, without_login
from stress_assets.fetching.web import Request
from stress_assets.text.quarters import first_day, shift
from stress_assets.text.wording import listed

SERIES = ("DGS3MO", "DGS5", "DGS10", "DBAA")
_EARLIER_QUARTERS = 16
"""The rate model needs the yields at which a bank bought what it holds."""
_LATE = timedelta(days=10)
_OVERLAP = timedelta(days=21)
"""Enough days for an import to see that the rows are daily, even if none is new."""


def _last_day(path: Path) -> date:
    rows = csv_rows(path)
    if not path.read_bytes().endswith(b"\n"):
        raise PassingError("the answer is cut off within a row")
    try:
        return date.fromisoformat(rows[-1][0])
    except ValueError:
        raise FetchError("the answer has no row of a date and a yield") from None


def _address(visit: Visit, series: str, start: date) -> str:
    return address(visit.wanted.hosts.fred, f"/graph/fredgraph.csv?id={series}&cosd={start}")


def _series(visit: Visit, series: str) -> Answer:
    start = first_day(shift(visit.since, -_EARLIER_QUARTERS))
    subject = f"{series} since {start}"
    if held := visit.held(subject):
        start = max(start, _last_day(held) - _OVERLAP)
    # FRED often leaves a caller whose name it does not know without an answer.
    answer = visit.get(
        Request(_address(visit, series, start), f"{series}.csv", subject, _last_day, as_httpx=True)
    )
    if (last := _last_day(visit.downloads.path(answer))) < clock.now().date() - _LATE:
        visit.notes.append(f"{series} ends on {last}, and may be cut off. The next fetch goes on from there.")
    return answer


def _by_hand(visit: Visit) -> str:
    start = first_day(shift(visit.since, -_EARLIER_QUARTERS))
    return listed([without_login(_address(visit, each, start)) for each in SERIES])


def _download(visit: Visit) -> Batch:
    return Batch(source=visit.source, answers=[_series(visit, each) for each in visit.in_turn(SERIES)])


SOURCE = Source(
    "fred",
    "FRED",
    "Daily Treasury and Baa yields, from the St. Louis Fed's FRED.",
    ("market_indicators",),
    lambda wanted: wanted.tickers or wanted.takes_insured_banks,
    _download,
    _by_hand,
)
