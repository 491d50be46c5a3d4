"""A bank whose exchange is closed is still part of the banking system."""

import pandas as pd

LONGEST_CLOSURE_DAYS = 11
"""From a market's last trading day to the end of its longest regular holiday, the lunar new year."""

_OF_THE_DAY = ["rate_10y_pct", "bank_index_implied_vol_pct"]


def with_closed_markets(panel: pd.DataFrame, failed_on: pd.Series) -> pd.DataFrame:
    """The panel with a row for each bank that does not trade on a day on which others do.

    The bank keeps its last values and has a return of 0. Nobody can know on that day whether it will trade
    again, so it stays until its failure, or for the longest closure.
    """
    if len(panel) == panel["date"].nunique() * panel["bank_id"].nunique():
        return panel
    days, last = panel.groupby("date")[_OF_THE_DAY].first(), panel.assign(traded_on=panel["date"])
    every = pd.MultiIndex.from_product([days.index, panel["bank_id"].unique()], names=["date", "bank_id"])
    absent = every.difference(pd.MultiIndex.from_frame(panel[["date", "bank_id"]])).to_frame(index=False)
    carried = pd.merge_asof(
        absent.astype(panel.dtypes[["date", "bank_id"]]),
        last.drop(columns=_OF_THE_DAY).sort_values("date"),
        on="date",
        by="bank_id",
        tolerance=pd.Timedelta(days=LONGEST_CLOSURE_DAYS),
    ).dropna(subset="traded_on")
    carried = carried[~(carried["date"] >= failed_on.reindex(carried["bank_id"]).to_numpy())]
    carried = carried.assign(log_return=0.0).join(days, on="date")
    # The index's options do not trade either, if theirs is the market that is closed.
    own_index_vol = days["bank_index_implied_vol_pct"].reindex(carried["traded_on"]).to_numpy()
    index_vol = pd.Series(own_index_vol, carried["date"]).sort_index().groupby("date").max()
    rows = pd.concat([panel, carried[panel.columns]]).sort_values(["date", "bank_id"], ignore_index=True)
    return rows.fillna({"bank_index_implied_vol_pct": rows["date"].map(index_vol)})
