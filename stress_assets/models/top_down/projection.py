"""From severity and a bank's terms to its income and capital, in percent of its starting RWA."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.rates.paths import LEFT_OUT, RateEffect
from stress_assets.models.stress_test.economies import Economy
from stress_assets.models.top_down import severity
from stress_assets.models.top_down.settings import LAST_STEP, BasisTerms, TopDownSettings


class Projection(NamedTuple):
    """By the scenario's multiple, bank and step, from step 1."""

    severity: Floats
    adversity: Floats
    stress_losses: Floats
    provisions: Floats
    revenue: Floats
    profit: Floats
    """P: revenue less provisions, so far."""
    capital: Floats
    rwa: Floats

    @property
    def ratio_pct(self) -> Floats:
        """Higher risk weights must not make a negative capital look smaller."""
        return np.where(self.capital < 0, self.capital, 100 * self.capital / self.rwa)

    def net_income(self, tax_rate: float) -> Floats:
        return np.diff(self.profit - tax_rate * np.maximum(self.profit, 0), prepend=0)


def project(
    banks: pd.DataFrame,
    economy: Economy,
    basis: str,
    settings: TopDownSettings,
    payout_share: float,
    own_provisions: Floats | None = None,
    rates: RateEffect = LEFT_OUT,
) -> Projection:
    """`own_provisions` are by bank and step, and NaN for a bank without loss rates."""

    def term(name: str) -> Floats:
        return banks[name].to_numpy(dtype=float)[:, None]

    terms = settings.terms(basis)
    eventual = severity.severity(severity.drivers(economy, term("cre_share")[:, 0], settings), settings)
    steps, adversity = np.arange(1, eventual.shape[-1] + 1), severity.adversity(eventual, settings)
    losses = terms.loss_factor * term("riskiness") * severity.booked(eventual, settings)

    fading = (term("provisions") - settings.normal_provisions) * settings.provisions_persistence**steps
    unstressed = (settings.normal_provisions + fading) / 4 + settings.uncovered_loss * term(
        "uncovered"
    ) / LAST_STEP
    provisions = unstressed + np.diff(losses, prepend=0)
    if own_provisions is not None:
        provisions = np.where(np.isnan(own_provisions), provisions, own_provisions)

    usual = (
        term("peer_revenue") + (term("revenue") - term("peer_revenue")) * settings.revenue_persistence**steps
    )
    revenue = (
        usual - settings.revenue_squeeze * losses - terms.revenue_cut * adversity * np.maximum(usual, 0)
    ) / 4
    from_rates, on_securities = (100 * each / term("rwa") for each in rates.until(LAST_STEP).or_zero())
    revenue = revenue + from_rates

    profit = (revenue - provisions).cumsum(axis=-1)
    paid_out = settings.tax_rate + (1 - settings.tax_rate) * payout_share
    capital = term("capital") - terms.other_losses * adversity + profit - paid_out * np.maximum(profit, 0)
    capital = capital + on_securities
    phased_in = np.minimum(steps, settings.rwa_steps) / settings.rwa_steps
    rwa = 100 * (1 + settings.rwa_rise * adversity * term("room_in_weights") * phased_in)
    return Projection(eventual, adversity, losses, provisions, revenue, profit, capital, rwa)


def fall_range(fall_pct: pd.Series, terms: BasisTerms) -> pd.DataFrame:
    """It should hold four outcomes in five. Its two lines can cross."""
    low, high = (
        terms.low_constant + terms.low_slope * fall_pct,
        terms.high_constant + terms.high_slope * fall_pct,
    )
    return pd.DataFrame(
        {"low_pct": np.minimum(low, high), "central_pct": fall_pct, "high_pct": np.maximum(low, high)}
    )
