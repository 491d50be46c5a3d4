"""A new scenario from another's moves, or from history's. Frames are indexed by step, from 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats

REPLAY_STEPS = 13
GROWTH = ("real_gdp_growth_pct", "nominal_gdp_growth_pct")
RATES, RISK_FREE = "rates", ("rate_3m_pct", "rate_5y_pct", "rate_10y_pct")
TREND_PCT, _LEAST_GROWTH_PCT = 2.0, -99.0
NO_MOVE = 1e-9
"""A smaller move is rounding."""


def is_index(name: str) -> bool:
    return name.endswith("_index")


def moves(path: pd.Series) -> pd.Series:
    """Each step's move from step 0, in the measure that scaling multiplies: the logarithm of an index's
    ratio, so that halving is as far as doubling, and for all else the difference."""
    if is_index(str(path.name)):
        levels = path.where(path > 0)
        return np.log(levels / levels[0])
    return path - path[0]


def furthest_step(path: pd.Series, towards: float = 0) -> int | None:
    """The first step at which a series is furthest from step 0, if it moves. If it goes equally far up and
    down, the sign of `towards` decides."""
    moved = moves(path).dropna()
    if not (distance := moved.abs().max()) > NO_MOVE:
        return None
    furthest = moved[moved.abs() >= distance - NO_MOVE]
    on_that_side = furthest[furthest * towards > 0]
    return int((on_that_side if len(on_that_side) else furthest).index[0])


def scaled_series(
    start: Mapping[str, float], source: Mapping[str, Floats], times: Mapping[str, Any], trend_pct: float
) -> dict[str, Floats]:
    """Each series by its own factor in `times`, along the last axis, whose first place is step 0.

    From `start`, an index moves by the source's ratio to its step 0 to that power, and other levels by that
    many times their difference. Real growth's distance from its trend is scaled, since a jump-off in a boom
    or a slump says nothing of the scenario. Nominal growth keeps its gap to real growth.
    """
    moved, (real, nominal) = {}, GROWTH
    for name, values in source.items():
        if name == real:
            # No scale takes more than all of GDP.
            moved[name] = np.maximum(trend_pct + times[name] * (values - trend_pct), _LEAST_GROWTH_PCT)
        elif is_index(name):
            moved[name] = start[name] * (values / values[0]) ** times[name]
        else:
            moved[name] = start[name] + times[name] * (values - values[0])
    if real in moved and nominal in moved:
        with_gap = moved[real] + source[nominal] - source[real]
        moved[nominal] = np.where(np.isnan(with_gap), moved[nominal], with_gap)
    if "unemployment_pct" in moved:
        moved["unemployment_pct"] = np.clip(moved["unemployment_pct"], 0, 100)
    for name, values in moved.items():
        values[..., 0] = start[name]
    return moved


def scaled(
    start: pd.Series,
    source: pd.DataFrame,
    times: float,
    own_times: Mapping[str, float] | None = None,
    trend_pct: float = TREND_PCT,
) -> pd.DataFrame:
    """Some series may have their `own_times`. Nominal growth then moves from its own step 0."""
    source, own = source.reindex(source.index.union([0])), own_times or {}
    series, factors = (
        {name: source[name].to_numpy(dtype=float) for name in source},
        dict.fromkeys(source, times) | dict(own),
    )
    moved = scaled_series(start, series, factors, trend_pct)
    if (nominal := GROWTH[1]) in own:
        moved |= scaled_series(start, {nominal: series[nominal]}, factors, trend_pct)
    return pd.DataFrame(moved, source.index)


def carried_over(start: pd.Series, source: pd.DataFrame) -> pd.DataFrame:
    """The source's moves from another start. Growth rates are copied, not moved."""
    moved, growth = scaled(start, source, 1), source.columns.intersection(GROWTH)
    moved.loc[1:, growth] = source.loc[1:, growth]
    return moved


def replayed(start: pd.Series, history: pd.DataFrame) -> pd.DataFrame:
    """History's moves. The corporate bond spread is copied too."""
    moved = carried_over(start, history)
    moved["bond_yield_pct"] = moved["rate_10y_pct"] + history["bond_yield_pct"] - history["rate_10y_pct"]
    moved.loc[0] = start
    return moved


def shifted(steps: pd.DataFrame, changes: Mapping[str, float], over: int, trend_pct: float) -> pd.DataFrame:
    """Each series goes from its step 0 by its change, in `over` equal steps, and stays there.

    `rates` moves the risk-free rates, and the bond yield keeps its spread. Nominal growth keeps its gap to
    real growth, which starts from its trend if it has no step 0.
    """
    (real, nominal), moved = GROWTH, steps.copy()
    start, gone = steps.loc[0].fillna({real: trend_pct}), np.minimum(steps.index.to_numpy() / over, 1)
    own = dict.fromkeys(RISK_FREE, changes[RATES]) if RATES in changes else {}
    for name, change in (own | {name: changes[name] for name in changes if name != RATES}).items():
        moved[name] = start[name] + change * gone
    for leader, asked, follower in (("rate_10y_pct", RATES, "bond_yield_pct"), (real, real, nominal)):
        if asked in changes and follower not in changes:
            moved[follower] = moved[leader] + steps[follower] - steps[leader].fillna(start[leader])
    moved.loc[0] = steps.loc[0]
    return moved
