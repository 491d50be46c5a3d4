"""Merton's model as one equation in d₂. Money is in units of the discounted debt, and s is σ√T."""

import math

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled
from stress_assets.models.kernels.normal import cdf, pdf
from stress_assets.models.kernels.roots import rising_root

Bank = tuple[float, float, float]
"""Equity E, its risk σ_E·√T·E, and the strike's cushion per unit of s."""


@compiled
def _total_vol(survival: float, bank: Bank) -> float:
    """The s at which s·(E + (1 + cushion·s)·N(d₂)) is the equity's risk."""
    equity, risk, cushion = bank
    linear = equity + survival
    if cushion == 0:
        return risk / linear
    return 2 * risk / (linear + math.sqrt(linear**2 + 4 * cushion * survival * risk))


@compiled
def _residual(d2: float, bank: Bank) -> tuple[float, float]:
    """How far d₂ is from the one that its own V and s imply, and the slope of that."""
    _, risk, cushion = bank
    survival = cdf(d2)
    s = _total_vol(survival, bank)
    d1, replicating, strike = d2 + s, risk / s, 1 + cushion * s
    delta = cdf(d1)
    # How fast ln s falls as d₂ rises.
    decay = pdf(d2) * strike / (replicating + cushion * s * survival)
    slope = s - decay * (2 + s * d1 - 1 / strike) + pdf(d1) / delta * (1 - s * decay)
    return s * (d2 + s / 2) + math.log(strike * delta / replicating), slope


@compiled
def solve_bank(bank: Bank) -> tuple[float, float, float]:
    """d₂, s and V. E < V < E + K and the bounds on s that follow bracket the root of any valid input."""
    equity, risk, cushion = bank
    lowest, highest = _total_vol(1.0, bank), risk / equity
    high = math.log1p(equity / (1 + cushion * lowest)) / lowest - lowest / 2
    # N(d₁) is at least E/(E + K), and N(−x) at most e^(−x²/2).
    low = -math.sqrt(2 * math.log1p((1 + cushion * highest) / equity)) - highest
    # The upper bound is the root for a safe bank. A curve fitted to the gap saves two steps for the others.
    excess = max(highest - 0.33, 0.0)
    start = high - 1.15 * excess**2 / (excess + 0.38) / (1 + 1.6 * equity)
    d2 = rising_root(_residual, min(max(start, low), high), low, high + 1, 1e-5, bank)
    s = _total_vol(cdf(d2), bank)
    return d2, s, risk / s / cdf(d2 + s)


@compiled
def solve(equity: Floats, risk: Floats, cushion: Floats) -> Floats:
    found = np.empty((3, equity.size))
    for i in range(equity.size):
        found[0, i], found[1, i], found[2, i] = solve_bank((equity[i], risk[i], cushion[i]))
    return found
