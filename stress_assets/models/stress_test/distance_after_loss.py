"""How a bank's distance to default moves when a loss comes out of its market value."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Floats, Statuses, positive, scatter
from stress_assets.models.solvency.distance import STRUCTURAL, Assumptions, fit, simple_distance

_FAR = 40.0
"""Standard deviations beyond which a normal probability is zero in double precision."""


class Response(NamedTuple):
    before: Floats
    status: Statuses
    after: Callable[[Floats], Floats]
    """From each bank's remaining equity to its distance; NaN where none remains."""


def respond(
    measure: str, equity: Floats, equity_vol: Floats, debt: Floats, rate: Floats, assumptions: Assumptions
) -> Response:
    """Structural measures keep their volatility and find the assets that give the remaining equity.
    Simple ones keep the equity volatility, but `inverse_volatility` scales it with leverage."""
    if measure not in STRUCTURAL:

        def simple(remaining: Floats) -> Floats:
            remaining = np.where(remaining > 0, remaining, np.nan)
            gearing = (1 + debt / remaining) / (1 + debt / equity) if measure == "inverse_volatility" else 1
            return simple_distance(measure, remaining, equity_vol * gearing, debt)

        before = simple(equity)
        return Response(before, np.where(np.isnan(before), "invalid_input", "ok").astype(object), simple)

    model, horizon = assumptions.model(measure), np.full(equity.shape, assumptions.horizon)
    found = fit(model, equity, equity_vol, debt, rate, horizon)

    def gap(move: Floats, target: Floats, start: Floats, vol: Floats, *terms: Floats) -> Floats:
        return model.price(start + move * vol, vol, *terms).equity - target

    def structural(remaining: Floats) -> Floats:
        from scipy.optimize.elementwise import find_root

        alive = positive(remaining, found.vol)
        target, start, vol = (remaining / debt)[alive], found.log_level[alive], found.vol[alive]
        terms, reach = (rate[alive], horizon[alive]), _FAR * np.sqrt(horizon[alive])
        span = reach + np.abs(target - (equity / debt)[alive]) * np.exp(terms[0] * terms[1]) / vol
        highest = np.minimum(span, _FAR / np.minimum(vol, 1))
        root = find_root(
            gap, (-2 * span, highest), args=(target, start, vol, *terms), tolerances={"xatol": 1e-13}
        )
        # Where no level gives this equity, the bank is at the end of the range: failed, or riskless.
        move = np.where(root.success, root.x, np.where(root.f_bracket[0] > 0, -2 * span, highest))
        return scatter(alive, model.price(start + move * vol, vol, *terms).distance)

    return Response(found.distance, found.status, structural)
