"""Are one bank's CDS quotes and filings in the unit of its others, and of the other banks'?"""

from collections.abc import Iterator, Mapping

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.quality.finding import Days, Finding, median, runs, times

_LEAST_BP = 3.0
"""The safest banks were quoted at 4 to 5 bp in 2007. In percent, a spread of 300 bp would be 3."""
_SWITCH, _SPIKE = np.log(40), np.log(4)
"""A thin contract that wakes up has jumped by a factor of 14, and stayed."""
_FILING_JUMP = np.log(300)
FILED = ("total_assets", "cet1_capital", "rwa")


def quotes(days: Days, spread_bp: Floats, start: int, peers_bp: float) -> Iterator[Finding]:
    """The five-year quotes from position `start` on. `peers_bp` is the median bank's."""
    change = np.diff(np.log(spread_bp), prepend=np.nan)
    after = np.append(change[1:], np.nan)
    spikes = (np.abs(change) > _SPIKE) & (np.abs(change + after) < 0.15 * np.abs(change))
    for day in np.flatnonzero(spikes):
        cause = f"Its spread {times(change[day])} and is back on {days[day + 1]}."
        yield Finding("spread_spike", days[day], days[day], days[day], cause, "quotes")
    # Each switch moves the series to another unit. The right one is nearest to the other banks' spreads.
    unit = np.cumsum(np.where(np.abs(change) > _SWITCH, np.sign(change), 0))
    levels = {each: median(spread_bp[unit == each]) for each in np.unique(unit)}
    right = min(
        levels, key=lambda each: abs(np.log(levels[each] / (100 if np.isnan(peers_bp) else peers_bp)))
    )
    for first, last in runs((unit != right) & ~spikes):
        cause = f"Its spread is {spread_bp[first]:,.6g} here and {levels[right]:,.6g} at other times."
        yield Finding("spread_unit", days[first], days[first], days[last], cause, "quotes")
    level, first, last = median(spread_bp[start:][unit[start:] == right]), start, len(days) - 1
    if level < _LEAST_BP:
        cause = f"Its spread is typically {level:.2g} bp, so it is in percent or a fraction."
        yield Finding("spread_unit", days[first], days[first], days[last], cause, "quotes")
    elif spread_bp[unit == right].min() > 30 * peers_bp:
        cause = f"Its spread is typically {level:,.0f} bp, and the median bank's {peers_bp:,.0f}."
        yield Finding("spread_unit", days[first], days[first], days[last], cause, None)


def filings(days: Days, items: Mapping[str, Floats], today: np.datetime64) -> Iterator[Finding]:
    """A filing is wrong where an item is hundreds of times the bank's usual one, or a small part of it.
    It is in use until the next."""
    for name, amounts in items.items():
        known = np.flatnonzero(amounts > 0)
        size = np.log(amounts[known])
        agreeing = (np.abs(size[:, None] - size) < _FILING_JUMP).sum(axis=1)
        for index in (
            np.flatnonzero(np.abs(size - size[agreeing.argmax()]) > _FILING_JUMP) if known.size else ()
        ):
            day, usual = days[known[index]], amounts[known[agreeing.argmax()]]
            last = days[known[index + 1]] - 1 if index + 1 < known.size else today
            cause = f"It files {name} of {amounts[known[index]]:,.6g}, and {usual:,.6g} at other times."
            yield Finding("filing_unit", day, day, last, cause, "books")
