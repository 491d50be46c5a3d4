"""The asset classes' depth and trading: the study's own, else those built in for the United States."""

import numpy as np
import pandas as pd

US_DAILY_VOLUME = {
    "treasuries": 1_006_900,
    "agency_debt": 3_300,
    "municipal_bonds": 13_500,
    "agency_mbs": 356_400,
    "private_mbs": 1_800,
    "asset_backed": 1_800,
    "other_bonds": 55_100,
}
"""In millions of dollars, from SIFMA for late 2025."""
US_UNTRADED = (
    *("equities_and_other_trading", "residential_mortgages", "commercial_mortgages", "other_mortgages"),
    *("business_loans", "consumer_loans", "leases", "other_loans", "reverse_repos", "other_assets"),
)
_DEPTH, _DAILY_VOLATILITY_PCT = 1e7, 0.2237


def terms(held: pd.Series, given: pd.DataFrame, millions: float) -> pd.DataFrame:
    """Rows of `asset_class_terms`, for the classes that are `held`."""
    built_in = pd.DataFrame({"asset_class": [*US_DAILY_VOLUME, *US_UNTRADED, "cash"], "status": "built_in"})
    volume = built_in["asset_class"].map(US_DAILY_VOLUME) * millions
    built_in = built_in.assign(
        market_depth=np.where(built_in["asset_class"] == "cash", np.nan, _DEPTH * millions),
        daily_volume=volume,
        daily_volatility_pct=np.where(volume.notna(), _DAILY_VOLATILITY_PCT, np.nan),
    )
    known = pd.concat([given.assign(status="ok"), built_in]).drop_duplicates("asset_class")
    return held.drop_duplicates().to_frame().merge(known, how="left").fillna({"status": "unknown_class"})
