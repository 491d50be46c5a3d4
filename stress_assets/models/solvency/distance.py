"""Korsgaard's (2017) measures of distance to default, behind one function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import ndtr, ndtri

from stress_assets.errors import did_you_mean
from stress_assets.models.arrays import Floats, Statuses, flatten, positive, scatter
from stress_assets.models.section import Section
from stress_assets.models.solvency.barrier import Barrier
from stress_assets.models.solvency.merton import Merton
from stress_assets.models.solvency.option_on_options import OptionOnOptions
from stress_assets.models.solvency.structural import StructuralModel

REPRICING_TOLERANCE = 1e-6
"""A solution counts only if it reproduces equity and its volatility to this relative error."""


@dataclass(frozen=True)
class Assumptions:
    """The constants of the structural models."""

    horizon: float = 5.0
    solvency_probability: float = 0.05
    solvency_years: float = 1.0
    wind_down_years: float = 1.0
    loan_spread_pct: float = 6.0
    collateral_correlation: float = 0.5

    def model(self, measure: str) -> StructuralModel:
        models: dict[str, StructuralModel] = {
            "merton": Merton(),
            "solvency_adjusted": Merton(-np.sqrt(self.solvency_years) * ndtri(self.solvency_probability)),
            "barrier": Barrier(self.wind_down_years),
            "option_on_options": OptionOnOptions(self.loan_spread_pct / 100, self.collateral_correlation),
        }
        return models[measure]


Measure = Literal[
    "merton",
    "solvency_adjusted",
    "barrier",
    "option_on_options",
    "inverse_volatility",
    "market_solvency",
    "naive",
]


class DistanceSettings(Section):
    """The structural distances to default."""

    horizon: float = Field(5.0, gt=0, le=30)
    """Years to the debt's maturity."""
    solvency_probability: float = Field(0.05, ge=1e-6, le=0.5)
    """`solvency_adjusted`: the chance that losses exceed the capital that a bank must hold."""
    solvency_years: float = Field(1.0, gt=0, le=10)
    """`solvency_adjusted`: the years of losses that a bank's required capital covers."""
    wind_down_years: float = Field(1.0, gt=0, le=10)
    """`barrier`: the years over which a failed bank is wound down."""
    loan_spread_pct: float = Field(6.0, gt=0, le=50)
    """`option_on_options`: the loans' face value grows at the risk-free rate plus this."""
    collateral_correlation: float = Field(0.5, ge=0.05, le=0.95)
    """`option_on_options`: the correlation between the collateral of any two loans."""

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(**self.model_dump())


def _naive(solvency: Floats, equity_vol: Floats) -> Floats:
    return solvency / (0.5 * (0.04 + equity_vol * solvency))


STRUCTURAL = ("merton", "solvency_adjusted", "barrier", "option_on_options")
_SIMPLE: dict[str, Callable[[Floats, Floats], Floats]] = {
    "inverse_volatility": lambda solvency, equity_vol: 1 / equity_vol,
    "market_solvency": lambda solvency, equity_vol: solvency,
    "naive": _naive,
}
SIMPLE = tuple(_SIMPLE)
MEASURES = STRUCTURAL + SIMPLE


class Distance(NamedTuple):
    distance: Floats
    default_probability: Floats
    asset_value: Floats
    asset_vol: Floats
    status: Statuses


class Fit(NamedTuple):
    """A structural model fitted to equity and its volatility. Money is in the unit of the debt given."""

    log_level: Floats
    vol: Floats
    asset_value: Floats
    asset_vol: Floats
    distance: Floats
    repricing_error: Floats
    status: Statuses


def fit(
    model: StructuralModel, equity: Floats, equity_vol: Floats, debt: Floats, rate: Floats, horizon: Floats
) -> Fit:
    """Solve each element, and accept the solution only if it reprices the inputs."""
    valid = positive(equity, equity_vol, debt, horizon) & np.isfinite(rate)
    if not valid.any():
        # A study without share prices is spared the compiled solvers, which are slow to load.
        log_level, vol, value, asset_vol, distance, error = np.full((6, valid.size), np.nan)
        return Fit(
            log_level, vol, value, asset_vol, distance, error, np.full(valid.size, "invalid_input", object)
        )
    # Invalid input, and input far outside any market (E/D of 1e-300, say), overflows or gives NaN.
    # Repricing then fails, and the element gets a status in place of a warning.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        target = np.where(valid, equity / debt, np.nan)
        log_level, vol, exists = model.solve(target, equity_vol, rate, horizon)
        prices = model.price(log_level, vol, rate, horizon)
        model_vol = prices.equity_risk / prices.equity
        error = np.maximum(np.abs(prices.equity / target - 1), np.abs(model_vol / equity_vol - 1))
        columns = (log_level, vol, prices.asset_value * debt, prices.asset_vol, prices.distance, error)
    failed = np.flatnonzero(~((error <= REPRICING_TOLERANCE) & np.isfinite(prices.distance)))
    status = np.empty(valid.shape, dtype=object)
    status.fill("ok")
    unsolved = np.where(exists[failed], "not_converged", "no_solution")
    status[failed] = np.where(valid[failed], unsolved, "invalid_input")
    for column in columns:
        column[failed] = np.nan
    return Fit(*columns, status)


def simple_distance(measure: str, equity: Floats, equity_vol: Floats, debt: Floats) -> Floats:
    """A measure without a model. It is NaN only where an input that it uses is invalid."""
    used = {"inverse_volatility": (equity_vol,), "market_solvency": (equity, debt)}
    valid = positive(*used.get(measure, (equity, equity_vol, debt)))
    known = positive(equity, debt)
    solvency = scatter(known, equity[known] / (equity[known] + debt[known]))
    return scatter(valid, _SIMPLE[measure](solvency[valid], equity_vol[valid]))


def distance_to_default(
    measure: str,
    equity: ArrayLike,
    equity_vol: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: ArrayLike = 5.0,
    *,
    assumptions: Assumptions | None = None,
) -> Distance:
    """How far a bank is from default by one of `MEASURES`.

    A structural measure gives a risk-neutral default probability PD and the distance −N⁻¹(PD). The
    simple ones give a distance alone. `status` is `ok`, `invalid_input`, `no_solution` (no parameters
    produce these inputs) or `not_converged`.
    """
    if measure not in MEASURES:
        raise ValueError(f"Unknown measure '{measure}'. {did_you_mean(measure, MEASURES)}")
    shape, (equity, equity_vol, debt, rate, horizon) = flatten(equity, equity_vol, debt, rate, horizon)
    if measure in STRUCTURAL:
        found = fit((assumptions or Assumptions()).model(measure), equity, equity_vol, debt, rate, horizon)
        columns = (found.distance, ndtr(-found.distance), found.asset_value, found.asset_vol, found.status)
    else:
        valid = positive(equity, equity_vol, debt, horizon) & np.isfinite(rate)
        distance = np.where(valid, simple_distance(measure, equity, equity_vol, debt), np.nan)
        status = np.where(np.isnan(distance), "invalid_input", "ok").astype(object)
        probability, asset_value, asset_vol = np.full((3, distance.size), np.nan)
        columns = (distance, probability, asset_value, asset_vol, status)
    return Distance._make(column.reshape(shape)[()] for column in columns)
