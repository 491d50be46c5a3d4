"""Each bank's latest filing as a whole, for the models that must not mix the items of several dates."""

import pandas as pd

from stress_assets.text.quarters import last_day

MAX_AGE = pd.Timedelta(days=370)


def latest_filings(balance_sheets: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """By bank, its last row on or before `day`, and two flags.

    It is `stale` if it is over 370 days old. The bank has `stopped` filing if it is older than the median of
    those that are not stale: such a bank has usually been bought.
    """
    rows = balance_sheets[balance_sheets["period_end"] <= day].sort_values("period_end", kind="stable")
    rows = rows.drop_duplicates("bank_id", keep="last").set_index("bank_id").sort_index()
    stale = rows["period_end"] < day - MAX_AGE
    usual = rows.loc[~stale, "period_end"].median()
    return rows.assign(stale=stale, stopped=~stale & (rows["period_end"] < usual))


def latest_with(balance_sheets: pd.DataFrame, day: pd.Timestamp, has_items: pd.Series) -> pd.DataFrame:
    """By bank, its latest filing that is no older than 370 days. A later row without a model's items, as from
    another source, does not displace one that has them."""
    rows = balance_sheets.assign(full=has_items)[balance_sheets["period_end"].between(day - MAX_AGE, day)]
    in_turn = rows.sort_values(["full", "period_end"])
    return in_turn.drop_duplicates("bank_id", keep="last").set_index("bank_id").sort_index()


def latest(rows: pd.DataFrame, quarter: str, owner: str = "bank_id") -> pd.DataFrame:
    """Each owner's rows of its last date, if that is at most 370 days before the quarter's end."""
    day = pd.Timestamp(last_day(quarter))
    rows = rows[rows["period_end"].between(day - pd.Timedelta(days=370), day)]
    return rows[rows["period_end"] == rows.groupby(owner)["period_end"].transform("max")]
