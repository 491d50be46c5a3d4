"""What a scenario's economy pushes with."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.loan_classes.coefficients import Basis

HORIZON = 9
_HIGHEST_START_PCT, _USUAL_SPREAD_PCT = 5.0, 2.0
_LEVELS = ["unemployment_pct", "house_price_index", "cre_price_index"]
_PROPERTY = {"house_price_index": "house prices", "cre_price_index": "commercial property prices"}
_STRESS_RISE_PCT, _STRESS_FALL_PCT = 1.0, 5.0
_MARKETS = ["bond_yield_pct", "rate_10y_pct", "market_index"]


class Economy(NamedTuple):
    """Arrays are by step, from step 1."""

    drivers: dict[str, Floats]
    """Each step's rise in `unemployment`, in points, and falls in `house` and commercial `property`
    prices."""
    excess_spread_pct: Floats
    """X: the corporate bond spread above two points."""
    share_fall: float
    """F: the log fall of the share index to its low within nine steps."""


def drivers(macro: pd.DataFrame, highest_start_pct: float = np.inf) -> dict[str, Floats]:
    unemployment, house, commercial = macro[_LEVELS].to_numpy(dtype=float, copy=True).T
    unemployment[0] = np.minimum(unemployment[0], highest_start_pct)
    return {
        "unemployment": np.maximum(np.diff(unemployment), 0),
        "house": np.maximum(-100 * np.diff(np.log(house)), 0),
        "property": np.maximum(-100 * np.diff(np.log(commercial)), 0),
    }


def signs_of_stress(macro: pd.DataFrame, baseline: pd.DataFrame | None) -> list[str]:
    """What makes a scenario bad enough for banks to stop their common dividends. Both are indexed by step.

    It is held against the baseline, whose last value stands for later steps. For a series that the baseline
    lacks, it is held against its own step 0.
    """
    levels = macro.sort_index().reindex(columns=_LEVELS).astype(float)
    start = levels.reindex([0]).iloc[0]
    normal = (levels.iloc[:0] if baseline is None else baseline).reindex(columns=_LEVELS).astype(float)
    normal = normal.reindex(normal.index.union(levels.index)).ffill().reindex(levels.index).fillna(start)
    rise = (levels["unemployment_pct"] - normal["unemployment_pct"]).max()
    signs = [f"unemployment is up to {rise:.1f} points higher"] if rise >= _STRESS_RISE_PCT - 1e-9 else []
    for column, name in _PROPERTY.items():
        fall = 100 * (1 - levels[column] / normal[column]).max()
        if fall >= _STRESS_FALL_PCT - 1e-9:
            signs.append(f"{name} are up to {fall:.0f} % lower")
    return signs


def fault(macro: pd.DataFrame, basis: Basis) -> tuple[str, str] | None:
    """Why a scenario, indexed by step, cannot be run: a status, and what is missing."""
    last = int(macro.index.max())
    if absent := sorted(set(range(1, last + 1)) - set(macro.index)):
        return "not_quarterly", f"step {absent[0]}"
    if last < HORIZON:
        return "too_few_steps", f"step {last + 1}"
    needed = dict.fromkeys(_LEVELS, range(last + 1))
    if basis == "supervisory":
        needed |= dict.fromkeys(_MARKETS, range(1, last + 1)) | {"market_index": range(HORIZON + 1)}
    blank = macro.reindex(index=range(last + 1), columns=list(needed)).isna()
    gaps = [
        f"{name} at step {gap}"
        for name, steps in needed.items()
        for gap in [step for step in steps if blank[name].iat[step]][:1]
    ]
    return ("no_driver", ", ".join(gaps)) if gaps else None


def excess_spread_pct(macro: pd.DataFrame) -> Floats:
    """By step, the corporate bond spread above its usual level."""
    spread = (macro["bond_yield_pct"] - macro["rate_10y_pct"]).to_numpy(dtype=float)
    return np.maximum(spread - _USUAL_SPREAD_PCT, 0)


def economy(macro: pd.DataFrame, basis: Basis) -> Economy:
    """Of a scenario without a `fault`. The historical basis has no market shocks."""
    macro = macro.sort_index()
    if basis == "historical":
        return Economy(drivers(macro), np.zeros(len(macro) - 1), 0.0)
    index = macro["market_index"].to_numpy(dtype=float)
    return Economy(
        drivers(macro, _HIGHEST_START_PCT),
        excess_spread_pct(macro)[1:],
        float(np.log(index[0] / index[: HORIZON + 1].min())),
    )
