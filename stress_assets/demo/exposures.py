"""What the simulated banks hold at the jump-off, and what they have lent each other."""

import numpy as np
import pandas as pd

from stress_assets.models.spillovers.network import estimate_network

_CLASSES = {
    "government_bonds": (0.12, 0.004, 0.25),
    "corporate_bonds": (0.05, 0.0006, 0.35),
    "loans": (0.6, np.nan, np.nan),
}
"""Each class's share of a typical bank's assets, its daily volume over the system's assets, and its
volatility."""
_MOST_REPORTING = 20
"""A larger system reports totals alone."""


def exposures(random: np.random.Generator, filings: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """From each bank's last filing."""
    keys, assets, count = filings[["period_end", "bank_id"]], filings["total_assets"], len(filings)
    shares, volumes, volatilities = np.array(list(_CLASSES.values())).T
    held = [
        keys.assign(asset_class=name, amount=amount, fair_value_amount=0.6 * amount * (name != "loans"))
        for name, share in zip(_CLASSES, shares, strict=True)
        for amount in [assets * share * random.uniform(0.7, 1.2, count)]
    ]
    lent, owed = (assets.mean() ** 0.3 * assets**0.7 * random.uniform(0.015, 0.025, count) for _ in range(2))
    lent, owed = lent.clip(upper=0.06 * assets), owed.clip(upper=0.06 * assets)
    claims = np.nan_to_num(estimate_network(lent, owed)) if count <= _MOST_REPORTING else np.zeros((0, 0))
    lender, borrower, ids = *np.nonzero(claims), keys["bank_id"].to_numpy()
    return {
        "asset_classes": pd.DataFrame(
            {"asset_class": list(_CLASSES), "market_depth": 1.5 * assets.sum()}
        ).assign(daily_volume=volumes * assets.sum(), daily_volatility_pct=volatilities),
        "asset_holdings": pd.concat(held, ignore_index=True),
        "capital_requirements": keys.assign(
            cet1_requirement_pct=(required := random.uniform(8, 11, count).round(1)),
            cet1_minimum_pct=(required / 2 + 0.7).round(1),
        ),
        "interbank_totals": keys.assign(interbank_assets=lent, interbank_liabilities=owed),
        "interbank_exposures": pd.DataFrame({"lender_id": ids[lender], "borrower_id": ids[borrower]}).assign(
            period_end=keys["period_end"].max(),
            amount=claims[lender, borrower] * random.lognormal(0, 0.5, len(lender)),
        ),
    }
