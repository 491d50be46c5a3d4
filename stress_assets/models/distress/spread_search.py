"""A deterministic search for the maturity and loss given default that fit a set of banks' CDS spreads.

One evaluation solves every day of every bank, so the search makes few. It fits each day's log spread and
log weight with a quadratic in the log parameters, moves to where those predict the least error, and
keeps the move only if the exact error falls: a trust-region method without derivatives. The error's valley
can have more than one dip, so the search ends by looking along it, each way.

SciPy's COBYQA is such a method too, but it models only the total error and learns less from each evaluation.
To the same last step it needs over twice the evaluations and the time, on real and on simulated quotes.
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
_LEAST_WEIGHT = 1e-12
"""Added likewise to a day's weight, which is zero where the model has no solution."""
_COLLINEAR = 1e-9
"""The fit drops singular values below this share of the largest, as when a parameter is fixed."""


class Point(NamedTuple):
    at: Floats
    """ln maturity and ln LGD."""
    error_bp: float
    model: Floats
    weight: Floats
    objective: float
    """The error times the penalty on its maturity."""


def _terms(move: Floats) -> Floats:
    """The terms of a quadratic without a constant, for a move of u in ln maturity and v in ln LGD."""
    u, v = move.T
    return np.array([u, v, u * u, u * v, v * v]).T


def _gradient(by_terms: Floats, move: Floats) -> Floats:
    """The chain rule, from the derivatives by the `_terms` to those by u and v."""
    u, v = move
    by_u, by_v, by_uu, by_uv, by_vv = by_terms
    return np.array([by_u + 2 * u * by_uu + v * by_uv, by_v + 2 * v * by_vv + u * by_uv])


def _log_change(before: Floats, after: Floats, least: float) -> Floats:
    return np.log((after + least) / (before + least))


def _fit_quadratics(centre: Point, others: Sequence[Point]) -> Floats:
    """How each day's log spread and log weight change with a move from `centre`, as coefficients of the
    `_terms`. The axes are kind (spread, then weight), day and term.

    These are weighted least squares over the other points. Thousands of days share one design, which may
    lack full rank, so one pseudo-inverse serves them all. Its columns are the points' influences.
    """
    moves = np.array([point.at - centre.at for point in others])
    # A quadratic is off by the cube of the distance, so near points count far more.
    precision = (np.hypot(*moves.T) + 2 * _NEAR) ** -3
    estimator = np.linalg.pinv(_terms(moves) * precision[:, None], rtol=_COLLINEAR) * precision
    by_term_and_day = (len(estimator), len(centre.model))
    spread, weight = np.zeros(by_term_and_day), np.zeros(by_term_and_day)
    for point, influence in zip(others, estimator.T, strict=True):
        spread += np.outer(influence, _log_change(centre.model, point.model, _LEAST_BP))
        weight += np.outer(influence, _log_change(centre.weight, point.weight, _LEAST_WEIGHT))
    return np.array([spread.T, weight.T], order="C")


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

    def _predicted(self, move: Floats, centre: Point, quadratics: Floats) -> tuple[float, Floats]:
        """The objective that the quadratics predict after `move`, over that at `centre`, and its gradient.
        The ratio is squared, since a root mean square has a kink at an exact fit."""
        from stress_assets.models.kernels import spread_error

        error_and_slopes = spread_error.error(
            _terms(move), centre.model, centre.weight, quadratics, self.observed, self.ends
        )
        relative = error_and_slopes / centre.error_bp
        error_ratio, gradient = relative[0], _gradient(relative[1:], move)

        # The penalty is exp(pull·ln²(T/anchor)), so the product rule adds to the slope by maturity alone.
        settings, log_maturity = self.settings, centre.at[0] + move[0]
        penalty_ratio = settings.penalty(log_maturity) / settings.penalty(centre.at[0])
        from_anchor = log_maturity - np.log(settings.maturity_anchor)
        gradient[0] += error_ratio * 2 * settings.maturity_pull * from_anchor
        return (error_ratio * penalty_ratio) ** 2, 2 * error_ratio * penalty_ratio**2 * gradient

    def _proposal(self, centre: Point, least: Floats | float, most: Floats | float) -> tuple[Floats, float]:
        """The move from `centre`, within these limits, that the quadratics favour, and the fraction of the
        objective that it saves."""
        quadratics = _fit_quadratics(centre, [point for point in self.points if point is not centre])
        bounds = np.clip([np.full(2, least), np.full(2, most)], self.low - centre.at, self.high - centre.at)
        start = np.clip(0, *bounds)
        found = scipy.optimize.minimize(
            self._predicted, start, (centre, quadratics), jac=True, bounds=bounds.T, options={"ftol": 1e-9}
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
