"""Korsgaard's (2017) option on options: the bank's assets are loans, each short a put on its collateral."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from stress_assets.models.arrays import Floats
from stress_assets.models.solvency.structural import Prices, Solution


@cache
def _rule(correlation: float) -> tuple[float, Floats, Floats]:
    """Gauss–Legendre on [0, 1], with more nodes the sharper the loans' payoff bends."""
    nodes, weights = np.polynomial.legendre.leggauss(int(28 / np.sqrt(1 - correlation)))
    return float(np.sqrt(correlation / (1 - correlation))), (nodes + 1) / 2, weights / 2


@dataclass(frozen=True)
class OptionOnOptions:
    """E = e^(−rT)·𝔼[max(L − D, 0)], where loans of face value D·e^((r + spread)T) pay L.

    The level is the collateral's value, e^a times the debt, and the volatility is the collateral's, σ_c.
    """

    loan_spread: float = 0.06
    correlation: float = 0.5

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """At each σ_c one distance gives the equity, and σ_E rises with σ_c towards a limit. Equity cannot
        exceed the loans' upside."""
        from stress_assets.models.kernels import option_on_options as kernel

        face, forward = np.exp((rate + self.loan_spread) * horizon), equity * np.exp(rate * horizon)
        least, rule = ndtri(forward / (face - 1)), _rule(self.correlation)
        median, s, exists = kernel.solve(forward, equity_vol * np.sqrt(horizon), face, least, rule)
        total_vol = s / np.sqrt(1 - self.correlation)
        log_level = median * s + total_vol**2 / 2 + self.loan_spread * horizon
        return Solution(log_level, total_vol / np.sqrt(horizon), exists == 1)

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        from stress_assets.models.kernels import option_on_options as kernel

        face, discount = np.exp((rate + self.loan_spread) * horizon), np.exp(-rate * horizon)
        s, common_vol = vol * np.sqrt((1 - self.correlation) * horizon), vol * np.sqrt(self.correlation)
        median = (log_level - (self.loan_spread + vol**2 / 2) * horizon) / s
        distance, equity, exposure, paid, recovered = kernel.price(median, s, face, _rule(self.correlation))
        equity, exposure, assets = discount * equity, discount * exposure, discount * face * paid
        return Prices(equity, common_vol * exposure, assets, common_vol * recovered / paid, distance)
