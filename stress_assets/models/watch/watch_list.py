"""Every bank by its distances to default and by its filings, beside what its books hide."""

import numpy as np
import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.labels import among, by_bank
from stress_assets.text.quarters import last_day, shift

RANKED = ("naive", "merton")
MARKED_FROM = ("book_equity", "htm_cost", "htm_fair_value", "uninsured_deposits")
_STOPPED_AFTER = pd.Timedelta(days=7)


def failures(banks: pd.DataFrame, quarter: str) -> pd.Series:
    """By bank, the day of each failure up to the quarter's end."""
    days = by_bank(banks, "failed_on")
    return days.take(np.flatnonzero(days.array <= pd.Timestamp(last_day(quarter))))


def ended_early(last_days: pd.Series) -> pd.Series:
    """Whether a bank's last trading day is over a week before the latest of any."""
    return last_days < last_days.max() - _STOPPED_AFTER


def quarter_end(observations: pd.DataFrame, banks: pd.DataFrame, quarter: str) -> pd.DataFrame:
    """By bank: each measure on its last trading `date`, whether it has `stopped` trading, and has
    `failed`."""
    own = (observations["quarter"] == quarter).to_numpy()
    row, ids = observations["bank_id"][own].factorize(sort=True)
    column, measures = observations["measure"][own].factorize(sort=True)
    distances = np.full((len(ids), len(measures)), np.nan)
    distances[row, column] = observations["distance"][own]
    dates = observations["date"][own].groupby(row).max()
    facts = {
        "date": dates.array,
        "stopped": ended_early(dates).to_numpy(),
        "failed": among(ids, failures(banks, quarter).index),
    }
    return pd.DataFrame(dict(zip(measures, distances.T, strict=True)) | facts, ids.rename("bank_id"))


def _standing(observations: pd.DataFrame, banks: pd.DataFrame, quarter: str) -> pd.DataFrame:
    rows = quarter_end(observations, banks, quarter)
    columns = {"date": rows["date"], "stopped": rows["stopped"]}
    for name in RANKED:
        distance = rows[name] if name in rows else pd.Series(np.nan, rows.index)
        columns |= {
            f"{name}_distance": distance,
            f"{name}_rank": distance.mask(rows["failed"]).rank(method="min"),
        }
    return pd.DataFrame(columns)


def marked_equity(books: pd.DataFrame) -> pd.DataFrame:
    """Equity after the loss on securities held to maturity, and that over uninsured deposits."""
    marked = books["book_equity"] - (books["htm_cost"] - books["htm_fair_value"])
    uninsured = books["uninsured_deposits"].where(books["uninsured_deposits"] > 0)
    return pd.DataFrame({"marked_equity": marked, "marked_equity_to_uninsured": marked / uninsured})


def watch_list(
    observations: pd.DataFrame,
    causes: pd.Series,
    books: pd.DataFrame,
    shortfall: pd.DataFrame,
    banks: pd.DataFrame,
    quarter: str,
    from_filings: pd.DataFrame,
) -> pd.DataFrame:
    """`causes` has, by bank, the status of its last naive distance, and `from_filings` the columns that need
    no market. A bank that has failed stays, unranked."""
    now, before = (_standing(observations, banks, each) for each in (quarter, shift(quarter, -1)))
    failed_on = failures(banks, quarter)
    traded, now = now.index, now.reindex(now.index.union(failed_on.index).union(from_filings.index))
    compared = [f"{name}_{what}" for name in RANKED for what in ("rank", "distance")]
    changes = (now[compared] - before[compared].reindex(now.index)).add_suffix("_change")
    books = books.set_index("bank_id").reindex(now.index)
    srisk = shortfall[shortfall["status"] != FEW_BANKS].set_index("bank_id")["srisk"]
    rows = now.join([changes, from_filings, marked_equity(books)]).assign(
        srisk_to_assets=srisk.reindex(now.index) / books["total_assets"],
        failed_on=failed_on.reindex(now.index),
    )
    cases = [
        rows["failed_on"].notna(),
        ~among(rows.index, traded),
        rows["naive_distance"].isna(),
        rows["stopped"].astype(bool),
    ]
    status = np.select(cases, ["failed", "not_traded", causes.reindex(rows.index), "stopped_trading"], "ok")
    return rows.assign(status=status).rename_axis("bank_id").reset_index()
