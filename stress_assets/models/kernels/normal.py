"""The standard normal distribution."""

import math

import numpy as np
from scipy.special import erfcx

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled, innermost

_ROOT_HALF, _PEAK = math.sqrt(0.5), 1 / math.sqrt(2 * math.pi)
_PIECES, _SCALE = 512, 4.0


def _mills_table() -> Floats:
    """(x + 4) times Mills' ratio is smooth in u = 4/(x + 4), so quartics on equal
    pieces of u fit it to 1e-15."""
    nodes = (1 - np.cos(np.pi * (np.arange(5) + 0.5) / 5)) / 2
    u = (np.arange(_PIECES + 1) + nodes[:, None]) / _PIECES
    values = erfcx(_SCALE * (1 / u - 1) * _ROOT_HALF) * _ROOT_HALF * math.sqrt(math.pi) / u
    # Newton's divided differences, then their conversion to powers. Both keep the last digits.
    for order in range(1, 5):
        values[order:] = (values[order:] - values[order - 1 : -1]) / (nodes[order:] - nodes[:-order])[:, None]
    for last in range(3, -1, -1):
        for power in range(last, 4):
            values[power] -= nodes[last] * values[power + 1]
    return np.ascontiguousarray(values.T)


_MILLS = _mills_table()


@innermost
def mills(x: float) -> float:
    """N(−x)/n(x) for x ≥ 0. The models' tails share one density, so this saves an erfc for each."""
    u = _SCALE / (x + _SCALE)
    piece = int(u * _PIECES) if 0 <= u <= 1 else 0
    t, c = u * _PIECES - piece, _MILLS
    return u * (c[piece, 0] + t * (c[piece, 1] + t * (c[piece, 2] + t * (c[piece, 3] + t * c[piece, 4]))))


@compiled
def cdf(x: float) -> float:
    return 1.0 if x > 8.3 else 0.0 if x < -38.5 else 0.5 * math.erfc(-x * _ROOT_HALF)


@innermost
def pdf(x: float) -> float:
    return _PEAK * math.exp(-0.5 * x * x)


@innermost
def scaled_tail(factor: float, x: float, scaled_density: float) -> float:
    """factor·N(−x), given factor·n(x)."""
    return scaled_density * mills(x) if x >= 0 else factor - scaled_density * mills(-x)


@innermost
def grown_tail(log_factor: float, x: float, scaled_density: float) -> float:
    """The same for the factor e^log_factor, which may overflow where the tail underflows."""
    return scaled_tail(math.exp(log_factor) if x < 0 else 0.0, x, scaled_density)
