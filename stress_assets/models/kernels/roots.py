"""Newton's method inside a bracket, in one unknown and in two."""

import math
from collections.abc import Callable
from typing import Any

from stress_assets.models.kernels import inlined

Residuals = tuple[float, float, float, float, float, float]
"""Two residuals, each followed by its derivatives by the inner and by the outer unknown."""

_CLOSE = 1e-5
"""A Newton step from this near leaves an error of about its square."""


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
    """
    solved, exists, untried = False, True, True
    for count in range(300):
        first, first_by_inner, first_by_outer, second, by_inner, by_outer = equations(inner, outer, data)
        onto_curve, tangent = -first / first_by_inner, -first_by_outer / first_by_inner
        value, slope = second + by_inner * onto_curve, by_outer + by_inner * tangent
        if math.isnan(value):
            break
        off_curve = max(abs(first), abs(by_inner * onto_curve))
        # Off the curve the value is an extrapolation, whose sign must not move the bracket.
        certain = off_curve**2 < 0.02 * min(abs(value), 0.5) + 1e-15
        if certain and (value > 0 or (peaked and slope < 0)):
            high, untried = outer, False
        elif certain:
            low = outer
        newton = outer - value / max(slope, 1e-100)
        inside = low <= newton <= high and (count < 12 or count % 2 == 0)
        following = newton if inside else high if untried and newton > high else 0.5 * (low + high)
        step = following - outer if certain or (inside and off_curve < 0.5 and count < 4) else 0.0
        reach = 1 + 0.5 * abs(inner)
        inner, outer = inner + min(max(onto_curve + tangent * step, -reach), reach), outer + step
        if certain and inside and max(off_curve, abs(value), abs(step)) < _CLOSE:
            solved = True
            break
        if certain and high - low < 1e-10 and (off_curve < _CLOSE or value < -_CLOSE):
            solved = exists = value > -1e-8
            break
    return (inner, outer, True) if solved else (math.nan, math.nan, exists)
