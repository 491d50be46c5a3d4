"""Which response of funding costs to solvency the add-on uses."""

from dataclasses import dataclass
from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from stress_assets.models.section import Section
from stress_assets.models.solvency.distance import Measure

PUBLISHED_SLOPES = {
    "merton": -0.21,
    "solvency_adjusted": -0.10,
    "barrier": -0.16,
    "option_on_options": -0.20,
    "inverse_volatility": -0.48,
    "market_solvency": -0.34,
    "naive": -0.52,
}
"""Points of funding cost per unit of ln DD: Korsgaard (2017), table 3."""

PUBLISHED_CDS_SLOPES = {
    "merton": (-0.39, -0.30),
    "solvency_adjusted": (-0.41, -0.34),
    "barrier": (-0.36, -0.28),
    "option_on_options": (-0.39, -0.30),
    "inverse_volatility": (-0.84, -0.59),
    "market_solvency": (-0.55, -0.72),
    "naive": (-0.76, -0.83),
}
"""Of ln CDS on ln DD, without and with country effects: table 2. For comparison only."""

MIN_ROWS, MIN_BANKS, SIGNIFICANCE = 100, 5, 0.05


class SolvencyAddonSettings(Section):
    """The solvency add-on."""

    measure: Measure = "naive"
    """The kind of distance to default that the scenario's loss lowers."""
    coefficients: Literal["auto", "estimated", "published", "danish"] = "auto"
    """`auto` takes the study's own estimate where it is sound and the published one otherwise. `danish` is
    the linear model of Danish banks, for the naive distance."""
    slope: float | None = Field(None, le=0, examples=[-2.34])
    """A slope of your own, in points of funding cost per unit of distance. It overrides `coefficients`."""
    deposit_slope: float = 0.0
    """Added to `slope`, times the bank's deposit share."""
    form: Literal["lin_log", "lin_lin"] = "lin_log"
    """Whether `slope` applies to the logarithm of the distance or to its level."""
    discount_rate_pct: float = Field(8.0, ge=0, le=50)
    """Yearly rate at which losses are discounted to the jump-off."""
    ceiling_pct: float = Field(2.0, gt=0, le=50)
    """Most that the rate on market funding can rise, in points."""
    deposits_repriced: float = Field(0.2, ge=0, le=1)
    """Share of deposits that counts as market funding in the ceiling."""
    repricing_years: float | None = Field(None, gt=0, le=30, examples=[3.0])
    """Years until all funding pays the higher rate. By default it does at once."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.slope is None and (self.deposit_slope or self.form != "lin_log"):
            raise ValueError("deposit_slope and form apply to a slope of your own, so set slope too")
        if self.coefficients == "danish" and self.measure != "naive":
            raise ValueError('the Danish model was fitted to the naive distance, so set measure = "naive"')
        return self


@dataclass(frozen=True)
class Coefficients:
    """The funding rate rises by (slope + deposit_slope × deposit share) points per unit of distance."""

    source: str
    slope: float
    deposit_slope: float = 0.0
    logarithmic: bool = True
    interval: tuple[float, float] | None = None
    """The slope's 95 % confidence interval, where it was estimated."""


DANISH = Coefficients("danish", -0.84, 0.71, logarithmic=False)
"""Korsgaard (2017), table 4, model 2."""


def estimated(regressions: pd.DataFrame, measure: str, *, only_if_sound: bool = True) -> Coefficients | None:
    """The study's own `funding_spread`, `lin_log` fit with country effects, with the deposit term where
    that is significant. A sound fit has enough rows and banks, and a significantly negative slope."""
    fits = regressions.query(
        "dependent == 'funding_spread' and form == 'lin_log' and fixed_effects == 'country' "
        "and measure == @measure and status == 'ok'"
    )
    usable = []
    for interaction in (True, False):
        terms = fits[fits["deposit_interaction"] == interaction].set_index("term")
        if terms.empty or (
            interaction and not terms.loc["distance_x_deposit_share", "p_value"] < SIGNIFICANCE
        ):
            continue
        slope = terms.loc["distance"]
        coefficients = Coefficients(
            "estimated",
            slope["estimate"],
            terms["estimate"].get("distance_x_deposit_share", 0.0),
            interval=(slope["lower_95"], slope["upper_95"]),
        )
        enough = slope["observations"] >= MIN_ROWS and slope["banks"] >= MIN_BANKS
        if enough and slope["estimate"] < 0 and slope["p_value"] < SIGNIFICANCE:
            return coefficients
        usable.append(coefficients)
    return usable[0] if usable and not only_if_sound else None


def choose(regressions: pd.DataFrame, settings: SolvencyAddonSettings) -> Coefficients:
    """What the settings name; by default the study's own estimate if sound, else the published one."""
    if settings.slope is not None:
        return Coefficients("settings", settings.slope, settings.deposit_slope, settings.form == "lin_log")
    if settings.coefficients == "danish":
        return DANISH
    if settings.coefficients == "estimated":
        return estimated(regressions, settings.measure, only_if_sound=False) or Coefficients(
            "estimated", float("nan")
        )
    own = estimated(regressions, settings.measure) if settings.coefficients == "auto" else None
    return own or Coefficients("published", PUBLISHED_SLOPES[settings.measure])
