"""The barrier model's two equations. Money is in units of K, s is σ√T, and β is b/s."""

import math

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled
from stress_assets.models.kernels.normal import cdf, pdf
from stress_assets.models.kernels.roots import Residuals, solve_pair

Bank = tuple[float, float, float]
"""Equity E, its risk σ_E·√T·E, and √(h/T)/2."""

_NEAREST = 1e-9
"""The least β that counts as above the barrier."""
_SHORT_HORIZON, _PEAK_BEYOND = math.sqrt(2) / 2, 0.8
"""With a horizon under half the wind-down, σ_E can peak above the barrier, at a β beyond this."""


@compiled
def _equations(log_vol: float, nearness: float, bank: Bank) -> Residuals:
    """The errors in equity and in its risk, at s = exp(log_vol) and β = exp(−nearness) − 1."""
    equity, risk, wind_down = bank
    s, beta = math.exp(log_vol), math.expm1(-nearness)
    growth, x = math.expm1(beta * s), s / 2 - beta
    level, peak = 1 + growth, pdf(x)
    reflected = level * cdf(x - s)
    default, default_by_beta = cdf(x) + reflected, s * reflected - 2 * peak
    option, option_by_s = math.erf(wind_down * s / math.sqrt(2)), 2 * wind_down * pdf(wind_down * s)
    # The risk is also the derivative of equity by β.
    model_equity, model_risk = growth + option * default, s * level + option * default_by_beta
    equity_by_s = beta * (level + option * reflected) + option_by_s * default
    risk_by_beta = s * s * level + option * (s * (s * reflected - peak) - 2 * x * peak)
    risk_by_s = (1 + beta * s) * (level + option * reflected) - option * beta * peak
    risk_by_s += option_by_s * default_by_beta
    return (
        math.log(model_equity / equity),
        s * equity_by_s / model_equity,
        -(1 + beta) * model_risk / model_equity,
        model_risk / risk - 1,
        s * risk_by_s / risk,
        -(1 + beta) * risk_by_beta / risk,
    )


@compiled
def _search(bank: Bank, nearest: float, peaked: bool) -> tuple[float, float, bool]:
    """Start as if the option were worthless."""
    equity, risk, _ = bank
    s, high = risk / (1 + equity), -math.log1p(nearest)
    nearness = min(-math.log1p(math.log1p(equity) / s), high)
    return solve_pair(_equations, math.log(s), nearness, nearness - 5, high, peaked, bank)


@compiled
def solve(equity: Floats, risk: Floats, wind_down: Floats) -> Floats:
    """b, s, and whether a solution may exist."""
    found = np.empty((3, equity.size))
    for i in range(equity.size):
        bank = (equity[i], risk[i], wind_down[i])
        # The option is worth less than K, so b > ln E; and s is below 4·σ_E·√T + 4 where E > 1.
        nearest = math.log(equity[i]) / (4 * risk[i] / equity[i] + 4) if equity[i] > 1 else 0.0
        log_vol, nearness, exists = _search(bank, max(nearest, _NEAREST), False)
        if not exists and wind_down[i] > _SHORT_HORIZON:
            log_vol, nearness, exists = _search(bank, _PEAK_BEYOND, True)
        s = math.exp(log_vol)
        found[0, i], found[1, i], found[2, i] = math.expm1(-nearness) * s, s, exists
    return found
