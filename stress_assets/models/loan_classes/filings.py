"""Each bank's filing at a jump-off, as the model reads it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.labels import flagged_columns
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.models.quality.lost_rows import beside_lost_rows

MAX_AGE_DAYS = 370
OPTIONAL = ("loans_held_for_sale", "allowance", "trading_assets", "common_dividends", "preferred_dividends")
_NEEDED = ("total_assets", "cet1_capital", "rwa", "pre_provision_revenue")
_MOST_OWN_RATE_PCT, _LEAST_COVERED = 10.0, 0.9
_LEAST_LOAN_SHARE, _MOST_USUAL_RATIO = 0.05, 0.5


def incomplete(loan_books: pd.DataFrame, quarantine: pd.DataFrame) -> pd.Series:
    """The rows of books that lost a class to the quarantine. Read as they are, they would understate loss."""
    usual = loan_books["loan_class"].isin(list(CLASSES))
    classes = usual.groupby([loan_books["bank_id"], loan_books["period_end"]]).transform("sum")
    return (classes < len(CLASSES)) & beside_lost_rows(loan_books, quarantine, "loan_books")


def falls_short(loan_books: pd.DataFrame, balance_sheets: pd.DataFrame) -> Flags:
    """The rows of books that hold under 90 % of the loans in that day's filing. The rest would lose
    nothing."""
    key = ["period_end", "bank_id"]
    filed = loan_books[key].merge(balance_sheets[[*key, "loans"]], how="left", on=key)["loans"].to_numpy()
    return loan_books.groupby(key)["loans"].transform("sum").to_numpy() < _LEAST_COVERED * filed


@dataclass(frozen=True)
class Filings:
    """Arrays are by bank, in the order of `books`, and by class, in the order of `CLASSES`."""

    books: pd.DataFrame
    """Indexed by bank: its items, its `status`, and in `counted_as_zero` the items that it lacks."""
    loans: Floats
    charge_offs: Floats

    @classmethod
    def of(cls, books: pd.DataFrame, loan_books: pd.DataFrame) -> "Filings":
        """From a row per bank, indexed by bank, and a row per bank and loan class."""
        if unknown := set(loan_books["loan_class"].unique()) - CLASSES.keys():
            raise ValueError(f"'{min(unknown)}' is no loan class. They are {', '.join(CLASSES)}.")
        books = books.assign(**{name: np.nan for name in (*_NEEDED, *OPTIONAL) if name not in books})
        loans, charge_offs = (
            loan_books.pivot(index="bank_id", columns="loan_class", values=name)
            .reindex(index=books.index, columns=list(CLASSES))
            .to_numpy(dtype=float)
            for name in ("loans", "net_charge_offs")
        )
        lacking = books[list(OPTIONAL)].isna()
        lacking["net_charge_offs"] = (np.isnan(charge_offs) & (loans > 0)).any(axis=1)
        causes = {
            "no_loans": ~(np.nansum(loans, axis=1) > 0),
            "no_capital": books[["total_assets", "cet1_capital"]].isna().any(axis=1),
            "no_rwa": ~(books["rwa"] > 0),
            "no_revenue": books["pre_provision_revenue"].isna(),
        }
        books = books.fillna(dict.fromkeys(OPTIONAL, 0.0)).assign(
            status=np.select(list(causes.values()), list(causes), "ok"),
            counted_as_zero=flagged_columns(lacking),
        )
        return cls(books, np.nan_to_num(loans), np.nan_to_num(charge_offs))

    @classmethod
    def at(cls, day: pd.Timestamp, balance_sheets: pd.DataFrame, loan_books: pd.DataFrame) -> "Filings":
        """The latest on or before `day`, of each bank that has filed a loan book or its revenue. A later
        balance sheet without revenue does not displace it. `filed_on` is the older of its two dates."""
        loans = loan_books[loan_books["period_end"] <= day]
        loans = loans[loans["period_end"] == loans.groupby("bank_id")["period_end"].transform("max")]
        sheets = balance_sheets[balance_sheets["period_end"] <= day]
        sheets = sheets.assign(full=sheets["pre_provision_revenue"].notna()).sort_values(
            ["full", "period_end"]
        )
        books = sheets.drop_duplicates("bank_id", keep="last").set_index("bank_id")
        filers = pd.Index(loans["bank_id"].unique()).union(books.index[books["full"]])
        books = books.reindex(filers.astype("str").sort_values().rename(None))
        loans_filed = loans.groupby("bank_id")["period_end"].max().reindex(books.index)
        filed_on = pd.concat([books["period_end"], loans_filed], axis=1).min(axis=1)
        usual = loans["loan_class"].isin(list(CLASSES))
        found = cls.of(books.assign(filed_on=filed_on), loans[usual])
        found = found.failing(books.index.isin(loans.loc[~usual, "bank_id"]), "other_classes")
        return found.failing((filed_on < day - pd.Timedelta(days=MAX_AGE_DAYS)).to_numpy(), "stale_filing")

    def failing(self, which: Flags, status: str) -> "Filings":
        books = self.books.assign(status=np.where(which, status, self.books["status"]))
        return Filings(books, self.loans, self.charge_offs)

    def only(self, which: np.ndarray) -> "Filings":
        """By flags, or by places."""
        return Filings(self.books.iloc[which], self.loans[which], self.charge_offs[which])

    @property
    def usable(self) -> Flags:
        return (self.books["status"] == "ok").to_numpy()

    def quarters_old(self, day: pd.Timestamp) -> Floats:
        filed = self.books["filed_on"].dt
        return (4 * (day.year - filed.year) + day.quarter - filed.quarter).to_numpy(dtype=float)

    def item(self, name: str) -> Floats:
        return self.books[name].to_numpy(dtype=float)

    @property
    def poor_fit(self) -> pd.Series:
        """By bank, why the model does not describe it, or NULL. It is made for a going lender."""
        loan_share = self.loans.sum(axis=1) / self.item("total_assets")
        ratio = self.item("cet1_capital") / np.where(self.item("rwa") > 0, self.item("rwa"), np.nan)
        causes = {
            "it loses money before provisions, and the model runs that forward": self.item(
                "pre_provision_revenue"
            )
            < 0,
            "it hardly lends": loan_share < _LEAST_LOAN_SHARE,
            "its capital is that of a new or a trust bank": ratio > _MOST_USUAL_RATIO,
        }
        found = pd.Series(np.select(list(causes.values()), list(causes), ""), self.books.index)
        return found.where((found != "") & self.usable)

    @property
    def own_rate_pct(self) -> Floats:
        """The yearly charge-off rate, within 0 and 10."""
        rate = 400 * self.charge_offs / np.where(self.loans > 0, self.loans, np.inf)
        return np.clip(rate, 0, _MOST_OWN_RATE_PCT)

    @property
    def balance(self) -> Floats:
        """The loans less a like share of those held for sale."""
        kept = 1 - self.item("loans_held_for_sale") / self.loans.sum(axis=1)
        return self.loans * np.maximum(kept, 0)[:, None]
