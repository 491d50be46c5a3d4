"""The model: charge-offs by class, the allowance, revenue and capital. Balances and RWA stay constant."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.loan_classes.coefficients import CLASSES, DRIVERS, Basis, Coefficients
from stress_assets.models.loan_classes.economy import HORIZON, Economy
from stress_assets.models.loan_classes.filings import Filings
from stress_assets.models.rates.paths import LEFT_OUT, RateEffect

TAX_RATE = 0.21
_STEPS_COVERED = 4


class Projection(NamedTuple):
    """Money by bank and step, from step 1."""

    class_charge_offs: Floats
    """By bank, class and step."""
    charge_offs: Floats
    provisions: Floats
    pre_provision_revenue: Floats
    market_loss: Floats
    tax: Floats
    net_income: Floats
    dividends: Floats
    cet1_capital: Floats


def by_class(coefficients: Coefficients, term: str) -> Floats:
    """A column with each class's own term, or else its equation's."""
    own = term in ("lambda", "m", "g")
    return np.array(
        [[coefficients[f"{name if own else equation}_{term}"]] for name, equation in CLASSES.items()]
    )


def normal_rate_pct(filings: Filings, coefficients: Coefficients, steps: int) -> Floats:
    """N, by bank, class and step: the bank's own rate fades into the industry's."""
    rho, alpha, scale = (by_class(coefficients, term) for term in ("rho", "alpha", "lambda"))
    fading = rho ** np.arange(1, steps + 1)
    return np.maximum(filings.own_rate_pct[:, :, None] * fading + scale * alpha * (1 - fading) / (1 - rho), 0)


def stress_rate_pct(economy: Economy, coefficients: Coefficients) -> Floats:
    """S, by class and step: the economy's push, and what is left of earlier ones."""
    stress = np.stack(
        [
            sum(
                coefficients[f"{equation}_{driver}"] * economy.drivers[driver] for driver in DRIVERS[equation]
            )
            for equation in CLASSES.values()
        ],
        axis=-2,
    )
    rho = by_class(coefficients, "rho")[:, 0]
    for step in range(1, stress.shape[-1]):
        stress[..., step] += rho * stress[..., step - 1]
    return stress


def provisions(charge_offs: Floats, allowance: Floats) -> Floats:
    """The allowance must cover the next four steps, and never falls below where it began. What it lacks at
    the jump-off is made up over nine steps."""
    steps = charge_offs.shape[-1]
    ahead = charge_offs[..., np.minimum(np.arange(steps + _STEPS_COVERED), steps - 1)]
    target = np.maximum(allowance, sum(ahead[..., lead : lead + steps + 1] for lead in range(_STEPS_COVERED)))
    catching_up = (target[..., :1] - allowance) / HORIZON * (np.arange(steps) < HORIZON)
    return charge_offs + np.diff(target) + catching_up


def project(
    filings: Filings,
    economy: Economy,
    coefficients: Coefficients,
    basis: Basis,
    pays_common: bool | Flags,
    rates: RateEffect = LEFT_OUT,
) -> Projection:
    def item(name: str) -> Floats:
        return filings.item(name)[:, None]

    steps = np.arange(1, economy.excess_spread_pct.shape[-1] + 1)
    if basis == "historical":
        response = by_class(coefficients, "lambda")
    else:
        response = (
            by_class(coefficients, "m") + by_class(coefficients, "g") * filings.own_rate_pct[:, :, None]
        )
    stress_pct = stress_rate_pct(economy, coefficients)[..., None, :, :]
    rate_pct = normal_rate_pct(filings, coefficients, len(steps)) + response * stress_pct
    class_charge_offs = filings.balance[:, :, None] * rate_pct / 400
    charge_offs = class_charge_offs.sum(axis=-2)
    provided = provisions(charge_offs, item("allowance"))

    squeeze = coefficients["h"] * economy.excess_spread_pct[..., None, :] * item("total_assets") / 400
    from_rates, on_securities = rates.or_zero()
    revenue = item("pre_provision_revenue") - squeeze + from_rates
    market_loss = (
        coefficients["k"]
        * np.asarray(economy.share_fall)[..., None, None]
        * item("trading_assets")
        / 100
        * (steps == 1)
    )
    pretax = revenue - provided - market_loss
    # A loss earns no tax credit.
    tax = np.diff(TAX_RATE * np.maximum(pretax.cumsum(axis=-1), 0), prepend=0)
    dividends = (item("preferred_dividends") + pays_common * item("common_dividends")) * np.ones(len(steps))
    capital = item("cet1_capital") + (pretax - tax - dividends).cumsum(axis=-1) + on_securities
    return Projection(
        class_charge_offs, charge_offs, provided, revenue, market_loss, tax, pretax - tax, dividends, capital
    )
