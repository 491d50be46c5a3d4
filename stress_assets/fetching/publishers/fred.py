"""FRED's daily Treasury and Baa yields."""

from datetime import date, timedelta
from pathlib import Path

from stress_assets.fetching.answers import FetchError, PassingError, csv_rows
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import Source, Visit, address
from stress_assets.fetching.web import Request
from stress_assets.text.quarters import first_day, shift

SERIES = ("DGS3MO", "DGS5", "DGS10", "DBAA")
_EARLIER_QUARTERS = 16
"""The rate model needs the yields at which a bank bought what it holds."""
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


def _series(visit: Visit, series: str) -> Answer:
    start = first_day(shift(visit.since, -_EARLIER_QUARTERS))
    subject = f"{series} since {start}"
    if (held := visit.earlier().get(subject)) and visit.downloads.is_intact(held):
        start = max(start, _last_day(visit.downloads.path(held)) - _OVERLAP)
    url = address(visit.wanted.hosts.fred, f"/graph/fredgraph.csv?id={series}&cosd={start}")
    return visit.get(Request(url, f"{series}.csv", subject, _last_day))


def _download(visit: Visit) -> Batch:
    return Batch(source=visit.source, answers=[_series(visit, each) for each in visit.in_turn(SERIES)])


SOURCE = Source(
    "fred",
    "FRED",
    "Daily Treasury and Baa yields, from the St. Louis Fed's FRED.",
    ("market_indicators",),
    lambda wanted: wanted.tickers or wanted.takes_insured_banks,
    _download,
)
