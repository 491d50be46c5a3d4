"""How the wholesale funding spread responds to the system's capital (Bassett and Rappoport 2022)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.least_squares import regress
from stress_assets.models.section import Section

TERMS = ("intercept", "cet1", "cet1_squared", "gdp_growth")
MIN_QUARTERS = 40
_FAR_BELOW_PCT = 2.0
_RANGE = ["lowest_cet1_pct", "highest_cet1_pct"]


class WholesaleAddonSettings(Section):
    """The prudential and macroprudential add-ons."""

    shock_bp: float = Field(100.0, ge=0, le=5000)
    """`prudential`: the rise in the cost of short-term wholesale funding."""
    shock_quarters: int = Field(4, ge=1, le=120)
    """`prudential`: the quarters for which wholesale funding costs more."""
    coefficients: Literal["auto", "estimated", "published"] = "auto"
    """`auto` takes the study's own spread regression where it is sound and the published one otherwise."""
    own_coefficients: list[float] | None = Field(
        None, min_length=4, max_length=4, examples=[[8.512, -1.651, 0.082, -0.045]]
    )
    """Your own intercept and slopes on CET1, its square and GDP growth. They override `coefficients`."""
    floor_at_zero: bool = False
    """Whether a macroprudential shock is kept from turning negative."""
    low_capital_pct: float = Field(2.0, ge=0, le=20)
    """`macroprudential_low_capital`: points by which every path is lower."""


@dataclass(frozen=True)
class SpreadCurve:
    """The spread in points is β₀ + β₁k + β₂k² + β₃·growth, with k the mean CET1 ratio in percent."""

    source: str
    intercept: float
    cet1: float
    cet1_squared: float
    gdp_growth: float
    lowest_cet1_pct: float = np.nan
    highest_cet1_pct: float = np.nan
    """The range of k that it was fitted on, where that is known."""

    def is_far_outside(self, cet1_pct: Floats) -> bool:
        """Below its range the parabola soon explodes. Above it the curve is flat, and errs more slowly."""
        too_low = cet1_pct < self.lowest_cet1_pct - _FAR_BELOW_PCT
        return bool((too_low | (cet1_pct > 2 * self.highest_cet1_pct)).any())

    @property
    def turning_point(self) -> float:
        """The k at which the parabola turns; NaN for a straight line."""
        return -self.cet1 / (2 * self.cet1_squared) if self.cet1_squared else np.nan

    def spread_pct(self, cet1_pct: Floats, growth_pct: float) -> Floats:
        """Beyond the parabola's lowest point, more capital changes nothing."""
        k = np.minimum(cet1_pct, self.turning_point) if self.cet1_squared > 0 else cet1_pct
        return self.intercept + self.cet1 * k + self.cet1_squared * k**2 + self.gdp_growth * growth_pct


PUBLISHED = SpreadCurve("published", 8.512, -1.651, 0.082, -0.045, 6.0, 13.0)
"""The paper states no range. This is roughly that of the large US banks in its years, 2001 to 2019."""


def fit_spreads(quarters: pd.DataFrame) -> pd.DataFrame:
    """The market's spread and, where banks report it, their own wholesale cost. Errors are Newey–West."""
    rows = []
    for dependent, given in (("funding_spread", "funding_spread"), ("wholesale_cost", "reporting_banks")):
        if quarters[given].notna().any():
            spread, cet1, growth = (
                quarters[[dependent, "cet1", "gdp_growth"]].dropna().to_numpy(dtype=float).T
            )
            fit = regress(spread, {"cet1": cet1, "cet1_squared": cet1**2, "gdp_growth": growth})
            turn = SpreadCurve("", *map(fit.estimate, TERMS)).turning_point if fit.status == "ok" else np.nan
            fitted_on = dict(zip(_RANGE, (cet1.min(), cet1.max()), strict=True)) if len(cet1) else {}
            rows += fit.rows(dependent=dependent, turning_point_pct=turn, **fitted_on)
    return pd.DataFrame(rows)


def choose(regressions: pd.DataFrame, settings: WholesaleAddonSettings) -> SpreadCurve:
    """What the settings name; by default the study's own curve if it rests on enough quarters and banks,
    and falls to a lowest point, else the published one."""
    if settings.own_coefficients:
        return SpreadCurve("settings", *settings.own_coefficients)
    fit = regressions[regressions["dependent"] == "funding_spread"].set_index("term").reindex(TERMS)
    own = SpreadCurve(
        "estimated", *fit["estimate"].astype(float), *fit.reindex(columns=_RANGE).iloc[0].astype(float)
    )
    few_banks = FEW_BANKS in set(fit.get("status", ()))
    sound = own.cet1 < 0 < own.cet1_squared and fit["observations"].iloc[0] >= MIN_QUARTERS and not few_banks
    return (
        own
        if settings.coefficients == "estimated" or (settings.coefficients == "auto" and sound)
        else PUBLISHED
    )
