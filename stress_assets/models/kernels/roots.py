"""Newton's method inside a bracket, in one unknown and in two."""

import math
from collections.abc import Callable
from typing import Any

from stress_assets.models.kernels import inlined

Residuals = tuple[float, float, float, float, float, float]
"""Two residuals, each followed by its derivatives by the inner and by the outer unknown."""

_CLOSE = 1e-5
"""A Newton step from this near leaves an error of about its square."""
_LINEAR_RANGE = 0.5
"""The residuals are relative errors, and a tangent says little about one above 50 %."""
_SIGN_MARGIN = 0.02
"""A linear extrapolation errs by about the square of its length. Its sign is believed once that square is
below this share of its value, which leaves a factor of 50 for curvature."""
_ROUNDING = 1e-15
"""Lets the sign count as known at the root itself, where the value is zero."""
_OPENING_ITERATIONS = 4
"""From a good start, Newton's method in both unknowns at once needs about this many. During them the outer
unknown may move before the value's sign is known. Later it waits, as such moves do not narrow the bracket."""
_NEWTON_ITERATIONS = 12
"""A search that takes more is cycling or creeping, so from then on every other step bisects."""
_MAX_ITERATIONS = 300
"""Room to close a bracket by some 40 bisections, with several returns to the curve between them."""
_LEAST_SLOPE = 1e-100
"""Stands in for a slope that does not rise, and so sends Newton's step out of the bracket."""
_CLOSED_BRACKET = 1e-10
"""A bracket this narrow counts as a point."""
_NEGLIGIBLE = 1e-8
"""That point is a root unless the value there is below zero by more than this."""


@inlined
def rising_root(
    equation: Callable[[float, Any], tuple[float, float]],
    x: float,
    low: float,
    high: float,
    close: float,
    data: Any,
) -> float:
    """The x in [low, high] at which `equation`, a value and its slope, turns from − to +, or NaN.
    It bisects wherever a step would leave the bracket or fails to shrink, and stops after a Newton step
    below `close`, which leaves an error of about its square."""
    root, step = math.nan, high - low
    for _ in range(200):
        value, slope = equation(x, data)
        if math.isnan(value):
            break
        low, high = (x, high) if value < 0 else (low, x)
        newton = x - value / slope
        trusted = abs(value) < slope * step and low <= newton <= high
        following = newton if trusted else 0.5 * (low + high)
        x, step = following, abs(following - x)
        if step <= (close if trusted else 1e-15 * (1 + abs(x))):
            root = x
            break
    return root


@inlined
def _along_curve(residuals: Residuals) -> tuple[float, float, float, float, float]:
    """Reduce two equations to one, by extrapolating to the curve on which the first holds.

    It gives the change in the inner unknown that reaches the curve, the curve's tangent d inner/d outer, the
    second residual's value and slope along the curve, and how far either residual was extrapolated.
    """
    first, first_by_inner, first_by_outer, second, second_by_inner, second_by_outer = residuals
    onto_curve = -first / first_by_inner
    tangent = -first_by_outer / first_by_inner
    value = second + second_by_inner * onto_curve
    slope = second_by_outer + second_by_inner * tangent
    off_curve = max(abs(first), abs(second_by_inner * onto_curve))
    return onto_curve, tangent, value, slope, off_curve


@inlined
def _damped(step: float, start: float) -> float:
    """The step, cut to 1 plus half the size of its start, since a flat tangent would send it far astray."""
    longest = 1 + 0.5 * abs(start)
    return min(max(step, -longest), longest)


@inlined
def solve_pair(
    equations: Callable[[float, float, Any], Residuals],
    inner: float,
    outer: float,
    low: float,
    high: float,
    peaked: bool,
    data: Any,
) -> tuple[float, float, bool]:
    """Solve two equations from this start, with `outer` in (low, high]: both unknowns, NaN if they were not
    found, and whether a solution may exist.

    The first residual rises in `inner`, so its zeros are a curve over `outer`. Along that curve the second
    is negative at `low` and rises, or if `peaked` rises and may then fall. No solution exists if it is
    still negative at its highest.

    So this is `rising_root` along the curve, except that it does not wait to be exactly on it: each
    iteration moves `inner` toward the curve and, where that is safe, `outer` toward the root.
    """
    solved, exists, high_untested = False, True, True
    for iteration in range(_MAX_ITERATIONS):
        onto_curve, tangent, value, slope, off_curve = _along_curve(equations(inner, outer, data))
        if math.isnan(value):
            break

        # Narrow the bracket, unless the value's sign may be an error of the extrapolation.
        sign_known = off_curve**2 < _SIGN_MARGIN * min(abs(value), _LINEAR_RANGE) + _ROUNDING
        past_root = value > 0 or (peaked and slope < 0)
        if sign_known and past_root:
            high, high_untested = outer, False
        elif sign_known:
            low = outer

        # Aim at Newton's point, at the upper end to learn whether there is a root at all, or at the middle.
        newton = outer - value / max(slope, _LEAST_SLOPE)
        must_bisect = iteration >= _NEWTON_ITERATIONS and iteration % 2 == 1
        newton_holds = low <= newton <= high and not must_bisect
        if newton_holds:
            target = newton
        elif high_untested and newton > high:
            target = high
        else:
            target = 0.5 * (low + high)

        # Move along the curve if that is safe, and back onto it in any case.
        good_start = newton_holds and off_curve < _LINEAR_RANGE and iteration < _OPENING_ITERATIONS
        step = target - outer if sign_known or good_start else 0.0
        inner += _damped(onto_curve + tangent * step, inner)
        outer += step

        # Stop when Newton's method has converged, or the bracket has closed on a root or on none.
        if sign_known and newton_holds and max(off_curve, abs(value), abs(step)) < _CLOSE:
            solved = True
            break
        verdict_clear = off_curve < _CLOSE or value < -_CLOSE
        if sign_known and high - low < _CLOSED_BRACKET and verdict_clear:
            solved = exists = value > -_NEGLIGIBLE
            break
    return (inner, outer, True) if solved else (math.nan, math.nan, exists)
