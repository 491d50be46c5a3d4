"""How well each measure ranked the next two quarters' share returns."""

import numpy as np
import pandas as pd

from stress_assets.models.panel.withheld import withheld
from stress_assets.models.solvency.distance import MEASURES
from stress_assets.models.watch.watch_list import failures, quarter_end
from stress_assets.text.quarters import shift

QUARTERS, MIN_BANKS = 2, 5


def outcomes(
    observations: pd.DataFrame, books: pd.DataFrame, panel: pd.DataFrame, banks: pd.DataFrame, quarter: str
) -> pd.DataFrame:
    """By bank then alive: each measure two quarters ago, and the `share_return` since. One that stopped
    trading keeps its last price, one that failed has lost everything, and one with withheld days has no
    return."""
    then = shift(quarter, -QUARTERS)
    rows = quarter_end(observations, banks, then)
    rows = rows.loc[~(rows["stopped"] | rows["failed"])].reindex(columns=list(MEASURES))
    filed, days = books[books["quarter"] == then].set_index("bank_id"), panel[panel["quarter"] > then]
    since = np.expm1(days.groupby("bank_id")["log_return"].sum().reindex(rows.index, fill_value=0.0))
    since = since.mask(rows.index.isin(days.loc[withheld(days), "bank_id"]))
    return rows.assign(
        cet1_ratio=(filed["cet1_capital"] / filed["rwa"]).reindex(rows.index),
        share_return=since.mask(rows.index.isin(failures(banks, quarter).index), -1.0),
    )


def _correlation(ranks: np.ndarray) -> tuple[float, str]:
    if len(ranks) < MIN_BANKS:
        return np.nan, "too_few_banks"
    if not np.ptp(ranks, axis=0).all():
        return np.nan, "no_variation"
    return np.corrcoef(ranks.T)[0, 1], "ok"


def track_record(rows: pd.DataFrame) -> pd.DataFrame:
    """From the `outcomes`, Spearman's correlation of each measure that some bank had."""
    # Equal ratios must tie, whatever their last bits.
    found, rounded = [], rows.astype(float).round(12)
    returns = rounded.pop("share_return").to_numpy()
    for measure, values in zip(rounded.columns, rounded.to_numpy().T, strict=True):
        pairs = np.column_stack([values, returns])
        if len(ranks := pd.DataFrame(pairs[~np.isnan(pairs).any(axis=1)]).rank().to_numpy()):
            correlation, status = _correlation(ranks)
            found.append(
                {"measure": measure, "rank_correlation": correlation, "banks": len(ranks), "status": status}
            )
    return pd.DataFrame(found)
