"""The standard normal distribution."""

import math

from stress_assets.models.kernels import compiled

_ROOT_HALF, _PEAK = math.sqrt(0.5), 1 / math.sqrt(2 * math.pi)


@compiled
def cdf(x: float) -> float:
    return 1.0 if x > 8.3 else 0.0 if x < -38.5 else 0.5 * math.erfc(-x * _ROOT_HALF)


@compiled
def pdf(x: float) -> float:
    return _PEAK * math.exp(-0.5 * x * x)


@compiled
def grown_tail(log_factor: float, x: float, product_density: float) -> float:
    """e^log_factor·N(−x), given e^log_factor·n(x). Far out the factor overflows and the tail underflows,
    so there it is that density times the asymptotic series of Mills' ratio."""
    if x < 25:
        return math.exp(log_factor) * cdf(-x)
    u = 1 / (x * x)
    return product_density / x * (1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u)))))
