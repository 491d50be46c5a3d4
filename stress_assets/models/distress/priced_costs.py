"""Distress costs at the chance of default that CDS price.

Leland–Toft at a fixed maturity and bankruptcy cost α gives each day's barrier V_B, and h, the spread of a
contract that loses everything. A bank's fair spread is S = u·(s₀ + k·L·h), with L the contract's loss. With
λ = S/(10⁴·L), the cost is α·V_B·λ/(λ + r)·(1 − e^(−5(λ + r))).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.distress import daily_costs
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.labels import looked_up
from stress_assets.models.section import Section
from stress_assets.text.quarters import first_day, last_day, shift

ASSUMED = (0.10, 30.0)
"""k and s₀ without any quotes, and where a fit is drawn to."""
QUARTERS, HORIZON = 10, 5.0
_HALF_LIFE_DAYS, _PULL = 182, 0.01


class PricedDistressSettings(Section):
    """The priced distress costs."""

    bankruptcy_cost: float = Field(0.2, gt=0, le=1)
    """The share of the assets that a default destroys. The cost is roughly proportional to it."""
    maturity: float = Field(5.0, ge=0.05, le=100)
    """Debt maturity in years."""
    contract_loss: float = Field(0.6, gt=0, le=1)
    """What a CDS pays on default, as a share of its notional. Take 0.8 for subordinated quotes."""


def unit_spreads(
    days: pd.DataFrame, quarter: str, model: LelandToftSettings, settings: PricedDistressSettings
) -> pd.DataFrame:
    """The quarter's V_B and h. `days` has the banks' capital structure through the look-back window."""
    fixed = days.assign(maturity=settings.maturity, lgd=settings.bankruptcy_cost)
    found = daily_costs.distress_costs(fixed, quarter, model)
    return found.assign(
        unit_spread_bp=found["model_spread_bp"] / settings.bankruptcy_cost, rate_pct=100 * days["rate"]
    )


def fit_spreads(
    unit_spread_bp: ArrayLike, quoted_bp: ArrayLike, weights: ArrayLike, contract_loss: float
) -> tuple[float, float]:
    """The k and s₀ that minimise Σ w·ln²(y/(s₀ + kLh)) + 0.01·[ln²(k/0.10) + ln²(s₀/30)], with Σ w = 1."""
    risk, quoted = contract_loss * np.asarray(unit_spread_bp, float), np.log(quoted_bp)
    root, start = np.sqrt(np.asarray(weights, float) / np.sum(weights)), np.log(ASSUMED)

    def residuals(logs: Floats) -> Floats:
        fitted = np.log(np.exp(logs[1]) + np.exp(logs[0]) * risk)
        return np.append(root * (fitted - quoted), np.sqrt(_PULL) * (logs - start))

    def slopes(logs: Floats) -> Floats:
        base_share = 1 / (1 + np.exp(logs[0] - logs[1]) * risk)
        return np.vstack(
            [np.column_stack([root * (1 - base_share), root * base_share]), np.sqrt(_PULL) * np.eye(2)]
        )

    # Levenberg–Marquardt, because plain Gauss–Newton can cycle.
    found = scipy.optimize.least_squares(
        residuals, start, slopes, method="lm", x_scale=1.0, ftol=1e-15, xtol=1e-12, gtol=1e-12
    )
    risk_share, base_spread_bp = np.exp(found.x)
    return float(risk_share), float(base_spread_bp)


def own_quotes(units: pd.DataFrame, cds: pd.DataFrame, sectors: pd.Series) -> pd.DataFrame:
    """The bank-days with a quote of their own and a solved h, each with its `sector`."""
    own = cds.loc[cds["quote_date"] == cds["date"], ["date", "bank_id", "spread_bp"]]
    days = own.merge(units[["date", "bank_id", "unit_spread_bp"]].dropna(), on=["date", "bank_id"])
    return days.assign(sector=looked_up(days["bank_id"], sectors))


def weighted(quotes: pd.DataFrame, quarter: str) -> pd.DataFrame:
    """The `own_quotes` of the `QUARTERS` that end with this one, each with its `weight`."""
    first, last = pd.Timestamp(first_day(shift(quarter, 1 - QUARTERS))), pd.Timestamp(last_day(quarter))
    days = quotes[quotes["date"].between(first, last)]
    return days.assign(weight=0.5 ** ((last - days["date"]).dt.days / _HALF_LIFE_DAYS))


def spread_fits(
    wanted: Sequence[str], quoted: pd.DataFrame, settings: PricedDistressSettings
) -> pd.DataFrame:
    """A sector without quotes takes the fit over all banks, and without any quotes the assumed values."""

    def fit(days: pd.DataFrame) -> dict[str, object]:
        unit, quote, weight = (days[name].to_numpy() for name in ("unit_spread_bp", "spread_bp", "weight"))
        found = fit_spreads(unit, quote, weight, settings.contract_loss) if len(days) else ASSUMED
        return {
            "risk_share": found[0],
            "base_spread_bp": found[1],
            "observations": len(days),
            "banks": days["bank_id"].nunique(),
        }

    own = {
        sector: fit(days) | {"status": "ok"} for sector, days in quoted.groupby("sector") if sector in wanted
    }
    fallback = (
        {} if len(own) == len(wanted) else fit(quoted) | {"status": "pooled" if len(quoted) else "assumed"}
    )
    return pd.DataFrame({"sector": sector} | own.get(sector, fallback) for sector in wanted)


def sector_spread_bp(days: pd.DataFrame, fits: pd.DataFrame, settings: PricedDistressSettings) -> pd.Series:
    """s₀ + k·L·h for each of the days, from its sector's fit."""
    fit = fits.set_index("sector")
    risk_share, base = (
        looked_up(days["sector"], fit[name]).astype(float) for name in ("risk_share", "base_spread_bp")
    )
    return base + risk_share * settings.contract_loss * days["unit_spread_bp"]


