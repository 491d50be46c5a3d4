"""Each bank's positions, as a scenario's interest rates meet them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.panel.latest_filings import latest_with
from stress_assets.models.rates import buckets
from stress_assets.models.rates.marks import as_books

_NEEDED = ["total_assets", "book_equity", "cash", "loans", "deposits"]
_SECURITIES = ["afs_cost", "afs_fair_value", "htm_cost", "htm_fair_value"]


def lacking_positions(filings: pd.DataFrame) -> pd.DataFrame:
    blank = filings.reindex(columns=[*_NEEDED, *_SECURITIES]).isna()
    return blank[_NEEDED].assign(securities=blank[_SECURITIES].all(axis=1))


def is_whole(filings: pd.DataFrame) -> pd.Series:
    return ~lacking_positions(filings).any(axis=1)


def latest_with_positions(balance_sheets: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    return latest_with(balance_sheets, day, is_whole(balance_sheets))


def with_all_securities(books: pd.DataFrame) -> pd.DataFrame:
    """Cost and fair value stand in for each other, and a book with neither is empty."""
    pairs = zip(_SECURITIES, ("afs_fair_value", "afs_cost", "htm_fair_value", "htm_cost"), strict=True)
    return books.assign(**{name: books[name].fillna(books[other]).fillna(0) for name, other in pairs})


@dataclass(frozen=True)
class RateBooks:
    """The arrays are by bank, in the order of `items`, and by bucket."""

    items: pd.DataFrame
    assets: Floats
    deposits: Floats
    other_liabilities: Floats

    @classmethod
    def of(cls, filings: pd.DataFrame, repricing: pd.DataFrame, loan_losses: pd.Series) -> "RateBooks":
        """The filings and the loans' losses at market yields are by bank."""
        books = with_all_securities(as_books(filings))
        equity, interest = (
            filings.reindex(columns=["book_equity", "interest_expense"]).to_numpy(dtype=float).T
        )
        others = (books["total_assets"] - equity - books["deposits"]).clip(lower=0)
        owed = books["deposits"] + others
        items = books.assign(
            status=np.where(is_whole(filings), "ok", "missing_items"),
            securities=books["afs_fair_value"] + books["htm_cost"],
            other_liabilities=others,
            cost_pct=(400 * np.maximum(interest, 0) / owed.where(owed > 0)).fillna(np.inf),
            loan_loss=loan_losses.reindex(books.index).astype(float).fillna(0),
        )
        return cls(items, *buckets.amounts(repricing, books["period_end"]))

    def only(self, banks: pd.Index) -> "RateBooks":
        places = self.items.index.get_indexer(banks)
        return RateBooks(
            self.items.take(places),
            self.assets[places],
            self.deposits[places],
            self.other_liabilities[places],
        )

    def __getitem__(self, name: str) -> Floats:
        """An item, as a column."""
        return self.items[name].to_numpy(dtype=float)[:, None]


def shares(amounts: Floats, own_weight: float = 1) -> Floats:
    """By bank, the share of each bucket, and last that of the position without buckets. The buckets take
    `own_weight` in all, if the bank has any."""
    total = amounts.sum(axis=1, keepdims=True)
    weights = own_weight * amounts / np.where(total > 0, total, np.inf)
    return np.hstack([weights, np.where(total > 0, 1 - own_weight, 1)])
