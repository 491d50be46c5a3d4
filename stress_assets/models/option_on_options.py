"""Korsgaard's (2017) option on options: the bank's assets are loans, each a short put on its collateral.

With F the loans' face value over the debt, s = σ_c√((1−ρ)T) and y = (ln(A/F) − s²/2)/s, the loans pay
L = F·(N(y) + H), where H = e^(sy + s²/2)·N(−y − s) is what the defaulted ones recover. A standard
deviation of the common factor moves y by k = √(ρ/(1−ρ)). So with y* the default point, where L is the
debt, and d the distance to it, equity is e^(−rT)·∫₀^∞ (L(y* + kt) − 1)·n(t − d) dt.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfcx, ndtri

from stress_assets.models.arrays import Floats, scatter
from stress_assets.models.merton import Merton
from stress_assets.models.root_pairs import Residual, solve_pair
from stress_assets.models.roots import rising_root
from stress_assets.models.structural import Prices, Solution, density

_REACH = 7.0
"""The integral runs this many standard deviations either side of the distance."""
_HIGHEST_VOL = 1e4
"""At this s, σ_E is within 1e-8 of the limit that it rises to."""
_ROWS_IN_CACHE = 256


def _loans(y: Floats, s: Floats) -> tuple[Floats, Floats, Floats]:
    """L/F, H and n(y), through the scaled error function so that no factor overflows."""
    half_bell, shifted = 0.5 * np.exp(-0.5 * y * y), y + s
    tail, shifted_tail = (half_bell * erfcx(np.abs(x) * np.sqrt(0.5)) for x in (y, shifted))
    recovered = np.where(shifted > 0, shifted_tail, np.exp(np.minimum(s * (y + s / 2), 0)) - shifted_tail)
    return np.where(y > 0, 1 - tail, tail) + recovered, recovered, half_bell * np.sqrt(2 / np.pi)


def _default_point(s: Floats, face: Floats) -> Floats:
    def shortfall(y: Floats, s: Floats, face: Floats) -> tuple[Floats, Floats]:
        paid, recovered, _ = _loans(y, s)
        return paid - 1 / face, s * recovered

    # The loans pay less than the collateral is worth, and more than those repaid in full.
    low, high = -np.log(face) / s - s / 2, ndtri(1 / face)
    return rising_root(shortfall, np.maximum(low, high - 1 / s), low - 1, high + 1, s, face)


@dataclass(frozen=True)
class OptionOnOptions:
    """The level is the collateral's value, e^a times the debt, and the volatility is σ_c."""

    loan_spread: float = 0.06
    correlation: float = 0.5

    @property
    def _k(self) -> float:
        return float(np.sqrt(self.correlation / (1 - self.correlation)))

    @cached_property
    def _rule(self) -> tuple[Floats, Floats]:
        """Gauss–Legendre on [0, 1], with more nodes the sharper the loans' payoff bends."""
        nodes, weights = np.polynomial.legendre.leggauss(int(28 * np.sqrt(1 + self._k**2)))
        return (nodes + 1) / 2, weights / 2

    def _face(self, rate: Floats, horizon: Floats) -> Floats:
        return np.exp((rate + self.loan_spread) * horizon)

    def _integrals(self, distance: Floats, s: Floats, face: Floats, point: Floats) -> Floats:
        """Undiscounted equity and its derivatives by d, by d twice, by s, and by d and s."""
        _, recovered, bell = _loans(point, s)
        point_by_s = (bell - (point + s) * recovered) / (s * recovered)
        low = np.maximum(-distance, -_REACH)
        width = np.hypot(np.maximum(low, 0), _REACH) - low
        results = np.empty((5, distance.size))
        for first in range(0, distance.size, _ROWS_IN_CACHE):
            rows = (slice(first, first + _ROWS_IN_CACHE), None)
            z = low[rows] + width[rows] * self._rule[0]
            y, weight = (point + self._k * distance)[rows] + self._k * z, density(z) * self._rule[1]
            paid, recovered, bell = _loans(y, s[rows])
            exposed = recovered * weight
            by_s = (y + (s * (1 + point_by_s))[rows]) * exposed - bell * weight
            terms = ((paid - 1 / face[rows]) * weight, exposed, exposed * z, by_s, by_s * z)
            results[:, rows[0]] = [term.sum(axis=1) for term in terms]
        results[1:3] *= self._k * s
        return results * face * width

    def _equations(
        self, distance: Floats, outer: Floats, face: Floats, equity: Floats, total_equity_vol: Floats
    ) -> tuple[Residual, Residual]:
        """The errors in equity and its volatility, at s/(1 + s) = exp(outer)."""
        s = 1 / np.expm1(-outer)
        value, by_d, by_dd, by_s, by_ds = self._integrals(distance, s, face, _default_point(s, face))
        hazard, stretch = by_d / value, s * (1 + s)
        return (
            Residual(np.log(value / equity), hazard, stretch * by_s / value),
            Residual(
                np.log(hazard / total_equity_vol),
                by_dd / by_d - hazard,
                stretch * (by_ds / by_d - by_s / value),
            ),
        )

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """At each σ_c one distance gives the equity, and σ_E rises with σ_c towards a limit. Equity cannot
        exceed the loans' upside."""
        face, forward = self._face(rate, horizon), equity * np.exp(rate * horizon)
        exists = forward < face - 1
        equity, equity_vol, rate, horizon, face, forward = (
            each[exists] for each in (equity, equity_vol, rate, horizon, face, forward)
        )
        # Start as if the loans were safe, which is Merton's model.
        safe = Merton().solve(equity, equity_vol, rate, horizon)
        total_vol = safe.vol * np.sqrt(horizon)
        distance = (safe.log_level + rate * horizon) / total_vol - total_vol / 2
        high = np.full(face.shape, -np.log1p(1 / _HIGHEST_VOL))
        outer = np.minimum(-np.log1p(self._k / total_vol), high)
        start = (np.maximum(distance, ndtri(forward / (face - 1))), outer, outer - 10, high)
        found = solve_pair(self._equations, *start, face, forward, equity_vol * np.sqrt(horizon))
        s = 1 / np.expm1(-found.outer)
        total_vol = s / np.sqrt(1 - self.correlation)
        centre = _default_point(s, face) + self._k * found.inner
        log_level = centre * s + total_vol**2 / 2 + self.loan_spread * horizon
        return Solution(
            scatter(exists, log_level),
            scatter(exists, total_vol / np.sqrt(horizon)),
            scatter(exists, found.exists.astype(float)) == 1,
        )

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        face, discount, total_vol = self._face(rate, horizon), np.exp(-rate * horizon), vol * np.sqrt(horizon)
        s, systematic_vol = total_vol * np.sqrt(1 - self.correlation), vol * np.sqrt(self.correlation)
        margin, point = log_level - self.loan_spread * horizon - total_vol**2 / 2, _default_point(s, face)
        distance = (margin / s - point) / self._k
        equity, by_distance = discount * self._integrals(distance, s, face, point)[:2]
        # Over both sources of risk the loans are worth what one loan is at the total volatility.
        paid, recovered, _ = _loans(margin / total_vol, total_vol)
        exposure = by_distance / (self._k * s)
        asset_value, asset_vol = discount * face * paid, systematic_vol * recovered / paid
        return Prices(equity, exposure, systematic_vol * exposure, asset_value, asset_vol, distance)
