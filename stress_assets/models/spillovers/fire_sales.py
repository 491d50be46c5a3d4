"""Threshold fire sales: a bank sells once its capital is short, and all sales together move prices."""

from dataclasses import dataclass

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.spillovers.settings import SpilloverSettings

_MOST_DISCOUNT, _NO_NEED = 0.5, 1e-12


@dataclass(frozen=True)
class Markets:
    """The traded classes. Holdings are by bank and class, and results have a column per step."""

    holdings: Floats
    at_fair_value: Floats
    daily_volume: Floats
    daily_volatility: Floats

    def discounts(self, sold: Floats, settings: SpilloverSettings) -> Floats:
        """δ, by class: the square-root law."""
        days_of_volume = self.holdings.T @ sold / self.daily_volume[:, None]
        moved = settings.impact_multiple * self.daily_volatility[:, None] * np.sqrt(days_of_volume)
        return np.minimum(moved, _MOST_DISCOUNT)

    def losses(self, sold: Floats, discounts: Floats) -> Floats:
        """What is held at cost loses only when it is sold."""
        return self.at_fair_value @ discounts + sold * ((self.holdings - self.at_fair_value) @ discounts)


def need_by_cet1(capital: Floats, required: Floats) -> Floats:
    """The share by which the whole balance sheet must shrink."""
    return np.where(required > 0, 1 - capital / np.where(required > 0, required, 1), 0)


def need_by_leverage(capital: Floats, debt: Floats, saleable: Floats, most: float) -> Floats:
    """The share of its traded assets that takes a bank back to the most leverage."""
    return (debt + capital - most * capital) / np.where(saleable > 0, saleable, np.inf)


def shares_sold(need: Floats, failed: Flags) -> Floats:
    """θ: the largest need since the jump-off, and everything after a failure."""
    sold = np.where(failed, 1.0, np.where(need < _NO_NEED, 0.0, np.minimum(need, 1)))
    sold[:, 0] = 0
    return np.maximum.accumulate(sold, axis=1)
