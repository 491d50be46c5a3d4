"""What each bank can lose before it reaches its hurdle."""

import numpy as np
import pandas as pd

from stress_assets.models.panel.latest_filings import latest_with
from stress_assets.models.stress_test.addon import StressSettings
from stress_assets.models.stress_test.hurdles import hurdles_pct

_ROUNDING = 1e-12
"""Of RWA or assets. A loss that takes a bank just to its hurdle must not miss or pass it by its last bit."""


def latest_with_capital(balance_sheets: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    return latest_with(
        balance_sheets, day, balance_sheets[["cet1_capital", "tier1_capital"]].notna().any(axis=1)
    )


def standing(filings: pd.DataFrame, requirements: pd.DataFrame, settings: StressSettings) -> pd.DataFrame:
    """By bank: its `capital`, the `base` of its ratio, its hurdle, and the `room` between them in money. A
    bank without RWA is `on_leverage`."""
    items = filings.reindex(columns=["cet1_capital", "rwa", "tier1_capital", "total_assets"]).astype(float)
    has_rwa = items["rwa"] > 0
    capital = items["cet1_capital"].where(has_rwa, items["tier1_capital"])
    base = items["rwa"].where(has_rwa, items["total_assets"].where(items["total_assets"] > 0))
    own = hurdles_pct(requirements, filings.index, settings.hurdle_pct)
    hurdle = np.where(has_rwa, own, settings.leverage_hurdle_pct)
    return pd.DataFrame(
        {
            "capital": capital,
            "base": base,
            "on_leverage": ~has_rwa,
            "hurdle_pct": hurdle,
            "room": capital - hurdle * base / 100,
            "rounding": _ROUNDING * base,
        }
    )


def shortfall(banks: pd.DataFrame, loss: pd.Series) -> pd.Series:
    """Of banks as `standing` has them, after this loss."""
    lacking = loss - banks["room"]
    return lacking.mask(lacking <= banks["rounding"], 0)
