"""One list of all banks, from every view that the study has of them.

The views are not blended into a score, since they have caught different failures. A bank stands where its
worst view puts it, so one that a view cannot see is never ranked as safe by that view.
"""

from typing import Any

import pandas as pd

from stress_assets.report.briefing import Briefing
from stress_assets.report.outcomes import PARTS
from stress_assets.text.quarters import shift

NAMED_RANKS = 5
"""A bank that is among this many weakest by a view has that as a reason."""
_DISTANCES = {"naive_rank": "the naive distance", "merton_rank": "Merton's distance"}


def _weakest(rank: float) -> str:
    return "weakest" if rank == 1 else f"{rank:.0f}{ ({2: 'nd', 3: 'rd'}.get(int(rank), 'th')) } weakest"


def _reasons(bank: Any, hurdle: float, has_test: bool) -> list[str]:
    reasons = []
    if bank.lowest_pct <= 0:
        reasons.append("its capital is gone in the stress test")
    elif bank.lowest_pct < hurdle:
        reasons.append("below the hurdle in the stress test")
    if bank.marked_equity < 0:
        reasons.append("losses on securities exceed its equity")
    for column, view in _DISTANCES.items():
        if getattr(bank, column) <= NAMED_RANKS:
            reasons.append(f"{_weakest(getattr(bank, column))} by {view}")
    if pd.notna(bank.ended):
        reasons.append(bank.ended)
    if has_test and not bank.in_test:
        reasons.append("not in the stress test")
    return reasons


def market_view(briefing: Briefing) -> pd.DataFrame:
    """By bank, weakest first: the distance at the quarter's end, its change, and how its trading `ended`."""
    ends = briefing.quarter_ends[briefing.quarter_ends["measure"] == briefing.measure].set_index("bank_id")
    now, before = (ends[ends["quarter"] == each] for each in (briefing.quarter, shift(briefing.quarter, -1)))
    change = now["distance"] - before["distance"].reindex(now.index)
    early = now["date"] < now["date"].max() - pd.Timedelta(days=7)
    ended = now["date"].dt.strftime("last traded %Y-%m-%d").where(early)
    failed = briefing.watch_list.set_index("bank_id").query("status == 'failed'")["note"].reindex(now.index)
    return (
        now[["bank", "distance", "cds_bp"]]
        .assign(change=change, ended=failed.fillna(ended))
        .sort_values("distance")
    )


def attention_list(briefing: Briefing) -> pd.DataFrame:
    """By bank: its figures from each view, its `reasons` for attention, and the test's `notes`."""
    market, hurdle = market_view(briefing), briefing.study.settings.stress.hurdle_pct
    figures = ["cet1_start_pct", *PARTS, "lowest_pct", "shown", "shortfall", "total_assets", "notes"]
    test = briefing.headline.set_index("bank_id")[figures].assign(in_test=True)
    test["test_rank"] = test["lowest_pct"].notna().cumsum().where(test["lowest_pct"].notna())
    watch = briefing.watch_list.set_index("bank_id")[[*_DISTANCES, "marked_equity"]].astype(float)
    rows = pd.concat([test, market.drop(columns="bank")], axis=1).join(watch)
    rows["in_test"] = rows["in_test"].notna()
    rows["distance_rank"] = (
        rows["distance"].rank(method="min").where(rows["naive_rank"].isna() & rows["ended"].isna())
    )
    rows["books_rank"] = rows["marked_equity"].where(rows["marked_equity"] < 0).rank(method="min")
    worst_rank = rows[["test_rank", "distance_rank", "books_rank", *_DISTANCES]].min(axis=1)
    rows = rows.assign(
        bank=briefing.names.reindex(rows.index).fillna(rows.index.to_series()),
        reasons=["; ".join(_reasons(bank, hurdle, len(test) > 0)) for bank in rows.itertuples()],
        worst_rank=worst_rank,
    )
    return rows.sort_values(["worst_rank", "test_rank", "bank"])
