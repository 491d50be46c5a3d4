"""The volatility at which the assets implied by a window of equity values have that very volatility.

Iterating window by window inverts each day thousands of times. Here a day is inverted once at each of
the few nearby volatilities of a fixed lattice, rolling sums give each window's variance at those, and
the fixed point is interpolated. The lattice is made finer wherever that is in doubt.

Each inversion starts from the day before's, so a result's last digits depend on where the series begins.
Where the days are divided into periods, every period starts anew. A period's results are then the same to
the bit whether it is solved alone or with others, and the periods share the work on their common window.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import borrowing, compiled, innermost
from stress_assets.models.kernels.leland_toft import Firm, cds_spread, claims, firm, invert

DAYS_A_YEAR = 250
NO_PERIOD = -1
_STRIDE, _NODES = 64, 64 * 56
"""The search walks every 64th node, and halves that stride to refine."""
_SPACING, _LOWEST = 0.3 / _STRIDE, math.log(5e-7)
_SUM, _SQUARES, _WITH_MARKET, _LOG_VOL, _LAST_B, _B_BY_EQUITY = range(6)


class Lattice(NamedTuple):
    """Per node that has been visited, a slot with its latest window."""

    slot: NDArray[np.int64]
    last_day: NDArray[np.int64]
    log_assets: Floats
    """A ring per slot, indexed by day modulo the window."""
    state: Floats
    period: NDArray[np.int64]
    """By day, the first day of its period, or `NO_PERIOD`."""


@innermost
def _firm(days: Floats, day: int, vol: float) -> Firm:
    d = days[day]
    return firm(vol, d[1], d[2], d[3], d[4], d[5], d[6], d[7])


@innermost
def _log_assets(state: Floats, vol: float, day: int, days: Floats) -> float:
    """Invert the day's equity. Yesterday's slope nearly always brings b within one short Newton step."""
    f, equity = _firm(days, day, vol), days[day, 0]
    rise = equity / f.principal - days[day - 1, 0] / days[day - 1, 1]
    guess = state[_LAST_B] + state[_B_BY_EQUITY] * rise
    model, slope, _, _, _ = claims(guess, f)
    step = (equity - model) / slope
    near = abs(step) < 1e-2 * min(guess, vol)
    state[_LAST_B] = guess + step if near else invert(equity, f, guess + step, 1e-2)
    state[_B_BY_EQUITY] = f.principal / slope if guess > 0 and slope > 0 else 0.0
    return state[_LAST_B] + math.log(f.barrier)


@innermost
def _count(state: Floats, change: float, market: float, sign: float) -> None:
    state[_SUM] += sign * change
    state[_SQUARES] += sign * change * change
    state[_WITH_MARKET] += sign * change * market


@innermost
def _count_window(state: Floats, ring: Floats, opening: int, market: Floats) -> None:
    """The sums from nothing, over the window that begins with the day `opening`."""
    total = squares = with_market = 0.0
    here = opening % ring.size
    for day in range(opening + 1, opening + ring.size):
        here = here + 1 if here + 1 < ring.size else 0
        change = ring[here] - ring[here - 1]
        total += change
        squares += change * change
        with_market += change * market[day]
    state[_SUM], state[_SQUARES], state[_WITH_MARKET] = total, squares, with_market


@borrowing
def _advance(lattice: Lattice, slot: int, vol: float, day: int, days: Floats, market: Floats) -> None:
    """Move a node's window on to end with `day`."""
    ring, state, period = lattice.log_assets[slot], lattice.state[slot], lattice.period
    window, first = ring.size, lattice.last_day[slot] + 1
    opening = day - window + 1
    afresh = first <= opening or math.isnan(state[_SQUARES])
    rolling = not afresh and first > period[day]
    if afresh:
        first, state[:] = opening if period[opening] == NO_PERIOD else period[opening], 0.0
    for each in range(first, day + 1):
        if period[each] == each:
            state[_LAST_B] = state[_B_BY_EQUITY] = 0.0
        here = each % window
        if rolling:
            leaving = ring[here + 1 if here + 1 < window else 0] - ring[here]
            _count(state, leaving, market[each - window + 1], -1.0)
        ring[here] = _log_assets(state, vol, each, days)
        if rolling:
            _count(state, ring[here] - ring[here - 1], market[each], 1.0)
    if not rolling:
        _count_window(state, ring, opening, market)
    variance = (state[_SQUARES] - state[_SUM] ** 2 / (window - 1)) / (window - 2)
    state[_LOG_VOL], lattice.last_day[slot] = 0.5 * math.log(max(variance, 1e-300) * DAYS_A_YEAR), day


@borrowing
def _excess(lattice: Lattice, node: int, day: int, days: Floats, market: Floats) -> float:
    """ln of the window's volatility over the node's own."""
    if lattice.slot[node] < 0:
        lattice.slot[node] = lattice.slot[_NODES]
        lattice.slot[_NODES] += 1
        lattice.last_day[lattice.slot[node]] = -1
    slot, log_vol = lattice.slot[node], _LOWEST + node * _SPACING
    if lattice.last_day[slot] < day:
        _advance(lattice, slot, math.exp(log_vol), day, days, market)
    return lattice.state[slot, _LOG_VOL] - log_vol


