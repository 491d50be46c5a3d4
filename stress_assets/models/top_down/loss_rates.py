"""Provisions from the user's own loss rates."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.text.ids import loose_name

EVERY_BANK = ""


def rate_pct(rows: pd.DataFrame) -> pd.Series:
    return rows["loss_rate_pct"].fillna(rows["pd_pct"] * rows["lgd_pct"] / 100)


def provisions(
    rates: pd.DataFrame, loan_books: pd.DataFrame, banks: pd.Index, steps: int
) -> tuple[Floats, pd.Series]:
    """In money by bank and step, NaN for a bank none of whose classes has rates. Also, for a bank that has
    rates for only some classes or steps, the classes that lack them."""
    as_booked = {loose_name(each): each for each in loan_books["loan_class"].unique()}
    classes = [as_booked.get(loose_name(each), each) for each in rates["loan_class"]]
    given = rates.assign(rate=rate_pct(rates), loan_class=classes).pivot(
        index=["bank_id", "loan_class"], columns="step", values="rate"
    )
    every = list(range(1, steps + 1))
    # A rate holds for the steps since the one before it.
    given = given.reindex(columns=given.columns.union(every)).bfill(axis=1)[every]
    loans = loan_books[loan_books["loans"] > 0]
    own = pd.MultiIndex.from_frame(loans[["bank_id", "loan_class"]]).isin(given.index)
    keys = pd.MultiIndex.from_arrays([loans["bank_id"].where(own, EVERY_BANK), loans["loan_class"]])
    lost = given.reindex(keys).set_axis(loans["bank_id"]).mul(loans["loans"].to_numpy() / 400, axis=0)
    rated = loans.loc[keys.isin(given.index), "bank_id"].unique()
    unrated = loans[lost.isna().any(axis=1).to_numpy() & loans["bank_id"].isin(rated)]
    sums = lost.groupby(level=0).sum().loc[rated].reindex(banks)
    return sums.to_numpy(dtype=float, na_value=np.nan), unrated.groupby("bank_id")["loan_class"].agg(
        ", ".join
    )
