"""The interbank network from each bank's totals, by maximum entropy."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stress_assets.models.arrays import Floats
from stress_assets.models.spillovers import sizes
from stress_assets.models.spillovers.claims import Factors

LARGEST_ONLY = "largest_only"
_MOST_PASSES, _MET = 10_000, 1e-12
_MOST_BANKS_IN_AN_ARRAY = 20_000


def _balanced(claims: Floats, debts: Floats) -> tuple[Floats, Floats]:
    """The larger side scaled down to the smaller."""
    if (total := min(claims.sum(), debts.sum())) == 0:
        return np.zeros(len(claims)), np.zeros(len(debts))
    return claims * (total / claims.sum()), debts * (total / debts.sum())


def estimate_factors(claims: ArrayLike, debts: ArrayLike) -> Factors:
    """Rescale rows and columns in turn until they meet the totals. Every entry stays a row's factor times a
    column's, so only those are rescaled. The borrowers' add up to 1. NaN if no network meets the totals."""
    lent, owed = _balanced(np.asarray(claims, dtype=float), np.asarray(debts, dtype=float))
    if (total := lent.sum()) == 0:
        return Factors(lent, owed)
    lent, owed, columns = lent / total, owed / total, np.ones(len(lent))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_PASSES):
            rows = np.where(lent > 0, lent / (columns.sum() - columns), 0)
            columns = np.where(owed > 0, owed / (rows.sum() - rows), 0)
            if (missed := np.abs(rows * (columns.sum() - columns) - lent).max()) <= _MET:
                return Factors(total * rows * columns.sum(), columns / columns.sum())
            if np.isnan(missed):
                break
    return Factors(np.full(len(lent), np.nan), np.full(len(lent), np.nan))


def estimate_network(claims: ArrayLike, debts: ArrayLike) -> Floats:
    """Each row's claims on each column, as evenly spread as the totals allow and none on oneself. The larger
    side is scaled down to the smaller. NaN if no network meets the totals."""
    if (banks := np.size(claims)) > _MOST_BANKS_IN_AN_ARRAY:
        raise ValueError(
            f"An array of the claims among {banks:,} banks would take {8 * banks**2 / 1e9:,.1f} GB. Give the "
            "totals to a study as interbank_totals: it keeps two factors for each bank instead."
        )
    factors = estimate_factors(claims, debts)
    return np.full(factors.shape, np.nan) if np.isnan(factors.lender).any() else factors.toarray()


def factor_rows(totals: pd.DataFrame, liabilities: pd.Series, *, replaced: bool) -> pd.DataFrame:
    """Rows of `interbank_factors`. If any bank's interbank liabilities are unknown, all are taken in
    proportion to `liabilities`. Given exposures have `replaced` the totals, or not."""
    if len(totals) < 2:
        return pd.DataFrame()
    claims, debts = totals["interbank_assets"].fillna(0), totals["interbank_liabilities"]
    if debts.isna().any():
        weights = totals["bank_id"].map(liabilities).astype(float).fillna(0)
        debts = claims.sum() * weights / (weights.sum() or 1)
    lent, owed = _balanced(claims.to_numpy(dtype=float), debts.to_numpy(dtype=float))
    factors = estimate_factors(lent, owed)
    return totals[["bank_id"]].assign(
        lender_factor=factors.lender,
        borrower_factor=factors.borrower,
        lent=lent,
        owed=owed,
        status="infeasible_totals" if np.isnan(factors.lender).any() else "replaced" if replaced else "ok",
    )


def factors_of(rows: pd.DataFrame) -> Factors:
    """From rows of `interbank_factors`."""
    return Factors(rows["lender_factor"].to_numpy(dtype=float), rows["borrower_factor"].to_numpy(dtype=float))


def network(exposures: pd.DataFrame, estimated: pd.DataFrame) -> pd.DataFrame:
    """Rows of `interbank_network`: the exposures, or else the claims that follow from the `estimated` rows of
    `interbank_factors`. Of those, a whole banking system lists only the largest."""
    if len(exposures):
        return exposures.assign(source="given", status="ok")
    if estimated.empty:
        return pd.DataFrame()
    factors = factors_of(estimated)
    infeasible = bool(np.isnan(factors.lender).any())
    status = "infeasible_totals" if infeasible else "ok"
    if len(estimated) <= sizes.MOST_BANKS:
        lender, borrower = np.nonzero(factors.toarray())
    elif infeasible:
        # The bank with the largest totals is the cause, so its claims alone are listed with the status.
        cause = np.argmax(estimated["lent"] + estimated["owed"])
        borrower = np.delete(np.arange(len(estimated)), cause)
        lender = np.full(len(borrower), cause)
    else:
        lender, borrower = factors.largest(sizes.LARGEST_CLAIMS)
        status = LARGEST_ONLY if len(lender) < factors.count() else "ok"
    return pd.DataFrame(
        {
            "lender_id": estimated["bank_id"].array[lender],
            "borrower_id": estimated["bank_id"].array[borrower],
            "amount": factors.lender[lender] * factors.borrower[borrower],
        }
    ).assign(source="maximum_entropy", status=status)
