"""The structural models as the methods print them, in units of debt, sharing no code with the product.

Each takes a level, a volatility, the rate and the horizon, and gives equity and its volatility.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri


def _with_vol(equity, log_level, vol, step):
    value = equity(log_level)
    return value, vol * (equity(log_level + step) - equity(log_level - step)) / (2 * step) / value


def merton(level, vol, rate, horizon, cushion=0.0):
    strike, s = (1 + cushion * vol) * np.exp(-rate * horizon), vol * np.sqrt(horizon)
    d1 = np.log(level / strike) / s + s / 2
    equity = level * ndtr(d1) - strike * ndtr(d1 - s)
    return equity, vol * level * ndtr(d1) / equity


def solvency_adjusted(level, vol, rate, horizon):
    return merton(level, vol, rate, horizon, -ndtri(0.05))


def barrier(b, vol, rate, horizon):
    """The level is b = ln(V/K)."""
    s = vol * np.sqrt(horizon)

    def equity(b):
        default = ndtr((-b + s * s / 2) / s) + np.exp(b + log_ndtr((-b - s * s / 2) / s))
        return np.exp(-rate * horizon) * (np.expm1(b) + default * (2 * ndtr(vol / 2) - 1))

    return _with_vol(equity, b, vol, 1e-4 * np.minimum(s, 1))


def option_on_options(a, vol, rate, horizon, points=801):
    z = np.linspace(-8, 8, points)
    log_face, s = (rate + 0.06) * horizon, (vol * np.sqrt(horizon / 2))[..., None]

    def equity(a):
        x = a[..., None] + rate * horizon - s * s / 2 + s * z - log_face
        loans = np.exp(log_face) * (np.exp(x + log_ndtr((-x - s * s / 2) / s)) + ndtr((x - s * s / 2) / s))
        payoff = np.maximum(loans - 1, 0) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        return np.exp(-rate * horizon) * payoff.sum(axis=-1) * (z[1] - z[0])

    return _with_vol(equity, a, vol * np.sqrt(0.5), 0.01 * s[..., 0])
