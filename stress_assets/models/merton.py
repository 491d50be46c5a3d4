"""Merton (1974): equity is a call on the assets, struck at the debt or at the debt plus a capital cushion."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from stress_assets.models.arrays import Floats
from stress_assets.models.roots import rising_root
from stress_assets.models.structural import LOG_ROOT_TWO_PI, Prices, Solution, density


def _total_vol(survival: Floats, equity: Floats, risk: Floats, cushion: Floats | None) -> Floats:
    """The s = σ√T at which s·(E + (1 + cushion·s)·N(d₂)) is the equity's risk σ_E·√T·E."""
    linear = equity + survival
    if cushion is None:
        return risk / linear
    return 2 * risk / (linear + np.sqrt(linear**2 + 4 * cushion * survival * risk))


def _residual(
    d2: Floats, equity: Floats, risk: Floats, cushion: Floats | None = None
) -> tuple[Floats, Floats]:
    """How far d₂ is from the one that its own V and σ imply, in units of the discounted debt."""
    survival = ndtr(d2)
    total_vol = _total_vol(survival, equity, risk, cushion)
    d1, replicating = d2 + total_vol, risk / total_vol
    log_delta = log_ndtr(d1)
    value = total_vol * (d2 + total_vol / 2) - np.log(replicating) + log_delta
    # How fast σ falls as d₂ rises, and how the value answers.
    decay, response = density(d2) / replicating, 1 + total_vol * d1
    if cushion is not None:
        extra = cushion * total_vol
        decay *= (1 + extra) / (1 + extra * survival / replicating)
        value, response = value + np.log1p(extra), response + extra / (1 + extra)
    hazard = np.exp(-0.5 * d1 * d1 - LOG_ROOT_TWO_PI - log_delta)
    return value, total_vol - decay * response + hazard * (1 - total_vol * decay)


@dataclass(frozen=True)
class Merton:
    """E = V·N(d₁) − K·N(d₂) and σ_E·E = σ·V·N(d₁), with K the discounted strike; the distance is d₂.

    The strike is D·(1 + cushion·σ). Korsgaard's (2017) solvency adjustment has a cushion of −√h·N⁻¹(p):
    the capital that covers h years' losses but for a probability p.
    """

    cushion: float = 0.0

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """Given d₂, σ = σ_E·E/(E + K·N(d₂)) and V = (E + K·N(d₂))/N(d₂ + σ√T): one equation in d₂.

        E < V < E + K and σ_E·E/(E + K) < σ < σ_E bracket its root, so every valid input is solved.
        """
        root_horizon, ratio = np.sqrt(horizon), equity * np.exp(rate * horizon)
        total_equity_vol = equity_vol * root_horizon
        risk, cushion = ratio * total_equity_vol, self.cushion / root_horizon if self.cushion else None
        lowest_vol = _total_vol(np.ones(1), ratio, risk, cushion)
        high = np.log1p(ratio / (1 + self.cushion * lowest_vol / root_horizon)) / lowest_vol - lowest_vol / 2
        # N(d₁) = (E + K·N(d₂))/V is at least E/(E + K).
        least_delta = np.minimum(ratio / (1 + ratio + self.cushion * equity_vol), 0.5)
        low = np.minimum(ndtri(least_delta) - total_equity_vol, high)
        start = np.maximum(high - 0.4 * np.maximum(total_equity_vol - lowest_vol - 0.5, 0), low)
        data = (ratio, risk) if cushion is None else (ratio, risk, cushion)
        d2 = rising_root(_residual, start, low - 1, high + 1, *data)
        total_vol = _total_vol(ndtr(d2), ratio, risk, cushion)
        log_level = np.log(risk / total_vol) - log_ndtr(d2 + total_vol) - rate * horizon
        return Solution(log_level, total_vol / root_horizon, np.ones(equity.shape, dtype=bool))

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        log_strike, total_vol = np.log1p(self.cushion * vol) - rate * horizon, vol * np.sqrt(horizon)
        d2, level = (log_level - log_strike) / total_vol - total_vol / 2, np.exp(log_level)
        exposure = level * ndtr(d2 + total_vol)
        return Prices(exposure - np.exp(log_strike) * ndtr(d2), exposure, vol * exposure, level, vol, d2)
