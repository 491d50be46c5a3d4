"""Korsgaard's (2017) default barrier: the bank fails when its assets first touch the creditors' claim."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf, log_ndtr, ndtri_exp

from stress_assets.models.arrays import Floats
from stress_assets.models.solvency.structural import Prices, Solution


@dataclass(frozen=True)
class Barrier:
    """E = V − K + PD·K·(2N(σ√h/2) − 1), with K = De^(−rT), b = ln(V/K) > 0, s = σ√T and
    PD = N(−b/s + s/2) + e^b·N(−b/s − s/2). A failed bank is wound down over h years, during which its
    shareholders keep an at-the-money option."""

    wind_down_years: float = 1.0

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """At each b/s one σ gives the equity, and σ_E rises as b/s falls. The option caps σ, and so σ_E."""
        from stress_assets.models.kernels import barrier

        root_horizon, ratio = np.sqrt(horizon), equity * np.exp(rate * horizon)
        wind_down = np.sqrt(self.wind_down_years) / 2 / root_horizon
        b, s, exists = barrier.solve(ratio, ratio * equity_vol * root_horizon, wind_down)
        return Solution(b - rate * horizon, s / root_horizon, exists == 1)

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        """At or below the barrier the bank has failed, and its distance is −∞."""
        strike, s = np.exp(-rate * horizon), vol * np.sqrt(horizon)
        b = np.maximum(log_level + rate * horizon, 0)
        log_reflected = b + log_ndtr(-b / s - s / 2)
        log_touched = log_ndtr(s / 2 - b / s)
        spread = np.exp(-np.abs(log_touched - log_reflected))
        log_default = np.minimum(np.maximum(log_touched, log_reflected) + np.log1p(spread), 0)
        option = erf(vol * np.sqrt(self.wind_down_years / 8))
        equity = strike * (np.expm1(b) + option * np.exp(log_default))
        peak = np.exp(-0.5 * (s / 2 - b / s) ** 2) / np.sqrt(2 * np.pi)
        exposure = strike * (np.exp(b) + option * (np.exp(log_reflected) - 2 * peak / s))
        distance = np.where(b == 0, -np.inf, -ndtri_exp(log_default))
        return Prices(equity, vol * exposure, np.exp(log_level), vol, distance)
