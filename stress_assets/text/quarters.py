"""Calendar quarters. Everywhere but in Dagster's partition keys they are text such as `2008Q3`,
which sorts in time order."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

from stress_assets.errors import StudyError

_QUARTER = re.compile(r"\s*([12]\d{3})[ -]?Q([1-4])\s*", re.IGNORECASE)


def parse_quarter(text: str) -> str:
    """The canonical spelling of a quarter that a user typed."""
    match = _QUARTER.fullmatch(text)
    if not match:
        raise StudyError(f"'{text}' is not a quarter. Write it as 2008Q3.")
    return f"{match[1]}Q{match[2]}"


def parse_range(text: str) -> list[str]:
    """The quarters of `2008Q3`, of `2008Q1..2009Q4`, or of several such with commas between."""
    quarters = set()
    for part in text.split(","):
        first, dots, last = part.partition("..")
        first, last = parse_quarter(first), parse_quarter(last if dots else first)
        if first > last:
            raise StudyError(f"The range {part} runs backwards. Write it as {last}..{first}.")
        quarters.update(quarter_range(first, last))
    return sorted(quarters)


def parse_quarters(given: str | Iterable[object] | None) -> list[str] | None:
    """The quarters of such a text, or of a list of them. `None` stays, and stands for all."""
    if given is None:
        return None
    parts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if quarters := {quarter for part in parts for quarter in parse_range(str(part))}:
        return sorted(quarters)
    raise StudyError("The list of quarters is empty. Leave it out to get them all.")


@cache
def ordinal(quarter: str) -> int:
    """Quarters since the year 0."""
    return int(quarter[:4]) * 4 + int(quarter[5]) - 1


@cache
def from_ordinal(number: int) -> str:
    year, index = divmod(number, 4)
    return f"{year:04d}Q{index + 1}"


def shift(quarter: str, by: int) -> str:
    return from_ordinal(ordinal(quarter) + by)


def quarter_range(first: str, last: str) -> list[str]:
    return [shift(first, step) for step in range(ordinal(last) - ordinal(first) + 1)]


def spanning(trading_days: int) -> int:
    """Quarters that are sure to hold this many trading days, holidays and closures allowed for."""
    return -(-trading_days // 55)


def quarter_of(day: date) -> str:
    return f"{day.year}Q{(day.month + 2) // 3}"


def first_day(quarter: str) -> date:
    return date(int(quarter[:4]), 3 * int(quarter[5]) - 2, 1)


def last_day(quarter: str) -> date:
    return first_day(shift(quarter, 1)) - timedelta(days=1)


def runs(quarters: Iterable[str]) -> list[list[str]]:
    """The quarters in order, divided wherever one is left out."""
    found: list[list[str]] = []
    for quarter in sorted(set(quarters)):
        if found and shift(found[-1][-1], 1) == quarter:
            found[-1].append(quarter)
        else:
            found.append([quarter])
    return found


def describe(quarters: Iterable[str]) -> str:
    """Quarters as a short list of ranges: `2008Q1..2008Q3, 2010Q1`."""
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in runs(quarters))
