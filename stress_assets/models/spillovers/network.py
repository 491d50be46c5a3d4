"""The interbank network from each bank's totals, by maximum entropy."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stress_assets.models.arrays import Floats

_MOST_PASSES, _MET = 10_000, 1e-12


def estimate_network(claims: ArrayLike, debts: ArrayLike) -> Floats:
    """Each row's claims on each column, as evenly spread as the totals allow and none on oneself. The larger
    side is scaled down to the smaller. NaN if no network meets the totals."""
    lent, owed = np.asarray(claims, dtype=float), np.asarray(debts, dtype=float)
    if (total := min(lent.sum(), owed.sum())) == 0:
        return np.zeros((len(lent), len(lent)))
    lent, owed = lent / lent.sum(), owed / owed.sum()
    # Every entry stays a row's factor times a column's, so rescaling needs only those.
    columns = np.ones(len(lent))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_PASSES):
            rows = np.where(lent > 0, lent / (columns.sum() - columns), 0)
            columns = np.where(owed > 0, owed / (rows.sum() - rows), 0)
            if (missed := np.abs(rows * (columns.sum() - columns) - lent).max()) <= _MET:
                return total * np.outer(rows, columns) * (1 - np.eye(len(lent)))
            if np.isnan(missed):
                break
    return np.full((len(lent), len(lent)), np.nan)


def network(exposures: pd.DataFrame, totals: pd.DataFrame, liabilities: pd.Series) -> pd.DataFrame:
    """Rows of `interbank_network`. If any bank's interbank liabilities are unknown, all are taken in
    proportion to `liabilities`."""
    if len(exposures):
        return exposures.assign(source="given", status="ok")
    if len(totals) < 2:
        return pd.DataFrame()
    banks, claims, debts = (
        totals["bank_id"],
        totals["interbank_assets"].fillna(0),
        totals["interbank_liabilities"],
    )
    if debts.isna().any():
        sizes = banks.map(liabilities).astype(float).fillna(0)
        debts = claims.sum() * sizes / (sizes.sum() or 1)
    amounts = estimate_network(claims, debts)
    lender, borrower = np.nonzero((amounts != 0) & ~np.eye(len(banks), dtype=bool))
    return pd.DataFrame(
        {
            "lender_id": banks.array[lender],
            "borrower_id": banks.array[borrower],
            "amount": amounts[lender, borrower],
        }
    ).assign(source="maximum_entropy", status="infeasible_totals" if np.isnan(amounts).any() else "ok")
