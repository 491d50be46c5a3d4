"""Korsgaard's (2017) default barrier: the bank fails when its assets first touch the creditors' claim."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf, log_ndtr, ndtr, ndtri_exp

from stress_assets.models.arrays import Floats
from stress_assets.models.root_pairs import Residual, solve_pair
from stress_assets.models.structural import Prices, Solution, density

_NEAREST = 1e-9
"""The least b/s that counts as above the barrier."""
_PEAK_BEYOND = 0.8
"""With a horizon far shorter than the wind-down, σ_E peaks above the barrier, at a b/s beyond this."""


def _equations(
    log_vol: Floats, nearness: Floats, equity: Floats, risk: Floats, wind_down: Floats
) -> tuple[Residual, Residual]:
    """The errors in equity and in its risk, at s = σ√T = exp(log_vol) and β = b/s = exp(−nearness) − 1.

    Money is in units of K, and `wind_down` is √(h/T)/2.
    """
    s, beta = np.exp(log_vol), np.expm1(-nearness)
    growth, x = np.expm1(beta * s), s / 2 - beta
    level, peak = 1 + growth, density(x)
    reflected = level * ndtr(x - s)
    default = ndtr(x) + reflected
    option, option_by_s = erf(wind_down * s / np.sqrt(2)), 2 * wind_down * density(wind_down * s)
    default_by_beta = s * reflected - 2 * peak
    model_equity, model_risk = growth + option * default, s * level + option * default_by_beta
    # The derivatives of equity: by β it is the risk itself.
    equity_by_s = beta * (level + option * reflected) + option_by_s * default
    risk_by_beta = s * s * level + option * (s * (s * reflected - peak) - 2 * x * peak)
    risk_by_s = (1 + beta * s) * (level + option * reflected) - option * beta * peak
    risk_by_s += option_by_s * default_by_beta
    return (
        Residual(
            np.log(model_equity / equity),
            s * equity_by_s / model_equity,
            -(1 + beta) * model_risk / model_equity,
        ),
        Residual(model_risk / risk - 1, s * risk_by_s / risk, -(1 + beta) * risk_by_beta / risk),
    )


@dataclass(frozen=True)
class Barrier:
    """E = V − K + PD·K·(2N(σ√h/2) − 1), with K = De^(−rT), b = ln(V/K) > 0, s = σ√T and
    PD = N(−b/s + s/2) + e^b·N(−b/s − s/2). A failed bank is wound down over h years, during which its
    shareholders keep an at-the-money option."""

    wind_down_years: float = 1.0

    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """At each b/s one σ gives the equity, and σ_E rises as b/s falls. The option caps σ, and so σ_E."""
        ratio, wind_down = equity * np.exp(rate * horizon), np.sqrt(self.wind_down_years / horizon) / 2
        risk = ratio * equity_vol * np.sqrt(horizon)
        # Start as if the option were worthless.
        s = risk / (1 + ratio)
        start = (np.log(s), -np.log1p(np.log1p(ratio) / s), -np.log1p(np.log1p(ratio) / s) - 5)
        data = (ratio, risk, wind_down)
        # The option is worth less than K, so b > ln(E/K); and s is below 4·σ_E·√T + 4 where E > K.
        nearest = np.maximum(np.log(ratio) / (4 * risk / ratio + 4), _NEAREST)
        found = solve_pair(_equations, *start, -np.log1p(nearest), *data)
        again = ~found.exists & (horizon < self.wind_down_years / 2)
        if again.any():
            high = np.full(again.sum(), -np.log1p(_PEAK_BEYOND))
            retry = (start[0][again], high, start[2][again], high, *(each[again] for each in data))
            for whole, part in zip(found, solve_pair(_equations, *retry, peaked=True), strict=True):
                whole[again] = part
        s = np.exp(found.inner)
        return Solution(np.expm1(-found.outer) * s - rate * horizon, s / np.sqrt(horizon), found.exists)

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
        exposure = strike * (np.exp(b) + option * (np.exp(log_reflected) - 2 * density(s / 2 - b / s) / s))
        distance = np.where(b == 0, -np.inf, -ndtri_exp(log_default))
        return Prices(equity, exposure, vol * exposure, np.exp(log_level), vol, distance)
