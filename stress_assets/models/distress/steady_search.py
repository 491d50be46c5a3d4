"""The calibration's search under the pull toward the anchor maturity.

The pull tilts the error's flat valley, so the interpolated error shows where its minima are. On real quotes
that surface is right to a percent or two, and four exact evaluations correct it around each minimum. Where
it is further off, as it is beside a close fit, the slower search of `spread_search` takes over.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from stress_assets.models.arrays import Floats
from stress_assets.models.distress.error_surface import Interpolated, axes_between, lowest_point
from stress_assets.models.distress.quoted_banks import QuotedBank
from stress_assets.models.distress.spread_search import Point, Search

_TRUSTED = 0.03
"""The most by which the interpolated error may be off."""
_REACH, _PROBE = 0.3, 0.1
"""In the log parameters: how far a correction holds, and the step that measures its slope."""
_POINTS = 25


def _lowest_near(search: Search, surface: Interpolated, centre: Floats, tilt: Floats) -> Floats:
    """The lowest point of the penalised surface times exp(tilt·move), on ever finer grids."""
    low, high = np.maximum(centre - _REACH, search.low), np.minimum(centre + _REACH, search.high)
    at = centre
    for reach in (_REACH, _REACH / 3, _REACH / 12, _REACH / 60):
        axes = axes_between(np.maximum(at - reach, low), np.minimum(at + reach, high), _POINTS)
        correction = np.outer(
            search.settings.penalty(axes[0]) * np.exp(tilt[0] * axes[0]), np.exp(tilt[1] * axes[1])
        )
        at = lowest_point(surface.errors(*axes) * correction, axes)
    return at


def _settle(search: Search, surface: Interpolated, start: Floats) -> bool:
    """Find the minimum near `start`, unless the surface proves untrustworthy there."""

    def miss(at: Floats) -> float:
        exact, interpolated = search.evaluate(at).error_bp, surface.errors(at[:1], at[1:]).item()
        return float(np.log(exact / interpolated)) if min(exact, interpolated) > 0 else np.inf

    centre = _lowest_near(search, surface, start, np.zeros(2))
    if not abs(at_centre := miss(centre)) < _TRUSTED:
        return False
    tilt = np.array(
        [
            (miss(centre + step) - at_centre) / step.sum() if step.any() else 0.0
            for step in search.steps(centre, _PROBE)
        ]
    )
    if not np.abs(tilt).max() * _PROBE < _TRUSTED:
        return False
    search.evaluate(_lowest_near(search, surface, centre, tilt))
    return True


def _rivals(values: Floats, axes: list[Floats]) -> list[Floats]:
    """The local minima that the surface's own error could make the lowest, lowest first."""
    rows, columns = np.nonzero(
        (values == scipy.ndimage.minimum_filter(values, 9, mode="nearest"))
        & (values <= values.min() * (1 + _TRUSTED))
    )
    found: list[Floats] = []
    for index in np.argsort(values[rows, columns], kind="stable"):
        point = np.array([axes[0][rows[index]], axes[1][columns[index]]])
        if all(np.abs(point - other).max() > _REACH for other in found):
            found.append(point)
    return found[:3]


def best_fit(banks: Sequence[QuotedBank], surface: Interpolated, low: Floats, high: Floats) -> Point:
    """The best point between `low` and `high`, which hold ln maturity and ln LGD."""
    settings, axes = banks[0].settings, axes_between(low, high)
    errors = surface.errors(*axes)
    unpulled = lowest_point(errors, axes)
    if not settings.maturity_pull:
        return Search(banks, low, high).run(unpulled)
    starts, quick = _rivals(errors * settings.penalty(axes[0])[:, None], axes), Search(banks, low, high)
    if all(_settle(quick, surface, start) for start in starts):
        return quick.best
    # An exact fit beats any pull, and the interpolation's own error may hide it.
    apart = np.abs(unpulled - quick.best.at).max() > _REACH
    found = [Search(banks, low, high).run(start) for start in [quick.best.at, *[unpulled] * int(apart)]]
    return min(found, key=lambda point: point.objective)
