"""What a scenario's economy pushes with."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.loan_classes.coefficients import Basis

HORIZON = 9
_HIGHEST_START_PCT, _USUAL_SPREAD_PCT = 5.0, 2.0
_LEVELS = ["unemployment_pct", "house_price_index", "cre_price_index"]
_MARKETS = ["bond_yield_pct", "rate_10y_pct", "market_index"]


class Economy(NamedTuple):
    """Arrays are by step, from step 1."""

    drivers: dict[str, Floats]
    """Each step's rise in `unemployment`, in points, and falls in `house` and commercial `property`
    prices."""
    excess_spread_pct: Floats
    """X: the corporate bond spread above two points."""
    share_fall: float
    """E: the log fall of the share index to its low within nine steps."""


def drivers(macro: pd.DataFrame, highest_start_pct: float = np.inf) -> dict[str, Floats]:
    unemployment, house, commercial = macro[_LEVELS].to_numpy(dtype=float, copy=True).T
    unemployment[0] = np.minimum(unemployment[0], highest_start_pct)
    return {
        "unemployment": np.maximum(np.diff(unemployment), 0),
        "house": np.maximum(-100 * np.diff(np.log(house)), 0),
        "property": np.maximum(-100 * np.diff(np.log(commercial)), 0),
    }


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


def economy(macro: pd.DataFrame, basis: Basis) -> Economy:
    """Of a scenario without a `fault`. The historical basis has no market shocks."""
    macro = macro.sort_index()
    if basis == "historical":
        return Economy(drivers(macro), np.zeros(len(macro) - 1), 0.0)
    bond_yield, treasury, index = macro[_MARKETS].to_numpy(dtype=float).T
    return Economy(
        drivers(macro, _HIGHEST_START_PCT),
        np.maximum(bond_yield - treasury - _USUAL_SPREAD_PCT, 0)[1:],
        float(np.log(index[0] / index[: HORIZON + 1].min())),
    )
