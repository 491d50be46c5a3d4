"""A scenario's yields, and how fast a position follows them. Rates are in percent, and steps start at 0."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.rates.yields import TENORS, at_maturity
from stress_assets.models.stress_test.economies import Economy


class Rates(NamedTuple):
    """Each by the scenario's multiple and step."""

    three_months: Floats
    five_years: Floats
    ten_years: Floats

    @classmethod
    def of(cls, economy: Economy, short_rate_weight: float) -> "Rates | None":
        """`None` if it lacks the three-month or the ten-year rate at any step. A five-year rate with gaps is
        replaced as a whole, since a step from one kind to the other would look like a move."""
        short, middle, long = (economy[name] for name in TENORS)
        if np.isnan(short + long).any():
            return None
        stand_in = short_rate_weight * short + (1 - short_rate_weight) * long
        return cls(short, stand_in if np.isnan(middle).any() else middle, long)

    def at(self, years: Floats) -> Floats:
        """y, by multiple, term and step."""
        weights = (at_maturity(years, unit)[:, None] for unit in np.eye(len(TENORS)))
        return np.sum([weight * rate[:, None] for weight, rate in zip(weights, self, strict=True)], axis=0)


def since_start(values: Floats) -> Floats:
    """Δ."""
    return values - values[..., :1]


def repricing_share(years: Floats, prepayment: Floats | float = 0) -> Floats:
    """θ, the share of a position that reprices in a quarter."""
    return 1 - np.exp(-(1 / years + prepayment) / 4)


def repriced(target: Floats, share: Floats) -> Floats:
    """x, the change in the rate that a position earns or pays."""
    found = np.zeros(target.shape)
    for step in range(1, target.shape[-1]):
        found[..., step] = found[..., step - 1] + share * (target[..., step] - found[..., step - 1])
    return found


def over_positions(amounts: Floats, per_unit: Floats) -> Floats:
    """By multiple, bank and step, from amounts by bank and position. Unlike a product of matrices, it gives a
    bank the same last bits among any others."""
    return np.einsum("bp,mps->mbs", amounts, per_unit)
