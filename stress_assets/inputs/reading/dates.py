"""Dates and quarters as people write them. The order of day and month is decided for a column."""

import re
from calendar import monthrange
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

import pandas as pd
from dateutil import parser

from stress_assets.inputs.reading.numbers import ascii_digits
from stress_assets.text.quarters import last_day

_TIME = r"(?:[ T]+\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d{{1,2}})[-/.](\d{{1,2}}){_TIME}")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?")
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?")
_EITHER_WAY = re.compile(rf"(\d{{1,2}})[-/.] ?(\d{{1,2}})[-/.] ?(\d{{4}}|\d\d){_TIME}")
_QUARTERS = (
    re.compile(r"(?P<year>\d{4})[-/.:_ ]*Q(?P<number>[1-4])", re.IGNORECASE),
    re.compile(r"Q(?P<number>[1-4])[-/.:_' ]*(?P<year>\d{4}|\d\d)", re.IGNORECASE),
    re.compile(r"(?P<number>[1-4])Q[-/.:_' ]*(?P<year>\d{4}|\d\d)", re.IGNORECASE),
)
_MONTHS = ("%Y-%m", "%Y/%m", "%YM%m", "%Y-M%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%Y", "%Y-%b", "%Y %b", "%Y%b")
_LIKE_A_MONTH = re.compile(
    r"(19|20)\d\d([-/M]|-M)\d\d|\d\d/\d{4}|[A-Za-z]{3,9}[- ]\d{4}|\d{4}[- ]?[A-Za-z]{3}"
)
_EXCEL_EPOCH = date(1899, 12, 30)
ORDERS = ("dmy", "mdy", "ymd")


def _day(year: str, month: str, day: str) -> date | None:
    """Two digits are a year from 1969 to next year."""
    if len(day) > 2 or len(year) == 1:
        return None
    try:
        century = 0 if len(year) > 2 else 1900 if int(year) >= 69 else 2000
        found = date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return found if 1900 <= found.year <= (date.today().year + 1 if len(year) == 2 else 2200) else None


def _with_month_name(text: str) -> date | None:
    try:
        # Two defaults show up a date that lacks its day or its year.
        first, second = (
            parser.parse(
                text, default=datetime(year, 1, year % 27), ignoretz=True, dayfirst=not text[:4].isdigit()
            )
            for year in (2000, 2004)
        )
    except (ValueError, OverflowError):
        return None
    return first.date() if first == second and first.year >= 1900 else None


def _month_end(text: str) -> date | None:
    for layout in _MONTHS:
        with suppress(ValueError):
            month = datetime.strptime(text, layout)
            return _day(str(month.year), str(month.month), str(monthrange(month.year, month.month)[1]))
    return None


def plain_date(text: str) -> date | None:
    """The date, if `text` is one that can be read one way only. A month or quarter stands for its last
    day."""
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _day(*match.groups())
    if match := _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(match[1]))
    for pattern in _QUARTERS:
        if match := pattern.fullmatch(text):
            start = _day(match["year"], "1", "1")
            return last_day(f"{start.year}Q{match['number']}") if start else None
    if _LIKE_A_MONTH.fullmatch(text):
        return _month_end(text)
    named = len(text) < 40 and re.search(r"[A-Za-z]{3}", text) and re.search(r"\d", text)
    return _with_month_name(text) if named else None


def looks_like_date(text: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(text) or plain_date(text))


def in_order(texts: Iterable[str], order: str) -> dict[str, date]:
    found = {}
    for text in texts:
        if match := _EITHER_WAY.fullmatch(text):
            parts = dict(zip(order, match.groups(), strict=True))
            if day := _day(parts["y"], parts["m"], parts["d"]):
                found[text] = day
    return found


def parse_dates(cells: pd.Series, undecided: Callable[[str], str]) -> pd.Series:
    """The cells' dates, NaT where there is none.

    One order of day, month and year must explain every cell that any order does. If several do and differ,
    or none does, `undecided` gets a cell that shows it, and returns the order.
    """
    codes, distinct = pd.factorize(cells)
    distinct = ascii_digits(pd.Series(distinct, dtype="str")).tolist()
    days = {text: day for text in distinct if (day := plain_date(text))}
    others = [text for text in distinct if text not in days]
    readings = {order: in_order(others, order) for order in ORDERS}
    if readable := [text for text in others if any(text in each for each in readings.values())]:
        whole = [order for order in ORDERS if len(readings[order]) == len(readable)]
        if "dmy" in whole and all("." in text for text in readable):
            whole = ["dmy"]
        if whole:
            open_cells = [text for text in readable if len({readings[order][text] for order in whole}) > 1]
        else:
            open_cells = [text for text in readable if text not in max(readings.values(), key=len)]
        days |= readings[undecided(open_cells[0]) if open_cells else whole[0]]
    parsed = pd.array([days.get(text) for text in distinct], dtype="datetime64[us]")
    return pd.Series(parsed.take(codes), cells.index)


_STAMP = r"^(\d{4}-\d\d-\d\d[ T](\d\d):\d\d)(?::[\d.]+)? ?(Z|UTC|[+-]00:?00)?$"


def exchange_days(cells: pd.Series, days: pd.Series, zone: str | None) -> pd.Series | None:
    """The days at the exchange, where the cells are moments in UTC. `None` if nothing tells.

    Midnight in Frankfurt is 23:00 UTC on the day before, and the close in New York 21:00 on the same day.
    Without a time zone, the days of the week tell which it is: the first kind has Sundays and no Fridays.
    """
    parts = cells.str.extract(_STAMP)
    in_utc, late = parts[2].notna(), pd.to_numeric(parts[1]) >= 10
    if zone and in_utc.any():
        moments = pd.to_datetime(parts[0].str.replace("T", " "), utc=True, errors="coerce")
        local = moments.dt.tz_convert(zone).dt.tz_localize(None).dt.normalize()
        return days.mask(in_utc & (parts[1] != "00"), local.astype(days.dtype))
    weekdays = set(days[late].dropna().dt.day_name())
    on_the_half_hour = parts[0][late].str.contains(":[03]0$").all()
    if weekdays & {"Saturday", "Sunday"} and "Friday" not in weekdays and on_the_half_hour:
        return days.mask(late, days + pd.Timedelta(days=1))
    return None if (late & in_utc).any() and "Friday" not in weekdays and on_the_half_hour else days
