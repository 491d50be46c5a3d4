"""The option on options by quadrature. Money is in units of the debt, undiscounted.

With F the loans' face value, s = σ_c√((1−ρ)T) and y = (ln(A/F) − s²/2)/s, the loans pay
L = F·(N(y) + H), where H = e^(sy + s²/2)·N(−y − s) is what the defaulted ones recover. A standard
deviation of the common factor moves y by k = √(ρ/(1−ρ)). So with y* the default point, where L is the
debt, and d the distance to it, equity is ∫₀^∞ (L(y* + kt) − 1)·n(t − d) dt.
"""

import math

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled, merton
from stress_assets.models.kernels.normal import cdf, grown_tail, pdf
from stress_assets.models.kernels.roots import Residuals, rising_root, solve_pair

Rule = tuple[float, Floats, Floats]
"""k, and the nodes and weights of a quadrature on [0, 1]."""

_REACH = 7.0
"""The integral runs this many standard deviations either side of the distance."""
_HIGHEST_VOL = 1e4
"""At this s, σ_E is within 1e-8 of the limit that it rises to."""


@compiled
def _loans(y: float, s: float) -> tuple[float, float, float]:
    """L/F, H and n(y)."""
    bell = pdf(y)
    recovered = grown_tail(s * (y + s / 2), y + s, bell)
    return cdf(y) + recovered, recovered, bell


@compiled
def _shortfall(y: float, terms: tuple[float, float]) -> tuple[float, float]:
    s, face = terms
    paid, recovered, _ = _loans(y, s)
    return paid - 1 / face, s * recovered


@compiled
def _default_point(s: float, face: float) -> float:
    # The loans pay less than the collateral is worth.
    low = -math.log(face) / s - s / 2
    return rising_root(_shortfall, max(low, -1 / s), low - 1, 9.0, 1e-7, (s, face))


@compiled
def _integrals(distance: float, s: float, face: float, point: float, rule: Rule) -> Residuals:
    """Equity and its derivatives by d, by d twice, by s, and by d and s; then its exposure ∂E/∂a."""
    k, nodes, weights = rule
    _, recovered, bell = _loans(point, s)
    point_by_s = (bell - (point + s) * recovered) / (s * recovered)
    low = max(-distance, -_REACH)
    width = math.hypot(max(low, 0.0), _REACH) - low
    equity = exposure = tilted = by_s = by_ds = 0.0
    for j in range(nodes.size):
        z = low + width * nodes[j]
        y, weight = point + k * (distance + z), pdf(z) * weights[j] * width * face
        paid, recovered, bell = _loans(y, s)
        vega = ((y + s * (1 + point_by_s)) * recovered - bell) * weight
        equity += (paid - 1 / face) * weight
        exposure, tilted = exposure + recovered * weight, tilted + recovered * weight * z
        by_s, by_ds = by_s + vega, by_ds + vega * z
    return equity, k * s * exposure, k * s * tilted, by_s, by_ds, exposure


@compiled
def _equations(distance: float, outer: float, bank: tuple[float, float, float, Rule]) -> Residuals:
    """The errors in equity and its volatility, at s/(1 + s) = exp(outer)."""
    equity, total_equity_vol, face, rule = bank
    s = 1 / math.expm1(-outer)
    value, by_d, by_dd, by_s, by_ds, _ = _integrals(distance, s, face, _default_point(s, face), rule)
    hazard, stretch = by_d / value, s * (1 + s)
    return (
        math.log(value / equity),
        hazard,
        stretch * by_s / value,
        math.log(hazard / total_equity_vol),
        by_dd / by_d - hazard,
        stretch * (by_ds / by_d - by_s / value),
    )


@compiled
def solve(equity: Floats, total_equity_vol: Floats, face: Floats, least: Floats, rule: Rule) -> Floats:
    """The y of the median outcome, s, and whether a solution may exist. `least` is the distance at which
    the loans' whole upside would just give the equity."""
    found, k, high = np.full((3, equity.size), np.nan), rule[0], -math.log1p(1 / _HIGHEST_VOL)
    for i in range(equity.size):
        if equity[i] < face[i] - 1:
            # Start as if the loans were safe, which is Merton's model.
            distance, total_vol, _ = merton.solve_bank((equity[i], equity[i] * total_equity_vol[i], 0.0))
            outer, bank = (
                min(-math.log1p(k / total_vol), high),
                (equity[i], total_equity_vol[i], face[i], rule),
            )
            distance, outer, exists = solve_pair(
                _equations, max(distance, least[i]), outer, outer - 10, high, False, bank
            )
            s = 1 / math.expm1(-outer)
            found[0, i], found[1, i], found[2, i] = _default_point(s, face[i]) + k * distance, s, exists
    return found


@compiled
def price(median: Floats, s: Floats, face: Floats, rule: Rule) -> Floats:
    """The distance, equity and its exposure, and the loans' expected L/F and H."""
    found, k = np.empty((5, s.size)), rule[0]
    widening = math.hypot(1.0, k)
    for i in range(s.size):
        point = _default_point(s[i], face[i])
        found[0, i] = (median[i] - point) / k
        found[1, i], _, _, _, _, found[2, i] = _integrals(found[0, i], s[i], face[i], point, rule)
        # Over both sources of risk the loans are worth what one loan is at the total volatility.
        found[3, i], found[4, i], _ = _loans(median[i] / widening, s[i] * widening)
    return found
