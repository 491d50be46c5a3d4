"""Is a share's series in the right unit? Its market value is held against the bank's books."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stress_assets.models.quality.finding import Finding, Share, median

_TOO_HIGH, _HIGH = (15, 0.5), (10, 0.4)
"""Multiples of book equity and of total assets, both of which a value must pass. A card issuer can trade at
8 times its equity and 0.9 times its assets."""
_TOO_LOW, _LOW = 0.025, 0.06
"""Shares of book equity. A failing bank falls below them, so they apply to the value at the highest price
of the window."""
_THIN_EQUITY = 0.025
"""Below this share of assets, book equity is no yardstick for a low value."""


def _stretches(share: Share, quarter: slice) -> Iterator[slice]:
    """The quarter, cut where the value jumps, so that a part in another unit is judged on its own."""
    cuts = quarter.start + np.flatnonzero(np.abs(share.value_change[quarter]) > np.log(5))
    edges = sorted({quarter.start, *cuts.tolist(), quarter.stop})
    return (slice(start, stop) for start, stop in pairwise(edges))


def _below_peak(share: Share, days: slice) -> float:
    """The highest price so far, over the stretch's."""
    level = np.cumsum(np.nan_to_num(share.log_return[: days.stop]))
    return float(np.exp(level.max() - median(level[days])))


def _market_value(share: Share, days: slice) -> Finding | None:
    value, book, assets = (
        median(share.value[days]),
        share.book_equity[days.start],
        share.total_assets[days.start],
    )
    against = (
        f"Its market value is {value:,.6g}, against book equity of {book:,.6g} and assets of {assets:,.6g}"
    )
    yardstick, first, last = max(book, 0.02 * assets), days.start, days.stop - 1
    if value > _HIGH[0] * yardstick and value > _HIGH[1] * assets:
        certain = value > _TOO_HIGH[0] * yardstick and value > _TOO_HIGH[1] * assets
        likely = (
            "as when the value or the share count is not scaled to the study's unit"
            if value > 300 * yardstick
            else "as when prices are in pence or cents, or in another currency than the books"
        )
        return share.finding(
            "market_value_too_high", first, last, f"{against}, {likely}.", "prices" if certain else None
        )
    if (
        book > _THIN_EQUITY * assets
        and value < _LOW * book
        and (peak := value * _below_peak(share, days)) < _LOW * book
    ):
        likely = (
            "as when a count in thousands was taken for one of single shares, or the value is in billions"
            if value < 0.006 * book
            else "as when prices were divided by 100 once too often"
        )
        cause = f"{against}, and no fall in its price explains that, {likely}."
        return share.finding(
            "market_value_too_low", first, last, cause, "prices" if peak < _TOO_LOW * book else None
        )
    return None


def _other_units(share: Share, quarter: slice) -> Iterator[Finding]:
    first, last = quarter.start, quarter.stop - 1
    if np.count_nonzero(~np.isnan(share.total_return[quarter])) >= 10:
        given, moved = (
            median(np.abs(share.total_return[quarter])),
            median(np.abs(share.price_change[quarter])),
        )
        if given > 20 * moved > 0 or 20 * given < moved or (given > 0.15 and not moved > 0.05):
            beside = "" if np.isnan(moved) else f", where its price moves {moved:.2g}"
            cause = f"Its total_return is typically {given:.2g} a day{beside}, so it is in another unit."
            yield share.finding("return_mismatch", first, last, cause, "returns")
    if (vol := median(share.implied_vol_pct[quarter])) < 2:
        cause = f"Its implied volatility is {vol:.2g} %, so it is a fraction."
        yield share.finding("implied_vol_unit", first, last, cause, "prices")


def check(share: Share) -> Iterator[Finding]:
    for quarter in share.quarters:
        yield from filter(None, (_market_value(share, days) for days in _stretches(share, quarter)))
        yield from _other_units(share, quarter)
