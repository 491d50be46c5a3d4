"""One list of all banks, from every view that the study has of them.

The views are not blended into a score, since they have caught different failures. A bank stands where its
worst view puts it, so one that a view cannot see is never ranked as safe by that view.
"""

from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from stress_assets.report.briefing import MOST_BANKS, Briefing
from stress_assets.report.outcomes import PARTS
from stress_assets.report.small_bank_findings import GRADES_OF_CONCERN
from stress_assets.text.quarters import shift

NAMED_RANKS = 5
"""A bank that is among this many weakest by a view has that as a reason."""
LARGE_STUDY = 400
"""With more banks than this, the report features only some."""
_WEAKEST_FEATURED, _LARGEST_FEATURED = 100, 40
_RANKS = {
    "naive_rank": "by the naive distance",
    "merton_rank": "by Merton's distance",
    "run_rank": "in a deposit run",
    "large_run_rank": "large bank in a deposit run",
}
_WATCHED = [
    "naive_rank",
    "merton_rank",
    "marked_equity",
    "run_rank",
    "capital_after_pct",
    "breaking_run_pct",
    "score_rank",
    "score_pct",
]
_LISTS: WeakKeyDictionary[Briefing, pd.DataFrame] = WeakKeyDictionary()
"""Several sections need the list of one report."""


def _weakest(rank: float) -> str:
    ending = {2: "nd", 3: "rd"}.get(int(rank), "th")
    return "weakest" if rank == 1 else f"{rank:.0f}{ending} weakest"


def _reasons(bank: Any, hurdle: float, has_test: bool) -> Iterator[str]:
    if bank.lowest_pct <= 0:
        yield "its capital is gone in the stress test"
    elif bank.lowest_pct < hurdle:
        yield "below the hurdle in the stress test"
    if bank.marked_equity < 0:
        yield "losses on securities exceed its equity"
    if bank.breaking_run_pct == 0:
        yield "its capital is too low even without a run"
    elif bank.breaking_run_pct > 0:
        yield f"a run of {bank.breaking_run_pct:.0f} % of its uninsured deposits would break it"
    if bank.grade in GRADES_OF_CONCERN:
        yield f"its failure score is {bank.grade}"
    if bank.leverage_shortfall > 0:
        yield "below the leverage hurdle in the stress test"
    elif bank.leverage_shortfall == 0:
        yield "tested on the leverage ratio, and above its hurdle"
    for column, view in _RANKS.items():
        if getattr(bank, column) <= NAMED_RANKS:
            yield f"{_weakest(getattr(bank, column))} {view}"
    if pd.notna(bank.ended):
        yield bank.ended
    if has_test and not bank.in_test and pd.isna(bank.leverage_shortfall):
        yield "not in the stress test"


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


def _ranks_among_large(briefing: Briefing) -> pd.DataFrame:
    large = briefing.large_among(briefing.runs).set_index("bank_id")
    return pd.DataFrame({"large_run_rank": large["run_rank"].astype(float).rank(method="min")})


def attention_list(briefing: Briefing) -> pd.DataFrame:
    """By bank: its figures from each view, its `reasons` for attention, and the test's `notes`."""
    if briefing not in _LISTS:
        _LISTS[briefing] = _attention_list(briefing)
    return _LISTS[briefing]


def _attention_list(briefing: Briefing) -> pd.DataFrame:
    market, hurdle = market_view(briefing), briefing.study.settings.stress.hurdle_pct
    figures = ["cet1_start_pct", *PARTS, "lowest_pct", "shown", "shortfall", "notes"]
    test = briefing.headline.set_index("bank_id")[figures].assign(in_test=True)
    test["test_rank"] = test["lowest_pct"].notna().cumsum().where(test["lowest_pct"].notna())
    watch = (
        briefing.watch_list.query("status != 'failed' or date.notna()")
        .set_index("bank_id")[_WATCHED]
        .astype(float)
    )
    rows = pd.concat([test, market.drop(columns="bank"), watch], axis=1).join(_ranks_among_large(briefing))
    leverage = briefing.leverage.set_index("bank_id")["shortfall"]
    rows = rows.reindex(rows.index.union(leverage.index)).assign(
        leverage_shortfall=leverage, grade=briefing.scores.set_index("bank_id")["grade"]
    )
    rows["in_test"] = rows["in_test"].notna()
    rows["leverage_rank"] = leverage[leverage > 0].rank(ascending=False)
    # Some bank always has the worst score, which counts only if it is of concern.
    rows["score_rank"] = rows["score_rank"].where(rows["grade"].isin(GRADES_OF_CONCERN))
    rows["distance_rank"] = (
        rows["distance"].rank(method="min").where(rows["naive_rank"].isna() & rows["ended"].isna())
    )
    rows["books_rank"] = rows["marked_equity"].where(rows["marked_equity"] < 0).rank(method="min")
    rows = rows.assign(
        bank=briefing.names.reindex(rows.index).fillna(rows.index.to_series()),
        reasons=["; ".join(_reasons(bank, hurdle, len(test) > 0)) for bank in rows.itertuples()],
        worst_rank=rows[
            ["test_rank", "distance_rank", "books_rank", "leverage_rank", "score_rank", *_RANKS]
        ].min(axis=1),
        total_assets=briefing.total_assets,
    )
    return rows.sort_values(["worst_rank", "total_assets", "bank"], ascending=[True, False, True])


def featured_banks(briefing: Briefing) -> pd.Index:
    """Those that get a page and a place in the charts' menus: all of a small study, and of a large one the
    weakest, the largest and those that were asked for."""
    if len(briefing.names) <= LARGE_STUDY:
        return briefing.names.index
    banks = attention_list(briefing)
    chosen = {
        *banks.index[:_WEAKEST_FEATURED],
        *banks["total_assets"].nlargest(_LARGEST_FEATURED).index,
        *briefing.asked_for,
    }
    chosen |= {*briefing.tested["bank_id"][:MOST_BANKS], *briefing.runs["bank_id"][:MOST_BANKS]}
    chosen |= {*briefing.scores["bank_id"][:MOST_BANKS], *briefing.leverage["bank_id"][:MOST_BANKS]}
    return briefing.names.index[briefing.names.index.isin(chosen)]