@compiled
def _crossing(before: float, left: float, right: float, after: float) -> tuple[float, float]:
    """Where between 0 and 1 the cubic through values at −1, 0, 1 and 2 is zero, and a bound on how far off
    that may be: the distance between the zeros of the two parabolas."""
    bend, twist = (before - 2 * left + right) / 2, (after - 3 * right + 3 * left - before) / 6
    t = left / (left - right)
    for _ in range(3):
        error = left + t * (right - left + (t - 1) * (bend + (t + 1) * twist))
        t = min(max(t - error / (right - left + (2 * t - 1) * bend + (3 * t * t - 1) * twist), 0.0), 1.0)
    return t, abs(3 * twist * t * (1 - t) / (right - left))


@borrowing
def _fixed_point(
    lattice: Lattice, start: float, day: int, days: Floats, market: Floats, tolerance: float
) -> tuple[int, int, float]:
    """The nodes either side of the first fixed point that iteration from the volatility `start` would
    reach, and its place between them; NaN if there is none."""
    stride, low, high = _STRIDE, _STRIDE, _NODES - 3 * _STRIDE
    node = stride * int(min(max((math.log(start) - _LOWEST) / _SPACING, low), high) / stride)
    while node > low and _excess(lattice, node, day, days, market) <= 0:
        node -= stride
    while node < high and _excess(lattice, node + stride, day, days, market) > 0:
        node += stride
    while True:
        left, right = (
            _excess(lattice, node, day, days, market),
            _excess(lattice, node + stride, day, days, market),
        )
        if not left > 0 >= right:
            return node, node, math.nan
        before = _excess(lattice, node - stride, day, days, market)
        t, doubt = _crossing(before, left, right, _excess(lattice, node + 2 * stride, day, days, market))
        if stride == 1 or doubt * stride * _SPACING <= tolerance:
            return node, node + stride, t
        stride //= 2
        node += stride * (_excess(lattice, node + stride, day, days, market) > 0)


@borrowing
def _solve_days(
    lattice: Lattice,
    first: int,
    totals: Floats,
    days: Floats,
    market: Floats,
    tolerance: float,
    found: Floats,
) -> None:
    """Fill in `found` from the day `first`. `totals` are `_running_totals` from its window's opening."""
    window, slots = lattice.log_assets.shape[1], lattice.slot
    for step in range(totals.shape[1] - window + 1):
        day, closing = first + step, step + window - 1
        start = math.sqrt((totals[0, closing] - totals[0, step]) / (window - 1) * DAYS_A_YEAR)
        left, right, t = _fixed_point(lattice, start, day, days, market, tolerance)
        if math.isnan(t):
            continue
        f = _firm(days, day, math.exp(_LOWEST + (left + t * (right - left)) * _SPACING))
        one, other = lattice.state[slots[left]], lattice.state[slots[right]]
        b = invert(days[day, 0], f, (1 - t) * one[_LAST_B] + t * other[_LAST_B], 1e-5)
        mean = (totals[1, closing] - totals[1, step]) / (window - 1)
        spread = totals[2, closing] - totals[2, step] - (window - 1) * mean**2
        together = (1 - t) * (one[_WITH_MARKET] - mean * one[_SUM]) + t * (
            other[_WITH_MARKET] - mean * other[_SUM]
        )
        found[0, day], found[1, day], found[2, day] = f.vol, b, f.barrier
        found[3, day], found[4, day] = cds_spread(b, f, 5.0), together / spread if spread > 0 else 0.0


@borrowing
def _running_totals(days: Floats, market: Floats, opening: int, totals: Floats) -> None:
    """From `opening`: squared changes of ln(equity + principal), the market's returns and squares."""
    book = math.log(days[opening, 0] + days[opening, 1])
    book_squares = market_sum = market_squares = 0.0
    for step in range(totals.shape[1]):
        day = opening + step
        before, book = book, math.log(days[day, 0] + days[day, 1])
        book_squares += (book - before) ** 2
        market_sum += market[day]
        market_squares += market[day] ** 2
        totals[0, step], totals[1, step], totals[2, step] = book_squares, market_sum, market_squares


def solve(
    days: Floats,
    market: Floats,
    window: int,
    tolerance: float,
    period: NDArray[np.int64] | None = None,
    wanted: Sequence[tuple[int, int]] | None = None,
) -> Floats:
    """For each day from the first full window: σ, b, the barrier, the five-year spread and the assets' beta.

    A row of `days` is equity, principal, coupon, payout, rate, maturity, LGD and tax rate. `wanted` limits
    the work to some stretches of days, each a first and a last within one period.
    """
    found, slots = np.full((5, len(days)), np.nan), np.full(_NODES + 1, -1)
    slots[_NODES] = 0  # The number of slots in use.
    days, market = np.ascontiguousarray(days), np.array(market)
    lattice = Lattice(
        slots,
        np.empty(_NODES, np.int64),
        np.empty((_NODES, window)),
        np.empty((_NODES, 6)),
        np.full(len(days), NO_PERIOD) if period is None else period,
    )
    for first, last in [(window - 1, len(days) - 1)] if wanted is None else wanted:
        if first <= last:
            totals = np.empty((3, last - first + window))
            _running_totals(days, market, first - window + 1, totals)
            _solve_days(lattice, first, totals, days, market, tolerance, found)
    return found
