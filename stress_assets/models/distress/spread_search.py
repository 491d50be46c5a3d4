"""A deterministic search for the maturity and loss given default that fit a set of banks' CDS spreads.

One evaluation solves every day of every bank, so the search makes few. It fits each day's log spread and
log weight with a quadratic in the log parameters, moves to where those predict the least error, and
keeps the move only if the exact error falls: a trust-region method without derivatives. The error's valley
can have more than one dip, so the search ends by looking along it, each way.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from stress_assets.models.arrays import Floats
from stress_assets.models.distress.quoted_banks import QuotedBank

_STENCIL, _NEAR, _SETTLED = 0.15, 0.01, 1e-3
"""Distances in the log parameters: of the first points, of those that confirm a slope, and of a last step."""
_ALONG_VALLEY = 0.6
_MAX_EVALUATIONS = 60
_EXACT_BP = 1e-6
_LEAST_BP = 0.01
"""Added to a spread before its logarithm is taken."""


class Point(NamedTuple):
    at: Floats
    """ln maturity and ln LGD."""
    error_bp: float
    model: Floats
    weight: Floats
    objective: float
    """The error times the penalty on its maturity."""


def _terms(move: Floats) -> Floats:
    u, v = move.T
    return np.array([u, v, u * u, u * v, v * v]).T


class Search:
    def __init__(self, banks: Sequence[QuotedBank], low: Floats, high: Floats) -> None:
        """A parameter whose bounds are equal is fixed."""
        self.banks, self.low, self.high = banks, low, high
        self.settings = banks[0].settings
        self.observed = np.concatenate([bank.observed_bp for bank in banks])
        self.ends = np.cumsum([bank.observed_bp.size for bank in banks])
        self.points: list[Point] = []

    @property
    def best(self) -> Point:
        return min(self.points, key=lambda point: point.objective)

    def evaluate(self, at: Floats) -> Point:
        """The exact error: the mean over banks of √(Σ w·(model − observed)²/Σ w)."""
        maturity, lgd = np.exp(at)
        model, weight = np.hstack([bank.spreads(maturity, lgd) for bank in self.banks])
        starts = np.append(0, self.ends[:-1])
        squares, total = (
            np.add.reduceat(each, starts) for each in (weight * (model - self.observed) ** 2, weight)
        )
        errors = np.sqrt(squares[total > 0] / total[total > 0])
        error = float(errors.mean()) if errors.size else np.inf
        self.points.append(
            Point(at, error, model, weight, max(error, _EXACT_BP) * float(self.settings.penalty(at[0])))
        )
        return self.points[-1]

    def steps(self, centre: Floats, size: float) -> Floats:
        """A step along each parameter, to the side that has more room."""
        room = np.where(self.high - centre >= centre - self.low, self.high - centre, self.low - centre)
        return np.diag(np.clip(room, -size, size))

    def _proposal(self, best: Point, least: Floats | float, most: Floats | float) -> tuple[Floats, float]:
        """The move from `best`, within these limits, that the quadratics favour, and the share of its error
        that this saves."""
        from stress_assets.models.kernels import spread_error

        others = [point for point in self.points if point is not best]
        moves = np.array([point.at - best.at for point in others])
        # A quadratic is off by the cube of the distance, so near points count far more.
        trust = (np.hypot(*moves.T) + 2 * _NEAR) ** -3
        fit = np.linalg.pinv(_terms(moves) * trust[:, None], rtol=1e-9) * trust
        spreads = np.log([(point.model + _LEAST_BP) / (best.model + _LEAST_BP) for point in others])
        weights = np.log([(point.weight + 1e-12) / (best.weight + 1e-12) for point in others])
        shapes = np.ascontiguousarray(np.einsum("tp,kpd->kdt", fit, np.array([spreads, weights])))

        def squared_share(move: Floats) -> tuple[float, Floats]:
            found = spread_error.error(
                _terms(move), best.model, best.weight, shapes, self.observed, self.ends
            )
            (u, v), (share, by_u, by_v, by_uu, by_uv, by_vv) = move, found / best.error_bp
            slope = np.array([by_u + 2 * u * by_uu + v * by_uv, by_v + 2 * v * by_vv + u * by_uv])
            penalty = self.settings.penalty(best.at[0] + u) / self.settings.penalty(best.at[0])
            slope[0] += (
                share
                * 2
                * self.settings.maturity_pull
                * (best.at[0] + u - np.log(self.settings.maturity_anchor))
            )
            return (share * penalty) ** 2, 2 * share * penalty**2 * slope

        bounds = np.clip([np.full(2, least), np.full(2, most)], self.low - best.at, self.high - best.at)
        start = np.clip(0, *bounds)
        found = scipy.optimize.minimize(
            squared_share, start, jac=True, bounds=bounds.T, options={"ftol": 1e-9}
        )
        return found.x, 1 - np.sqrt(found.fun)

    def run(self, start: Floats) -> Point:
        free = self.low < self.high
        if not 0 < self.evaluate(start).error_bp < np.inf or not free.any():
            return self.best
        steps = self.steps(start, _STENCIL)[free]
        for step in steps:
            back = start - step
            self.evaluate(start + step)
            self.evaluate(back if ((back >= self.low) & (back <= self.high)).all() else start + step / 2)
        if free.all():
            self.evaluate(start + steps.sum(axis=0))
        self._descend(free)
        if free.all() and self._finds_lower_dip():
            self._descend(free)
        return self.best

    def _finds_lower_dip(self) -> bool:
        """Try the valley's floor at a much longer and a much shorter maturity."""
        settled = self.best
        for step in (_ALONG_VALLEY, -_ALONG_VALLEY):
            move, _ = self._proposal(settled, np.array([step, -1]), np.array([step, 1]))
            if abs(move[0]) > _STENCIL and 0 < (probe := self.evaluate(settled.at + move)).error_bp < np.inf:
                # The valley is narrow, so the probe may have landed on its side.
                move, gain = self._proposal(probe, -_STENCIL, _STENCIL)
                if (1 - gain) * probe.objective < self.best.objective:
                    self.evaluate(np.clip(probe.at + move, self.low, self.high))
        return self.best is not settled

    def _descend(self, free: NDArray[np.bool_]) -> None:
        radius, confirmed = 4 * _STENCIL, np.full(2, np.inf)
        while len(self.points) < _MAX_EVALUATIONS and self.best.error_bp > 0:
            best, (move, gain) = self.best, self._proposal(self.best, -radius, radius)
            size = np.abs(move).max()
            if size > _SETTLED and gain > 1e-6:
                improved = (
                    self.evaluate(np.clip(best.at + move, self.low, self.high)).objective < best.objective
                )
                radius = max(radius, 2 * size) if improved else size / 2
            elif np.abs(best.at - confirmed).max() > 5 * _NEAR:
                # The slopes come from points that may be far away by now, so look again close by.
                radius, confirmed = max(radius, _STENCIL), best.at
                for step in self.steps(best.at, _NEAR)[free]:
                    self.evaluate(best.at + step)
            else:
                break
