"""One-dimensional root finding for many equations at once."""

from collections.abc import Callable

import numpy as np

from stress_assets.models.arrays import Floats

_MAX_STEPS = 200


def rising_root(
    equation: Callable[..., tuple[Floats, Floats]], start: Floats, low: Floats, high: Floats, *data: Floats
) -> Floats:
    """The x in [low, high] at which `equation(x, *data)`, a value and its slope, turns from − to +.

    Newton's method, with bisection wherever a step would leave the bracket or fails to shrink. Each
    element stops on its own, so its result does not depend on its neighbours. NaN where none settled.
    """
    root = np.full(start.shape, np.nan)
    active = np.arange(start.size)
    x, last_step = start, high - low
    for _ in range(_MAX_STEPS):
        if not active.size:
            break
        value, slope = equation(x, *data)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        trusted = np.abs(value) < slope * last_step
        newton = x - value / np.where(trusted, slope, 1.0)
        trusted &= (newton >= low) & (newton <= high)
        following = np.where(trusted, newton, 0.5 * (low + high))
        last_step = np.abs(following - x)
        settled = last_step <= np.where(trusted, 1e-9, 1e-15) * (1 + np.abs(x))
        root[active[settled]] = following[settled]
        settled |= np.isnan(following)
        x = following
        if settled.any():
            active, x, low, high, last_step, *rest = (
                array[~settled] for array in (active, x, low, high, last_step, *data)
            )
            data = tuple(rest)
    return root
