"""A new scenario from another's moves, or from history's. Frames are indexed by step, from 0."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

REPLAY_STEPS = 13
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


def scaled(
    start: pd.Series, source: pd.DataFrame, times: float, own_times: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """From `start`, each index moves by the source's ratio to its step 0 to the power `times`, and all else
    by `times` its difference from step 0. Some series may have their `own_times`."""
    first, moved = source.loc[0], pd.DataFrame(index=source.index)
    for name in source:
        factor = (own_times or {}).get(name, times)
        if is_index(name):
            moved[name] = start[name] * (source[name] / first[name]) ** factor
        else:
            moved[name] = start[name] + factor * (source[name] - first[name])
    moved.loc[0] = start
    return moved.assign(unemployment_pct=moved["unemployment_pct"].clip(lower=0))


def replayed(start: pd.Series, history: pd.DataFrame) -> pd.DataFrame:
    """History's moves. Growth rates and the corporate bond spread are copied, not moved."""
    moved, growth = scaled(start, history, 1), [name for name in history if "growth" in name]
    moved[growth] = history[growth]
    moved["bond_yield_pct"] = moved["rate_10y_pct"] + history["bond_yield_pct"] - history["rate_10y_pct"]
    moved.loc[0] = start
    return moved
