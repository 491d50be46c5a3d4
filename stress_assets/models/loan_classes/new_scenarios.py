"""A new scenario from another's moves, or from history's. Frames are indexed by step, from 0."""

import pandas as pd

REPLAY_STEPS = 13


def scaled(start: pd.Series, source: pd.DataFrame, times: float) -> pd.DataFrame:
    """From `start`, each index moves by the source's ratio to its step 0 to the power `times`, and all else
    by `times` its difference from step 0."""
    first, moved = source.loc[0], pd.DataFrame(index=source.index)
    for name in source:
        if name.endswith("_index"):
            moved[name] = start[name] * (source[name] / first[name]) ** times
        else:
            moved[name] = start[name] + times * (source[name] - first[name])
    moved.loc[0] = start
    return moved.assign(unemployment_pct=moved["unemployment_pct"].clip(lower=0))


def replayed(start: pd.Series, history: pd.DataFrame) -> pd.DataFrame:
    """History's moves. Growth rates and the corporate bond spread are copied, not moved."""
    moved, growth = scaled(start, history, 1), [name for name in history if "growth" in name]
    moved[growth] = history[growth]
    moved["bond_yield_pct"] = moved["rate_10y_pct"] + history["bond_yield_pct"] - history["rate_10y_pct"]
    moved.loc[0] = start
    return moved
