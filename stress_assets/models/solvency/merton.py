"""Merton (1974): equity is a call on the assets, struck at the debt or at the debt plus a capital cushion."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from stress_assets.models.arrays import Floats
from stress_assets.models.solvency.structural import Prices, Solution


@dataclass(frozen=True)
class Merton:
    """E = V·N(d₁) − K·N(d₂) and σ_E·E = σ·V·N(d₁), with K the discounted strike; the distance is d₂.

    The strike is D·(1 + cushion·σ). Korsgaard's (2017) solvency adjustment has a cushion of −√h·N⁻¹(p):
    the capital that covers h years' losses but for a probability p.
    """

    cushion: float = 0.0

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """Given d₂, σ = σ_E·E/(E + K·N(d₂)) and V = (E + K·N(d₂))/N(d₂ + σ√T): one equation in d₂."""
        from stress_assets.models.kernels import merton

        root_horizon, ratio = np.sqrt(horizon), equity * np.exp(rate * horizon)
        _, total_vol, assets = merton.solve(
            ratio, ratio * equity_vol * root_horizon, self.cushion / root_horizon
        )
        return Solution(np.log(assets) - rate * horizon, total_vol / root_horizon, np.ones(ratio.shape, bool))

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        log_strike, total_vol = np.log1p(self.cushion * vol) - rate * horizon, vol * np.sqrt(horizon)
        d2, level = (log_level - log_strike) / total_vol - total_vol / 2, np.exp(log_level)
        exposure = level * ndtr(d2 + total_vol)
        return Prices(exposure - np.exp(log_strike) * ndtr(d2), vol * exposure, level, vol, d2)
