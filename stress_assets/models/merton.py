"""Merton (1974): equity is a call on the assets, struck at the debt."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from stress_assets.models.arrays import Floats
from stress_assets.models.roots import rising_root
from stress_assets.models.structural import Prices, Solution

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def _residual(d2: Floats, equity: Floats, total_equity_vol: Floats) -> tuple[Floats, Floats]:
    """How far d₂ is from the one that its own V and σ imply, in units of the discounted strike."""
    replicating = equity + ndtr(d2)
    total_vol = total_equity_vol * equity / replicating
    d1 = d2 + total_vol
    log_delta = log_ndtr(d1)
    value = total_vol * (d2 + total_vol / 2) - np.log(replicating) + log_delta
    growth = np.exp(-(d2**2) / 2 - _LOG_ROOT_TWO_PI) / replicating
    hazard = np.exp(-(d1**2) / 2 - _LOG_ROOT_TWO_PI - log_delta)
    return value, total_vol - growth * (1 + total_vol * d1) + hazard * (1 - total_vol * growth)


@dataclass(frozen=True)
class Merton:
    """E = V·N(d₁) − K·N(d₂) and σ_E·E = σ·V·N(d₁), with K the discounted debt; the distance is d₂."""

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """Given d₂, σ = σ_E·E/(E + K·N(d₂)) and V = (E + K·N(d₂))/N(d₂ + σ√T): one equation in d₂.

        E < V < E + K and σ_E·E/(E + K) < σ < σ_E bracket its root, so every valid input is solved.
        """
        strike = np.exp(-rate * horizon)
        ratio, total_equity_vol = equity / strike, equity_vol * np.sqrt(horizon)
        lowest_vol = total_equity_vol * ratio / (1 + ratio)
        high = np.log1p(ratio) / lowest_vol - lowest_vol / 2
        # N(d₁) = (E + K·N(d₂))/V is at least E/(E + K).
        low = np.minimum(ndtri(np.minimum(ratio / (1 + ratio), 0.5)) - total_equity_vol, high)
        start = np.clip(high - 0.4 * np.maximum(total_equity_vol - lowest_vol - 0.5, 0), low, high)
        d2 = rising_root(_residual, start, low - 1, high + 1, ratio, total_equity_vol)
        replicating = ratio + ndtr(d2)
        vol = equity_vol * ratio / replicating
        level = strike * replicating / ndtr(d2 + vol * np.sqrt(horizon))
        return Solution(level, vol, np.ones(equity.shape, dtype=bool))

    def price(self, level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        strike, total_vol = np.exp(-rate * horizon), vol * np.sqrt(horizon)
        d2 = np.log(level / strike) / total_vol - total_vol / 2
        exposure = level * ndtr(d2 + total_vol)
        equity = exposure - strike * ndtr(d2)
        return Prices(equity, vol * exposure / np.where(equity > 0, equity, np.nan), level, vol, d2, exposure)
