"""Two equations in two unknowns, for many banks at once, with proof where there is no solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats

_MAX_STEPS = 300
_CLOSE = 1e-5
"""A Newton step from this near leaves an error of about its square."""


class Residual(NamedTuple):
    value: Floats
    by_inner: Floats
    by_outer: Floats


class Pair(NamedTuple):
    inner: Floats
    outer: Floats
    exists: Flags


def solve_pair(
    equations: Callable[..., tuple[Residual, Residual]],
    inner: Floats,
    outer: Floats,
    low: Floats,
    high: Floats,
    *data: Floats,
    peaked: bool = False,
) -> Pair:
    """Solve `equations(inner, outer, *data)`, starting at these values, with `outer` in (low, high].

    The first residual rises in `inner`, so its zeros are a curve over `outer`. Along that curve the second
    is negative at `low` and rises, or if `peaked` rises and may then fall. Newton's method follows the
    curve inside a shrinking bracket. No solution exists if the second is still negative at its highest.
    Each element stops on its own; one that never does is NaN.
    """
    found = Pair(np.full(inner.shape, np.nan), np.full(inner.shape, np.nan), np.ones(inner.shape, dtype=bool))
    active, untried = np.arange(inner.size), np.ones(inner.shape, dtype=bool)
    for count in range(_MAX_STEPS):
        if not active.size:
            break
        first, second = equations(inner, outer, *data)
        onto_curve, tangent = -first.value / first.by_inner, -first.by_outer / first.by_inner
        correction = second.by_inner * onto_curve
        value, slope = second.value + correction, second.by_outer + second.by_inner * tangent
        off_curve = np.maximum(np.abs(first.value), np.abs(correction))
        # Off the curve the value is an extrapolation, whose sign must not move the bracket.
        certain = off_curve**2 < 0.02 * np.minimum(np.abs(value), 0.5) + 1e-15
        beyond = certain & ((value > 0) | ((slope < 0) & peaked))
        low, high = np.where(certain & ~beyond, outer, low), np.where(beyond, outer, high)
        untried &= ~beyond
        newton = outer - value / np.maximum(slope, 1e-100)
        inside = (newton >= low) & (newton <= high) & ((count < 12) | (count % 2 == 0))
        following = np.where(inside, newton, np.where(untried & (newton > high), high, 0.5 * (low + high)))
        step = np.where(certain | (inside & (off_curve < 0.5) & (count < 4)), following - outer, 0.0)
        reach = 1 + 0.5 * np.abs(inner)
        inner, outer = inner + np.clip(onto_curve + tangent * step, -reach, reach), outer + step

        on_curve = certain & (off_curve < _CLOSE)
        converged = on_curve & inside & (np.abs(value) < _CLOSE) & (np.abs(step) < _CLOSE)
        closed = certain & (high - low < 1e-10) & (on_curve | (value < -_CLOSE))
        impossible = closed & ~converged & (value < -1e-8)
        solved = (converged | closed) & ~impossible
        found.inner[active[solved]], found.outer[active[solved]] = inner[solved], outer[solved]
        found.exists[active[impossible]] = False
        going = ~(converged | closed | np.isnan(inner))
        if not going.all():
            active, inner, outer, low, high, untried, *rest = (
                array[going] for array in (active, inner, outer, low, high, untried, *data)
            )
            data = tuple(rest)
    return found
