"""A bank's securities and loans at market yields, after Jiang, Matvos, Piskorski and Seru (2023)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.panel.countries import is_foreign
from stress_assets.models.rates import buckets, yields
from stress_assets.models.rates.buckets import IS_LOAN
from stress_assets.models.rates.settings import RateRiskSettings

NEEDED = [
    "total_assets",
    "tier1_capital",
    "cash",
    "afs_cost",
    "afs_fair_value",
    "htm_cost",
    "loans",
    "deposits",
]
OPTIONAL = [
    *("htm_fair_value", "foreign_deposits", "uninsured_deposits", "uninsured_estimate", "aoci_opt_out"),
    *("nonperforming_assets", "allowance"),
]


class Marks(NamedTuple):
    """Each by bank."""

    afs_loss: Floats
    htm_loss: Floats
    loan_loss: Floats
    total_loss: Floats
    marked_assets: Floats
    marked_capital: Floats


def as_books(filings: pd.DataFrame) -> pd.DataFrame:
    """By bank, the items that the model reads, and whether it has `opted_out`: whether unrealised losses on
    securities stay out of its capital, as they do at most US banks and at few others."""
    books = filings.set_index("bank_id") if "bank_id" in filings else filings
    if books.index.has_duplicates:
        raise ValueError(
            f"{books.index[books.index.duplicated()][0]} has several filings. Give one for each bank."
        )
    items = books.reindex(columns=[*NEEDED, *OPTIONAL]).astype(float)
    usual = 1.0 - is_foreign(books.reindex(columns=["country"])["country"])
    return items.assign(
        period_end=pd.to_datetime(books["period_end"]), opted_out=items["aoci_opt_out"].fillna(usual) == 1
    )


def _mean_over_securities(amounts: Floats, values: Floats) -> Floats:
    """The securities' buckets mix cost and fair value, so they serve only as weights. Without any it is 1."""
    held = amounts[:, ~IS_LOAN]
    total = held.sum(axis=1)
    return np.where(total > 0, (held * values[~IS_LOAN]).sum(axis=1) / np.where(total > 0, total, 1), 1.0)


def _marks(
    books: Mapping[str, Floats],
    amounts: Floats,
    curve: yields.Curve,
    shock: Floats,
    settings: RateRiskSettings,
) -> Marks:
    today, shocked, scaled_today, scaled_shocked = (
        buckets.prices(curve, change, settings.prepayment_pct, scale)
        for scale in (1, settings.term_scale)
        for change in (0 * shock, shock)
    )
    kept = _mean_over_securities(amounts, scaled_shocked / scaled_today)
    modelled = books["htm_cost"] * _mean_over_securities(amounts, today)
    htm_fair_value = np.where(np.isnan(books["htm_fair_value"]), modelled, books["htm_fair_value"])
    afs_loss = books["afs_cost"] - kept * books["afs_fair_value"]
    htm_loss = books["htm_cost"] - kept * htm_fair_value
    loan_loss = (amounts[:, IS_LOAN] * (1 - shocked[IS_LOAN])).sum(axis=1)
    total_loss = afs_loss + htm_loss + loan_loss
    # The balance sheet carries the available-for-sale securities at their fair value already.
    not_booked = total_loss - (books["afs_cost"] - books["afs_fair_value"])
    marked_capital = books["tier1_capital"] - np.where(books["opted_out"], total_loss, not_booked)
    return Marks(
        afs_loss, htm_loss, loan_loss, total_loss, books["total_assets"] - not_booked, marked_capital
    )


def _under_shocks(
    books: pd.DataFrame,
    amounts: Floats,
    curve: yields.Curve,
    shocks: Mapping[str, Floats],
    settings: RateRiskSettings,
) -> pd.DataFrame:
    """The marks of banks that filed on one day, by shock and bank."""
    items = {name: books[name].to_numpy() for name in books}
    marks = [_marks(items, amounts, curve, each, settings) for each in shocks.values()]
    return pd.DataFrame(
        np.hstack(marks).T, pd.MultiIndex.from_product([list(shocks), books.index]), Marks._fields
    )


def _statuses(books: pd.DataFrame, amounts: Floats, has_curve: pd.Series) -> pd.Series:
    holds_securities, holds_loans = books["afs_cost"] + books["htm_cost"] > 0, books["loans"] > 0
    no_securities, no_loans = amounts[:, ~IS_LOAN].sum(axis=1) == 0, amounts[:, IS_LOAN].sum(axis=1) == 0
    causes = {
        "missing_items": books[NEEDED].isna().any(axis=1),
        "no_buckets": (holds_securities & no_securities) | (holds_loans & no_loans),
        "no_curve": ~has_curve,
    }
    return pd.Series(np.select(list(causes.values()), list(causes), "ok"), books.index)


def rate_marks(
    filings: pd.DataFrame,
    repricing: pd.DataFrame,
    market_yields: pd.DataFrame,
    settings: RateRiskSettings | None = None,
    left_out: pd.Series | None = None,
) -> pd.DataFrame:
    """Each bank's losses at market yields and under each shock, as rows of `rate_marks`.

    `filings` has one row for each `bank_id`, with its `period_end` and the columns of `balance_sheets`, and
    may have its `country`. `repricing` is shaped as that input, and `market_yields` as `market_indicators`.
    `left_out` has, by bank, the status of any that must get no values.
    """
    settings, books = settings or RateRiskSettings(), as_books(filings)
    amounts, _, _ = buckets.amounts(
        repricing.assign(period_end=pd.to_datetime(repricing["period_end"])), books["period_end"]
    )
    market_yields = market_yields.assign(date=pd.to_datetime(market_yields["date"]))
    curves = {
        day: yields.curve(market_yields, day, settings.book_years)
        for day in books["period_end"].dropna().unique()
    }
    has_curve = books["period_end"].isin([day for day, curve in curves.items() if curve])
    status = _statuses(books, amounts, has_curve)
    if left_out is not None:
        status = left_out.reindex(books.index).fillna(status)

    found, shocks = [], yields.shocks(buckets.YEARS, settings)
    for day, curve in curves.items():
        own = ((books["period_end"] == day) & (status == "ok")).to_numpy()
        if curve and own.any():
            found.append(_under_shocks(books[own], amounts[own], curve, shocks, settings))
    every = pd.MultiIndex.from_product([list(shocks), books.index], names=["shock", "bank_id"])
    rows = pd.concat(found).reindex(every) if found else pd.DataFrame(np.nan, every, Marks._fields)
    bank = np.tile(np.arange(len(books)), len(shocks))
    books, status = books.iloc[bank].set_axis(every), status.iloc[bank].set_axis(every)
    has_values = status == "ok"
    return rows.assign(
        marked_capital_pct=100 * rows["marked_capital"] / books["total_assets"],
        htm_value_modelled=(books["htm_fair_value"].isna() & (books["htm_cost"] > 0)).where(has_values),
        opt_out_assumed=books["aoci_opt_out"].isna().where(has_values),
        filed_on=books["period_end"],
        status=status,
    ).reset_index()
