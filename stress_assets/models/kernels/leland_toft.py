"""Leland and Toft (1996) for one bank on one day, in the letters of docs/methods/distress-costs.md."""

import math
from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled, innermost
from stress_assets.models.kernels.normal import grown_tail, mills, pdf, scaled_tail
from stress_assets.models.kernels.roots import rising_root


class Firm(NamedTuple):
    """All that does not depend on the asset value."""

    vol: float
    principal: float
    perpetuity: float
    """C/r."""
    rate: float
    maturity: float
    lgd: float
    tax_rate: float
    a: float
    x: float
    y: float
    """z − a."""
    discount: float
    barrier: float
    cover: float
    """V_B/V_T, capped at 1. Below V_T the payout does not cover the coupon, and the tax shield is lost."""


@innermost
def firm(
    vol: float,
    principal: float,
    coupon: float,
    payout: float,
    rate: float,
    maturity: float,
    lgd: float,
    tax_rate: float,
) -> Firm:
    variance, s, discount = vol * vol, vol * math.sqrt(maturity), math.exp(-rate * maturity)
    a, product = (rate - payout) / variance - 0.5, 2 * rate / variance
    z = math.sqrt(a * a + product)
    # One of z + a and z − a cancels at a low volatility; their product does not.
    x, y = (z + a, product / (z + a)) if a > 0 else (product / (z - a), z - a)
    bell, inverse = pdf(z * s), 1 / (z * s * s)
    tail = bell * mills(z * s)
    # A's two density terms are equal and opposite.
    a_term = (2 * a * scaled_tail(discount, -a * s, bell) + 2 * z * tail - x) / (rate * maturity)
    b_term = 2 * (z + inverse) * tail - 2 * bell / s - x - inverse
    perpetuity = coupon / rate
    m, denominator = perpetuity * (a_term - b_term) - a_term * principal, 1 + lgd * x - (1 - lgd) * b_term
    barrier, cover = (m - tax_rate * perpetuity * x) / denominator, 1.0
    if barrier * payout < coupon:
        barrier = m / (denominator + x * tax_rate * payout / rate)
        cover = barrier * payout / coupon
    return Firm(vol, principal, perpetuity, rate, maturity, lgd, tax_rate, a, x, y, discount, barrier, cover)


@innermost
def _passage(
    b: float, f: Firm, years: float, discount: float
) -> tuple[float, float, float, float, float, float]:
    """F(t) with its second term, the two terms of G(t), the density that they all share, and e^(−xb)."""
    s, z = f.vol * math.sqrt(years), (f.x + f.y) / 2
    bell, decay = pdf(b / s + f.a * s), math.exp(-f.x * b)
    reflected = grown_tail(-2 * f.a * b, b / s - f.a * s, bell)
    first = grown_tail(f.y * b, b / s + z * s, discount * bell)
    second = scaled_tail(decay, b / s - z * s, discount * bell)
    return scaled_tail(1.0, b / s + f.a * s, bell) + reflected, reflected, first, second, bell, decay


@innermost
def _tax_shield(b: float, f: Firm, growth: float, decay: float) -> tuple[float, float]:
    """The tax shield and its derivative by b."""
    full, share = f.tax_rate * f.perpetuity, f.x / (f.x + 1)
    if f.cover == 1:
        return full * (1 - decay), full * f.x * decay
    if f.cover * growth <= 1:
        return full * share * f.cover * (growth - decay), full * share * f.cover * (growth + f.x * decay)
    lost = share * f.cover * decay + (f.cover * growth) ** -f.x / (f.x + 1)
    return full * (1 - lost), full * f.x * lost


@compiled
def claims(b: float, f: Firm) -> tuple[float, float, float, float, float]:
    """Equity, its derivative by b, debt, the tax shield and the distress cost, at b = ln(V/V_B) > 0."""
    s, z, growth = f.vol * math.sqrt(f.maturity), (f.x + f.y) / 2, math.exp(b)
    default, reflected, first, second, bell, decay = _passage(b, f, f.maturity, f.discount)
    q1, q2, accrual = -b / s - z * s, -b / s + z * s, f.rate * f.maturity
    i, j = (first + second - f.discount * default) / accrual, (second * q2 - first * q1) / (z * s)
    i_by_b = (f.y * first - f.x * second + 2 * f.a * f.discount * reflected) / accrual
    j_by_b = ((first - second) / s - f.x * second * q2 - f.y * first * q1) / (
        z * s
    ) - 2 * f.discount * bell / s
    repaid, recovered = f.principal - f.perpetuity, (1 - f.lgd) * f.barrier - f.perpetuity
    debt = f.perpetuity + repaid * ((1 - f.discount) / accrual - i) + recovered * j
    (shield, shield_by_b), cost = _tax_shield(b, f, growth, decay), f.lgd * f.barrier * decay
    slope = f.barrier * growth + shield_by_b + f.x * cost + repaid * i_by_b - recovered * j_by_b
    return f.barrier * growth + shield - cost - debt, slope, debt, shield, cost


@compiled
def cds_spread(b: float, f: Firm, tenor: float) -> float:
    discount = math.exp(-f.rate * tenor)
    default, _, first, second, _, _ = _passage(b, f, tenor, discount)
    return f.rate * f.lgd * (first + second) / (1 - discount * (1 - default) - first - second)


@innermost
def _equity_gap(b: float, wanted: tuple[Firm, float]) -> tuple[float, float]:
    """Equity leaves the barrier as a parabola, so its root is nearly straight."""
    equity, slope, _, _, _ = claims(b, wanted[0])
    root = math.sqrt(max(equity, 1e-300))
    return root - wanted[1], slope / (2 * root)


@compiled
def invert(equity: float, f: Firm, guess: float, close: float) -> float:
    """The b at which the model gives this equity. `close` is the last step, relative to the scale of b."""
    # Debt and distress cost together are worth less than principal, all coupons and the barrier.
    high = math.log1p((equity + f.principal + f.perpetuity * f.rate * f.maturity) / f.barrier)
    start = guess if 0 < guess < high else math.log1p(equity / f.barrier)
    return rising_root(_equity_gap, start, 0.0, high, close * min(start, f.vol), (f, math.sqrt(equity)))


@compiled
def value(arguments: Floats) -> Floats:
    """From columns in the order of `leland_toft`'s arguments to columns in the order of its results."""
    found = np.full((6, arguments.shape[1]), np.nan)
    for i in range(arguments.shape[1]):
        assets, vol, principal, coupon, payout, rate, maturity, lgd, tax_rate, tenor = arguments[:, i]
        f = firm(vol, principal, coupon, payout, rate, maturity, lgd, tax_rate)
        found[0, i], b = f.barrier, math.log(assets / f.barrier)
        if b > 0:
            found[1, i], _, found[2, i], found[3, i], found[4, i] = claims(b, f)
            found[1, i], found[5, i] = max(found[1, i], 0.0), cds_spread(b, f, tenor)
        else:
            found[1, i], found[2, i], found[3, i], found[4, i] = 0.0, (1 - lgd) * assets, 0.0, lgd * assets
    return found
