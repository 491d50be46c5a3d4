"""Is a jump in a share's price or value real? Real collapses come among other large moves, and by no round
factor. A glitch comes out of a calm, and reverses or is a split's or a unit's."""

from collections.abc import Iterator

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.quality.finding import Finding, Share, median, times

_NOTICED, _LARGE = np.log(1.28), np.log(1.45)
_UNITS = np.log([100, 1e3, 1e6, 1e9])
_SPLITS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
_CALM = 7
"""A jump out of a calm is this many times the largest move of the five days on either side."""
_TURMOIL = 0.2
"""And none of those moves is as large as this."""
_LONGEST_SPIKE = 5


def is_unit(change: float) -> bool:
    return bool(np.abs(abs(change) - _UNITS).min() < 0.2)


def _is_split(change: float, tolerance: float) -> bool:
    return bool(np.abs(abs(change) - _SPLITS).min() < tolerance)


def _noise(changes: Floats, first: int, last: int) -> float:
    around = np.append(changes[max(first - 5, 0) : first], changes[last + 1 : last + 6])
    return float(np.abs(np.nan_to_num(around)).max(initial=0))


def _out_of_a_calm(jump: float, noise: float) -> bool:
    return abs(jump) > _CALM * noise and noise < _TURMOIL


def _reversal(changes: Floats, day: int) -> int | None:
    """The day on which the jump is undone, if it is a glitch."""
    jump = changes[day]
    for end in range(day + 1, min(day + _LONGEST_SPIKE, len(changes) - 1) + 1):
        noise = max(_noise(changes, day, end), np.abs(np.nan_to_num(changes[day + 1 : end])).max(initial=0))
        undone = abs(jump + changes[end]) < max(0.1 * abs(jump), min(2 * noise, 0.3 * abs(jump)))
        if undone and (_out_of_a_calm(jump, noise) or (end == day + 1 and abs(jump) > np.log(3))):
            return end
    return None


def _wrong_side(share: Share, day: int) -> tuple[int, int]:
    """Of the stretches before and after a switch, the one whose value is further from book equity."""
    switches = [
        each
        for each in np.flatnonzero(np.abs(share.value_change) > 4).tolist()
        if is_unit(share.value_change[each])
    ]
    start = max((each for each in switches if each < day), default=0)
    stop = min((each for each in switches if each > day), default=len(share.days))
    yardstick = np.fmax(share.book_equity, 0.03 * share.total_assets)
    before, after = (
        abs(median(np.log(share.value / yardstick)[each])) for each in (slice(start, day), slice(day, stop))
    )
    return (start, day) if before > after else (day, stop - 1) if after > before else (day, day)


def _until_recount(share: Share, day: int) -> int:
    """The last day before the share count follows a split."""
    recount = share.value_change - share.price_change
    later = np.flatnonzero(np.abs(recount[day + 1 :] + share.price_change[day]) < 0.2)
    return day + int(later[0]) if later.size else len(share.days) - 1


def _price_jump(share: Share, day: int) -> Finding | None:
    """A large move of the price that is neither a spike nor a change of unit."""
    price, value, used = share.price_change[day], share.value_change[day], share.log_return[day]
    move, value_moves = f"Its price {times(price)}", abs(value - price) < 0.2 * abs(price)
    if abs(value) < 0.3 * abs(price) and abs(used) > 0.7 * abs(price):
        cause = f"{move} while its market value stays, so a split is taken for a return."
        return share.finding("missed_split", day, day, cause, "returns")
    if abs(used) < 0.3 * abs(price):
        cause = f"{move} by a split that total_return allows for and the market value does not."
        last = _until_recount(share, day)
        return share.finding("missed_split", day, last, cause, "prices") if value_moves else None
    noise, last = _noise(share.price_change, day, day), _until_recount(share, day)
    confirmed = last < len(share.days) - 1
    if not confirmed and not (_out_of_a_calm(price, noise) and _is_split(price, min(0.03 + noise, 0.08))):
        return None
    if confirmed:
        cause = f"{move}, and its share count later moves the other way: a split that the prices miss."
        looks_so = _is_split(price, 0.1) and abs(price) > _CALM / 2 * noise
        return share.finding("missed_split", day, last, cause, "prices") if looks_so else None
    cause = f"{move} between calm days, as in a split that the prices miss."
    # A market value that falls too speaks for a real loss, and a last day has no calm after it.
    if share.value_given[day] or abs(price) < np.log(1.8) or day + 2 >= len(share.days):
        return share.finding("missed_split", day, day, cause, None)
    return share.finding("missed_split", day, last if value_moves else day, cause, "prices")


def _count_jump(share: Share, day: int) -> Finding | None:
    """The market value jumps and the price does not."""
    count = share.value_change[day] - share.price_change[day]
    books = (
        share.book_equity[day] / share.book_equity[max(day - 70, 0)]
        if share.book_equity[max(day - 70, 0)] > 0
        else np.nan
    )
    if not share.value_given[day] and _is_split(count, 0.04) and abs(books - 1) < 0.15:
        cause = (
            f"Its share count {times(count)} while price and book equity stay, as when prices are restated "
            "for a split and the earlier counts are not. The market values before it are then off by as much."
        )
        return share.finding("share_count_jump", 0, day - 1, cause, "prices", on=day)
    if abs(count) > np.log(2.5):
        cause = (
            f"Its market value {times(count)} and its price does not, so the share count was stale or "
            f"is wrong."
        )
        return share.finding("share_count_jump", day, day, cause, None)
    return None


def _jump(share: Share, day: int) -> Finding | None:
    price, value, used = share.price_change[day], share.value_change[day], share.log_return[day]
    name, changes = (
        ("market value", share.value_change) if abs(value) > _NOTICED else ("return", share.log_return)
    )
    jump, name = changes[day], "price" if abs(changes[day] - price) < 0.05 else name
    if not abs(jump) > _NOTICED:
        return None
    if end := _reversal(changes, day):
        cause = (
            f"Its {name} {times(jump)} and is back on {share.days[end]}, as with a misprint or another unit."
        )
        return share.finding("spike", day, end, cause, "prices" if abs(jump) > _LARGE else None)
    if is_unit(jump) and abs(jump) > 2 * _CALM * _noise(changes, day, day):
        first, last = _wrong_side(share, day) if changes is share.value_change else (day, day)
        cause = f"Its {name} {times(jump)} in a day, as when the unit changes."
        return share.finding("unit_switch", first, last, cause, "prices", on=day)
    # A last return may hold what the shareholders got after the delisting.
    if abs(used) > abs(price) + _LARGE and not (day == len(share.days) - 1 and used < price):
        cause = f"Its total_return is {np.expm1(used):+.1%}, and its price moves {np.expm1(price):+.1%}."
        return share.finding("return_mismatch", day, day, cause, "returns")
    if abs(price) > np.log(1.4):
        return _price_jump(share, day)
    return _count_jump(share, day) if abs(value - price) > np.log(1.4) else None


def check(share: Share) -> Iterator[Finding]:
    explained = share.days[0] - 1
    recounts: set[np.datetime64] = set()
    for day in np.flatnonzero(np.fmax(np.abs(share.value_change), np.abs(share.log_return)) > _NOTICED):
        if share.days[day] <= explained or share.days[day - 1] in recounts:
            continue
        if finding := _jump(share, int(day)):
            yield finding
            explained = finding.last_date if finding.rule == "spike" else explained
            recounts |= {finding.last_date} if finding.rule == "missed_split" else set()
