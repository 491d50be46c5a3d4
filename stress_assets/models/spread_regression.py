"""How the wholesale funding spread responds to the system's capital (Bassett and Rappoport 2022)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.least_squares import regress
from stress_assets.models.parameters import WholesaleAddonSettings

TERMS = ("intercept", "cet1", "cet1_squared", "gdp_growth")
MIN_QUARTERS = 40


@dataclass(frozen=True)
class SpreadCurve:
    """The spread in points is β₀ + β₁k + β₂k² + β₃·growth, with k the mean CET1 ratio in percent."""

    source: str
    intercept: float
    cet1: float
    cet1_squared: float
    gdp_growth: float

    @property
    def turning_point(self) -> float:
        """The k at which the parabola turns; NaN for a straight line."""
        return -self.cet1 / (2 * self.cet1_squared) if self.cet1_squared else np.nan

    def spread_pct(self, cet1_pct: Floats, growth_pct: float) -> Floats:
        """Beyond the parabola's lowest point, more capital changes nothing."""
        k = np.minimum(cet1_pct, self.turning_point) if self.cet1_squared > 0 else cet1_pct
        return self.intercept + self.cet1 * k + self.cet1_squared * k**2 + self.gdp_growth * growth_pct


PUBLISHED = SpreadCurve("published", 8.512, -1.651, 0.082, -0.045)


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
            rows += fit.rows(dependent=dependent, turning_point_pct=turn)
    return pd.DataFrame(rows)


def choose(regressions: pd.DataFrame, settings: WholesaleAddonSettings) -> SpreadCurve:
    """What the settings name; by default the study's own curve if it rests on enough quarters and falls to a
    lowest point, else the published one."""
    if settings.own_coefficients:
        return SpreadCurve("settings", *settings.own_coefficients)
    fit = regressions[regressions["dependent"] == "funding_spread"].set_index("term").reindex(TERMS)
    own = SpreadCurve("estimated", *fit["estimate"].astype(float))
    sound = own.cet1 < 0 < own.cet1_squared and fit["observations"].iloc[0] >= MIN_QUARTERS
    return (
        own
        if settings.coefficients == "estimated" or (settings.coefficients == "auto" and sound)
        else PUBLISHED
    )
