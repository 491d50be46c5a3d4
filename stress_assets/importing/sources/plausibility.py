"""Whether a series can be the quantity that --as names. Single bad values are left to a run's checks."""

import numpy as np
import pandas as pd

from stress_assets.tables import Column

_NEVER_NEGATIVE = (
    *("price", "market_cap", "shares_outstanding", "split_ratio", "implied_vol_pct", "dividend_yield_pct"),
    *(
        "index_weight",
        "spread_bp",
        "total_assets",
        "deposits",
        "uninsured_deposits",
        "rwa",
        "short_term_debt",
    ),
    *("long_term_debt", "short_term_wholesale_funding", "htm_cost", "htm_fair_value", "market_index"),
    *("bank_index_implied_vol_pct", "unemployment_pct", "house_price_index", "cre_price_index"),
)
_LEVELS = ("price", "market_cap", "market_index", "total_assets")
_USUAL_RETURN = 0.15
"""No share moves by more on most days. The suite of `market_data` has the same bound."""
_USUAL_LOG_MOVE = 0.5
_HIGHEST_PCT = {
    "implied_vol_pct": 2000,
    "bank_index_implied_vol_pct": 2000,
    "unemployment_pct": 60,
    "real_gdp_growth_pct": 70,
}
_FEW = 5
"""Fewer values than this may all be from a crash."""


def _as_returns(values: pd.Series) -> str | None:
    usual = values.abs().median()
    if usual > (_USUAL_RETURN if len(values) >= _FEW else 1) or (values < -1).mean() > 0.1:
        return (
            f"they are typically {usual:.3g} in size, and a day's return is a decimal, 0.01 for 1 %. "
            "Returns in percent need --scale 0.01"
        )
    if len(values) >= 4 * _FEW and (values > 0).all():
        return "they are all above zero, as prices are"
    return None


def objection(column: Column, values: pd.Series) -> str | None:
    """Why these values, in the order of their dates, cannot be the column's."""
    values = values.dropna()
    if column.kind != "number" or values.empty:
        return None
    if column.name == "total_return":
        return _as_returns(values)
    negative = values[values < 0]
    share = len(negative) / len(values)
    if column.name in _NEVER_NEGATIVE and (share > 0.2 or (share > 0.05 and len(negative) > 1)):
        return f"{len(negative):,} of {len(values):,} are below zero, such as {negative.iloc[0]:g}"
    if column.name in _LEVELS and len(levels := values[values > 0]) >= _FEW:
        if np.log(levels).diff().abs().median() > _USUAL_LOG_MOVE:
            return "they jump by half or more from most rows to the next, as returns and volumes do"
    elif column.shown_unit == "percent" and values.abs().median() > _HIGHEST_PCT.get(column.name, 200):
        return f"they are typically {values.median():,.6g}, which is too much for a figure in percent"
    return None
