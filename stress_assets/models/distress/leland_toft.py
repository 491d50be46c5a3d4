"""Leland and Toft (1996), as Zima and Heinrichsen (2017) apply it to banks: debt is rolled over, interest
saves tax, default destroys a share of the assets, and shareholders choose when to default."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stress_assets.models.arrays import Flags, Floats, Statuses, first_cause, flatten, positive, scatter
from stress_assets.models.panel.settings import Debt
from stress_assets.models.section import Section

TOLERANCE = 3e-4
"""The bound on the interpolation's relative error in asset volatility."""


class FixedParameters(Section):
    """Parameters of one sector that are not calibrated. Give either or both."""

    lgd: float | None = Field(None, gt=0, le=1, examples=[0.4139])
    """Loss given default."""
    maturity: float | None = Field(None, ge=0.05, le=100, examples=[4.95])
    """Debt maturity in years."""


class LelandToftSettings(Section):
    """The Leland–Toft model and its calibration to CDS spreads."""

    debt: Debt = "liabilities"
    """The principal of every bank: all its `liabilities`, or its short-term and long-term `borrowings`."""
    tax_rate: float = Field(0.25, ge=0, lt=1)
    """The corporate tax rate."""
    rate_floor_pct: float = Field(0.25, ge=0.01, le=5)
    """Least risk-free rate and bond yield used, because the formulas divide by the rate."""
    coupon_spread_pct: float = Field(1.0, ge=0, le=20)
    """The coupon over the risk-free rate, where there is no bond yield."""
    window: int = Field(250, ge=20, le=1250)
    """Trading days over which the volatility of assets is measured."""
    calibration_quarters: int = Field(10, ge=1, le=80)
    """Quarters of CDS quotes in a calibration."""
    risk_premium_pct: float = Field(5.0, ge=0, le=20)
    """The market's risk premium, in the distance that weights the quotes."""
    min_lgd: float = Field(0.01, ge=0.001, le=1)
    """Lower bound on the calibrated loss given default."""
    max_lgd: float = Field(0.9, ge=0.001, le=1)
    """Upper bound on the calibrated loss given default."""
    min_maturity: float = Field(0.5, ge=0.05, le=100)
    """Lower bound on the calibrated debt maturity, in years."""
    max_maturity: float = Field(15.0, ge=0.05, le=100)
    """Upper bound on the calibrated debt maturity, in years."""
    maturity_pull: float = Field(0.1, ge=0, le=100)
    """How strongly the calibrated maturity is drawn to `maturity_anchor`. 0 is Zima and Heinrichsen's
    method."""
    maturity_anchor: float = Field(5.0, ge=0.05, le=100)
    """The maturity that the calibration is drawn to, in years."""
    fixed: dict[str, FixedParameters] = Field({})

    def penalty(self, log_maturity: Floats) -> Floats:
        """The factor on the error, for minimising ln(error) + pull·ln²(T/anchor)."""
        return np.exp(
            np.minimum(self.maturity_pull * (log_maturity - np.log(self.maturity_anchor)) ** 2, 300)
        )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_lgd == self.max_lgd or self.min_maturity == self.max_maturity:
            raise ValueError(
                "a lower and an upper bound are equal. Fix a parameter under [leland_toft.fixed.SECTOR]"
            )
        return self._in_order("min_lgd", "max_lgd")._in_order("min_maturity", "max_maturity")


class Valuation(NamedTuple):
    barrier: Floats
    equity: Floats
    debt: Floats
    tax_shield: Floats
    distress_cost: Floats
    cds_spread: Floats
    status: Statuses


class ImpliedAssets(NamedTuple):
    asset_value: Floats
    asset_vol: Floats
    status: Statuses


def _valid(
    principal: Floats,
    coupon: Floats,
    payout: Floats,
    rate: Floats,
    maturity: Floats,
    lgd: Floats,
    tax: Floats,
) -> Flags:
    shares = (lgd >= 0) & (lgd <= 1) & (tax >= 0) & (tax < 1)
    flows = np.isfinite(coupon) & np.isfinite(payout) & (coupon >= 0) & (payout >= 0)
    return positive(principal, rate, maturity) & flows & shares


def leland_toft(
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    principal: ArrayLike,
    coupon: ArrayLike,
    payout: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    lgd: ArrayLike,
    tax_rate: ArrayLike = 0.25,
    cds_tenor: ArrayLike = 5.0,
) -> Valuation:
    """The claims on a bank: equity = assets + tax shield − distress cost − debt.

    `coupon` is money a year and `payout` a share of assets. The formulas divide by `rate`, so it must be
    above zero. `status` is `ok`, `invalid_input`, or `defaulted` at or below the barrier, where the
    creditors get what the distress cost leaves and there is no spread.
    """
    from stress_assets.models.kernels import leland_toft as kernel

    shape, columns = flatten(
        asset_value, asset_vol, principal, coupon, payout, rate, maturity, lgd, tax_rate, cds_tenor
    )
    found = kernel.value(np.array(columns))
    valid = positive(*columns[:2], columns[-1], found[0]) & _valid(*columns[2:-1])
    found[:, ~valid] = np.nan
    status = np.select([~valid, columns[0] <= found[0]], ["invalid_input", "defaulted"], "ok").astype(object)
    return Valuation._make(column.reshape(shape)[()] for column in (*found, status))


def implied_assets(
    equity: ArrayLike,
    principal: ArrayLike,
    coupon: ArrayLike,
    payout: ArrayLike,
    rate: ArrayLike,
    maturity: ArrayLike,
    lgd: ArrayLike,
    tax_rate: ArrayLike = 0.25,
    window: int = 250,
) -> ImpliedAssets:
    """One bank's asset value and volatility by day, from its daily equity.

    A day's σ is the fixed point of: invert equity to assets on the `window` days that end with it, and take
    the volatility of their log changes, at 250 days a year. It is found to within 0.1 %. `status` is `ok`,
    `short_history` before the first full window, `no_solution`, or `invalid_input` for a day that the
    windows pass over.
    """
    from stress_assets.models.kernels import implied_assets as kernel

    shape, columns = flatten(equity, principal, coupon, payout, rate, maturity, lgd, tax_rate)
    if len(shape) > 1 or window < 3:
        raise ValueError("implied_assets takes one bank's daily series, and a window of at least 3 days.")
    valid = positive(columns[0]) & _valid(*columns[1:])
    vol, b, barrier, _, _ = kernel.solve(
        np.column_stack(columns)[valid], np.zeros(valid.sum()), window, TOLERANCE
    )
    asset_value = scatter(valid, barrier * np.exp(b))
    status = first_cause(
        {
            "invalid_input": ~valid,
            "short_history": np.cumsum(valid) < window,
            "no_solution": np.isnan(asset_value),
        }
    )
    return ImpliedAssets(asset_value, np.where(status == "ok", scatter(valid, vol), np.nan), status)
