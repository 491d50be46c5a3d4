"""Are the rows a share's trading days? A volatility takes each return for one day's."""

from collections.abc import Iterator

import numpy as np

from stress_assets.models.quality.finding import Finding, Share, median, runs

_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONDAY, _FRIDAY, _SATURDAY, _SUNDAY = 0, 4, 5, 6
_SUNDAY_COUNTRIES = {
    *("ae", "bd", "bh", "eg", "il", "iq", "ir", "jo", "kw", "np", "om", "ps", "qa", "sa"),
    *("are", "bgd", "bhr", "egy", "isr", "irq", "irn", "jor", "kwt", "npl", "omn", "pse", "qat", "sau"),
    *("uae", "united arab emirates", "bangladesh", "bahrain", "egypt", "israel", "iraq", "iran", "jordan"),
    *("kuwait", "nepal", "oman", "palestine", "qatar", "saudi arabia"),
}
_SUNDAY_EXCHANGES = (".TA", ".SR", ".QA", ".KW", ".CA", ".AE")
_WEEK_APART, _LONG_GAP = 5, 14
"""In calendar days."""
_STALE, _FROZEN = 5, 10
"""Days running without a move. In the shares of large banks, even at a few cents, there are at most four."""


def _spacing(share: Share) -> Iterator[Finding]:
    gaps = np.diff(share.days).astype(float)
    sparse = np.zeros(gaps.shape, dtype=bool)
    for first, last in runs(gaps >= _WEEK_APART):
        if last - first >= 2:
            sparse[first : last + 1], apart = True, median(gaps[first : last + 1])
            kind = "weekly" if apart < 12 else "monthly" if apart < 45 else "quarterly"
            cause = f"Its rows are {apart:.0f} days apart, so they are {kind} and their returns no day's."
            yield share.finding("not_daily", first, last + 1, cause, "returns")
    for day in (np.flatnonzero((gaps > _LONG_GAP) & ~sparse) + 1).tolist():
        cause = f"It has no row for {gaps[day - 1] - 1:.0f} days before, so the return covers them all."
        yield share.finding("gap", day, day, cause, None)
    for quarter in share.quarters:
        within = slice(quarter.start, quarter.stop - 1)
        own = gaps[within][~sparse[within] & (gaps[within] <= _LONG_GAP)]
        # Five trading days a week are 1.4 days apart.
        if own.size >= 10 and own.mean() > 2.1:
            cause = (
                f"It has rows for {1.4 / own.mean():.0%} of the weekdays, which overstates its volatility."
            )
            yield share.finding("not_daily", quarter.start, quarter.stop - 1, cause, None)


def _filled(share: Share, quarter: slice, weekday: np.ndarray, still: np.ndarray) -> Iterator[Finding]:
    """A day of the week on which the share has rows and never moves, or weeks of seven days."""
    rows, repeats = np.bincount(weekday, minlength=7), np.bincount(weekday, still, minlength=7)
    enough = np.where(np.arange(7) >= _SATURDAY, 1, 5)
    idle = (rows >= enough) & (repeats >= 0.9 * rows)
    if (rows >= 2).all() and not idle.any():
        idle = np.arange(7) >= _SATURDAY
        why = "It has rows for all seven days of the week, and no exchange trades on all."
    elif idle.any() and not still[1:].all():
        names = " and ".join(f"{_DAY_NAMES[day]}s" for day in np.flatnonzero(idle))
        why = f"Its price never moves on {names}, so those days were filled in."
    else:
        return
    filled = np.flatnonzero(idle[weekday])
    first, cause = quarter.start + int(filled[0]), f"{why} That lowers its volatility."
    if filled.size >= 0.1 * weekday.size:
        yield share.finding("filled_days", quarter.start, quarter.stop - 1, cause, "returns", on=first)
    else:
        yield share.finding("filled_days", first, quarter.start + int(filled[-1]), cause, None)


def _shifted(share: Share, quarter: slice, weekday: np.ndarray) -> Iterator[Finding]:
    rows, country = np.bincount(weekday, minlength=7), share.country.strip().lower()
    if country in _SUNDAY_COUNTRIES or share.ticker.upper().endswith(_SUNDAY_EXCHANGES) or weekday.size < 5:
        return
    # Without a country's code, Sunday to Thursday may be the market's own week.
    for has, lacks, certain in ((_SUNDAY, _FRIDAY, len(country) in (2, 3)), (_SATURDAY, _MONDAY, True)):
        if rows[has] and not rows[lacks] and np.count_nonzero(rows) == 5:
            cause = (
                f"It has rows on {_DAY_NAMES[has]}s and none on {_DAY_NAMES[lacks]}s, as when a change of "
                "time zone has moved the dates by a day."
            )
            on = quarter.start + int(np.argmax(weekday == has))
            yield share.finding(
                "shifted_dates", quarter.start, quarter.stop - 1, cause, "returns" if certain else None, on
            )


def check(share: Share) -> Iterator[Finding]:
    yield from _spacing(share)
    weekday, still = (share.days.astype(int) + 3) % 7, share.log_return == 0
    for quarter in share.quarters:
        if (weekday[quarter] >= _SATURDAY).any() or still[quarter].sum() >= 5:
            yield from _filled(share, quarter, weekday[quarter], still[quarter])
            yield from _shifted(share, quarter, weekday[quarter])
    for first, last in runs(still):
        if last - first + 1 >= _STALE:
            cause = f"Its price stands still for {last - first + 1} days, as when a halt is filled in."
            # A price that never moves has no volatility, and so no distance that rests on one.
            frozen = last - first + 1 >= _FROZEN and not still[1:].all()
            yield share.finding("stale_price", first, last, cause, "returns" if frozen else None)
