"""What in a scenario counts: whether it stops dividends, and which of its series reach no bank's capital."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes import economy
from stress_assets.models.loan_classes.coefficients import BASES
from stress_assets.models.rates.yields import TENORS

_ROUNDING = 1e-9
_SPREAD = ["bond_yield_pct", "rate_10y_pct"]
SERIES_READ = {
    "severity": ("unemployment_pct", "house_price_index"),
    "top_down": ("real_gdp_growth_pct", "unemployment_pct", "house_price_index"),
    "top_down with loan books": ("cre_price_index",),
    "historical": ("unemployment_pct", "house_price_index", "cre_price_index"),
    "supervisory": ("unemployment_pct", "house_price_index", "cre_price_index", "market_index", *_SPREAD),
    "rates": tuple(TENORS),
    "macroprudential": ("nominal_gdp_growth_pct",),
}
"""By each model that takes a scenario's economy to capital."""


def series_without_effect(
    macro: pd.DataFrame, baseline: pd.DataFrame | None, models: Collection[str]
) -> list[str]:
    """The series that differ from the baseline's, or without one from step 0, and that none of the models
    responds to. The frames are indexed by step, and hold the series alone."""
    start = macro.reindex([0]).iloc[0]
    normal = (macro.iloc[:0] if baseline is None else baseline).reindex(macro.index).fillna(start)
    moved = macro.columns[((macro - normal).abs() > _ROUNDING).any()]
    read = {name for model in models for name in SERIES_READ.get(model, ())}
    # In the loan-class model the two yields count only through their difference, where that is above its
    # usual level.
    own, usual = (economy.excess_spread_pct(each) for each in (macro, normal))
    if np.allclose(own, usual, rtol=0, atol=_ROUNDING, equal_nan=True):
        read -= set(_SPREAD) - set(TENORS if "rates" in models else ())
    if set(BASES) & set(models) and economy.unemployment_added(macro).any():
        read.add(economy.GDP)
    return [name for name in moved if name not in read]