def bank_factors(quoted: pd.DataFrame, fits: pd.DataFrame, settings: PricedDistressSettings) -> pd.Series:
    """u, by bank: the weighted geometric mean of its quotes over its sector's spreads."""
    misfit = quoted["weight"] * np.log(quoted["spread_bp"] / sector_spread_bp(quoted, fits, settings))
    return np.exp(
        misfit.groupby(quoted["bank_id"]).sum(min_count=1) / quoted["weight"].groupby(quoted["bank_id"]).sum()
    )


def priced_cost(
    fair_spread_bp: ArrayLike,
    barrier: ArrayLike,
    rate: ArrayLike,
    contract_loss: float = 0.6,
    bankruptcy_cost: float = 0.2,
) -> Floats:
    """The present value of what a default within five years would destroy."""
    hazard = np.asarray(fair_spread_bp) / (1e4 * contract_loss)
    decay = hazard + np.asarray(rate)
    return bankruptcy_cost * np.asarray(barrier) * hazard / decay * -np.expm1(-HORIZON * decay)


def priced_costs(
    days: pd.DataFrame, quoted: pd.DataFrame, fits: pd.DataFrame, settings: PricedDistressSettings
) -> pd.DataFrame:
    """`days` are a quarter's unit spreads, each with its `sector`."""
    factor, solved = (
        days["bank_id"].map(bank_factors(quoted, fits, settings)).astype(float),
        days["status"] == "ok",
    )
    fair = factor.fillna(1) * sector_spread_bp(days, fits, settings)
    source = (
        days["sector"]
        .map(fits.set_index("sector")["status"])
        .replace("ok", "sector")
        .where(factor.isna(), "own")
    )
    return days.assign(
        bank_factor=factor.fillna(1).where(solved),
        fair_spread_bp=fair,
        distress_cost=priced_cost(
            fair, days["barrier"], days["rate_pct"] / 100, settings.contract_loss, settings.bankruptcy_cost
        ),
        spread_source=source.where(solved),
    )
