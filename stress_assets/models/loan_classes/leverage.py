"""Paths for the banks that file no RWA, since they use the community bank leverage ratio.

Their losses and income are the loan-class model's, which does not depend on RWA. Only the ratio differs: it
is Tier 1 capital over total assets, and must never be averaged with a CET1 ratio.
"""

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes.filings import Filings

_AS_LEVERAGE = {
    "cet1_capital": "tier1_capital",
    "rwa": "total_assets",
    "cet1_ratio_pct": "leverage_ratio_pct",
}


def on_leverage(filings: Filings) -> Filings:
    """The banks without RWA, with Tier 1 capital in the place of CET1 and total assets in that of RWA."""
    own = filings.only(~(filings.books["rwa"] > 0).to_numpy())
    tier1 = own.books.reindex(columns=["tier1_capital"])["tier1_capital"]
    books = own.books.assign(cet1_capital=tier1, rwa=own.books["total_assets"])
    causes = {
        "no_tier1": books[["total_assets", "cet1_capital"]].isna().any(axis=1),
        "no_revenue": books["pre_provision_revenue"].isna(),
    }
    anew = np.select(list(causes.values()), list(causes), "ok")
    status = books["status"].mask(books["status"].isin(["no_capital", "no_rwa"]), anew)
    return Filings(books.assign(status=status), own.loans, own.charge_offs)


def as_leverage(rows: pd.DataFrame, hurdle_pct: float) -> pd.DataFrame:
    """Rows of `leverage_paths`, from a model's projections for these banks."""
    rows = rows.rename(columns=_AS_LEVERAGE)
    if "leverage_ratio_pct" not in rows:
        return rows
    lacking = (hurdle_pct - rows["leverage_ratio_pct"]) * rows["total_assets"] / 100
    return rows.assign(
        below_hurdle=(lacking > 0).astype("boolean").mask(lacking.isna()),
        capital_shortfall=lacking.clip(lower=0),
    )
