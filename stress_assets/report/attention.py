"""One list of all banks, from every view that the study has of them.

The views are not blended into a score, since they have caught different failures. A bank stands where its
worst view puts it, so one that a view cannot see is never ranked as safe by that view.
"""

from collections.abc import Iterable

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.report.briefing import MOST_BANKS, Briefing, once, once_per_scenario
from stress_assets.report.parts import number
from stress_assets.text.quarters import shift

NAMED_RANKS = 5
"""A bank that is among this many weakest by a view, and in its weakest third, has that as a reason."""
GRADES_OF_CONCERN = ("high", "severe")
LARGE_STUDY = 400
"""With more banks than this, the report features only some."""
_WEAKEST_FEATURED, _LARGEST_FEATURED = 100, 40
_RANKS = {
    "naive_rank": "by share price",
    "merton_rank": "by share price in Merton's model",
    "run_rank": "in a deposit run",
    "large_run_rank": "large bank in a deposit run",
    "test_rank": "in the stress test",
}
_FILING_FIGURES = ["score_pct", "marked_equity", "capital_after_pct"]
_WATCHED = [
    "naive_rank",
    "merton_rank",
    "run_rank",
    "capital_after_pct",
    "breaking_run_pct",
    "score_rank",
    "score_pct",
]


def among_weakest(ranks: pd.Series) -> pd.Series:
    ranks = ranks.astype(float)
    ranked = ranks.count()
    return ranks <= min(NAMED_RANKS, max(ranked / 3, 1 if ranked > 1 else 0))


def filing_warnings(watched: pd.DataFrame) -> pd.DataFrame:
    """By bank, whether its filings warn of it. Each column is named for the figure that sees it."""
    return pd.DataFrame(
        {
            "marked_equity": watched["marked_equity"] < 0,
            "capital_after_pct": watched["breaking_run_pct"].notna(),
            "score_pct": watched["grade"].isin(GRADES_OF_CONCERN),
        }
    )


def _weakest(rank: float) -> str:
    ending = {2: "nd", 3: "rd"}.get(int(rank), "th")
    return "weakest" if rank == 1 else f"{rank:.0f}{ending} weakest"


def _breaking_run(share: float) -> str:
    if share == 0:
        return "its capital is too low even without a deposit run"
    return f"a run on {number(share, 0 if share >= 1 else 1)} % of its uninsured deposits would break it"


def _phrase(applies: pd.Series, text: str) -> pd.Series:
    return pd.Series(text, applies.index[applies], dtype="str")


def _warnings(rows: pd.DataFrame, hurdle: float) -> list[pd.Series]:
    """What would be wrong with a bank even if all others were worse. Each holds the banks that it fits, and
    the first those that fall below the CET1 hurdle."""
    filings, exhausted = filing_warnings(rows), rows["lowest_pct"] <= 0
    doubt = rows["no_estimate"].eq(True).map({True: ", which is no estimate", False: ""})
    breaches = pd.concat(
        [
            _phrase(exhausted, "its capital is exhausted in the stress test"),
            _phrase(~exhausted & (rows["lowest_pct"] < hurdle), "falls below the hurdle in the stress test"),
        ]
    )
    return [
        breaches + doubt[breaches.index].astype("str"),
        _phrase(
            rows["leverage_shortfall"] > 0, "falls below the hurdle for its leverage ratio in the stress test"
        ),
        _phrase(rows["book_equity"] < 0, "its book equity is negative"),
        _phrase(
            filings["marked_equity"] & (rows["book_equity"] >= 0), "losses on securities exceed its equity"
        ),
        rows.loc[filings["capital_after_pct"], "breaking_run_pct"].map(_breaking_run),
        "its failure score is " + rows.loc[filings["score_pct"], "grade"].astype("str"),
    ]


def _low_ranks(rows: pd.DataFrame, hurdle: float) -> list[pd.Series]:
    """Where a bank is among the weakest, unless another reason says more or it loses nothing."""
    adds_to_others = {
        "merton_rank": ~(rows["naive_rank"] <= rows["merton_rank"]),
        "large_run_rank": ~(rows["run_rank"] <= rows["large_run_rank"]),
        "test_rank": rows["lowest_pct"].between(hurdle, rows["cet1_start_pct"], inclusive="left"),
    }
    return [
        rows.loc[among_weakest(rows[rank]) & adds_to_others.get(rank, True), rank].map(_weakest).astype("str")
        + f" {view}"
        for rank, view in _RANKS.items()
    ]


def _joined(phrases: Iterable[pd.Series], banks: pd.Index) -> pd.Series:
    by_bank: dict[str, list[str]] = {}
    for each in phrases:
        for bank, phrase in zip(each.index.tolist(), each.tolist(), strict=True):
            by_bank.setdefault(bank, []).append(phrase)
    return pd.Series({bank: "; ".join(own) for bank, own in by_bank.items()}, dtype="str").reindex(banks)


def _all_clear(rows: pd.DataFrame) -> list[pd.Series]:
    """What the views that see a bank have found. The others say nothing of it."""
    return [
        _phrase(rows["distance"].notna(), "not among the weakest by share price"),
        _phrase(rows[_FILING_FIGURES].notna().any(axis=1), "no warning from its filings"),
        _phrase(rows["tested_pct"].notna(), "stays above the hurdle in the stress test"),
    ]


@once
def endings(briefing: Briefing) -> pd.Series:
    """By bank that has failed, or whose share prices end over a week before the others', how it ended."""
    banks = briefing.facts
    early = banks["priced_on"] < briefing.whole.facts["priced_on"].max() - pd.Timedelta(days=7)
    last_traded = banks["priced_on"].dt.strftime("its share prices end on %Y-%m-%d").where(early)
    return banks["failed_on"].dt.strftime("failed on %Y-%m-%d").fillna(last_traded).dropna().astype("str")


@once
def market_view(briefing: Briefing) -> pd.DataFrame:
    """By bank, weakest first: the distance at the quarter's end, its change, and how its trading `ended`."""
    ends = briefing.quarter_ends[briefing.quarter_ends["measure"] == briefing.measure].set_index("bank_id")
    now, before = (ends[ends["quarter"] == each] for each in (briefing.quarter, shift(briefing.quarter, -1)))
    change = now["distance"] - before["distance"].reindex(now.index)
    return (
        now[["bank", "distance", "cds_bp"]]
        .assign(change=change, ended=endings(briefing).reindex(now.index))
        .sort_values("distance")
    )


@once
def _without_scenario(briefing: Briefing) -> pd.DataFrame:
    """By bank, its figures from the market and from its filings."""
    watched = briefing.watch_list.set_index("bank_id")
    rows = (
        briefing.facts[["bank", "group", "failed_on"]]
        .join(market_view(briefing)[["distance", "cds_bp"]])
        .join(watched[_WATCHED].astype(float))
        .join(briefing.equity[["book_equity", "marked_equity"]])
    )
    large = briefing.large_among(briefing.runs).set_index("bank_id")
    equity = rows[["marked_equity", "book_equity"]].min(axis=1)
    rows = rows.assign(
        grade=watched["grade"],
        total_assets=briefing.total_assets,
        ended=endings(briefing),
        large_run_rank=large["run_rank"].astype(float).rank(method="min"),
        securities_rank=equity.where(equity < 0).rank(method="min"),
    )
    if rows["naive_rank"].isna().all():
        rows["naive_rank"] = rows["distance"].where(rows["failed_on"].isna()).rank(method="min")
    # Some bank always has the worst score, which counts only if it is of concern.
    return rows.assign(score_rank=rows["score_rank"].where(rows["grade"].isin(GRADES_OF_CONCERN)))


@once_per_scenario
def _of_all_banks(briefing: Briefing) -> pd.DataFrame:
    hurdle, leverage = briefing.study.settings.stress.hurdle_pct, briefing.leverage.set_index("bank_id")
    figures = ["cet1_start_pct", "lowest_pct", "shown", "shortfall", "no_estimate", "note"]
    test = briefing.tested.set_index("bank_id")[figures]
    rows = _without_scenario(briefing).join(test.assign(test_rank=range(1, len(test) + 1)))
    rows = rows.assign(
        leverage_shortfall=leverage["shortfall"],
        leverage_rank=leverage.loc[leverage["shortfall"] > 0, "shortfall"].rank(ascending=False),
        tested_pct=rows["lowest_pct"].fillna(leverage["lowest_pct"]),
    )
    warnings, living = _warnings(rows, hurdle), rows["failed_on"].isna()
    # A share that has just stopped trading may be that of a failed bank, and its last price says little.
    just_stopped = living & rows["ended"].notna() & rows.index.isin(market_view(briefing).index)
    attention = _joined([*warnings, *_low_ranks(rows, hurdle)], rows.index)
    needs_attention = living & (attention.notna() | just_stopped)
    assessed = rows[["distance", *_FILING_FIGURES, "tested_pct"]].notna().any(axis=1)
    assessed |= attention.notna()
    untested = rows["tested_pct"].isna() & bool(briefing.scenario)
    reasons = [
        rows.loc[~living, "ended"],
        attention.dropna(),
        *_all_clear(rows[living & ~needs_attention]),
        _phrase(living & ~assessed, "not assessed, for lack of data"),
        rows.loc[living, "ended"].dropna(),
        _phrase(living & untested, "no stress test result"),
    ]
    ranks = rows[["securities_rank", "leverage_rank", "score_rank", *_RANKS]]
    rows = rows.assign(
        reasons=_joined(reasons, rows.index),
        warned=living & _joined(warnings, rows.index).notna(),
        doubtfully_warned=rows["no_estimate"].eq(True) & _joined(warnings[1:], rows.index).isna(),
        just_stopped=just_stopped,
        needs_attention=needs_attention,
        assessed=assessed,
        worst_rank=ranks.min(axis=1).where(living),
    )
    order = {
        "needs_attention": False,
        "worst_rank": True,
        "warned": False,
        "total_assets": False,
        "bank": True,
    }
    return rows.sort_values(list(order), ascending=list(order.values()))


@once_per_scenario
def attention_list(briefing: Briefing) -> pd.DataFrame:
    """By bank: its figures from each view, and its `reasons` for being where it is. Ranks are among all the
    study's banks. A bank is `warned` of by a threshold, and `needs_attention` also for a low rank."""
    rows = _of_all_banks(briefing.whole)
    return rows[among(rows.index, briefing.names.index)]


@once
def featured_banks(briefing: Briefing) -> pd.Index:
    """Those that get a page and a place in the charts' menus: all of a small study, and of a large one the
    weakest in any scenario, the largest and those that were asked for."""
    if len(briefing.names) <= LARGE_STUDY:
        return briefing.names.index
    harshest = attention_list(briefing.in_scenario(None))
    chosen = {
        *harshest.index[:_WEAKEST_FEATURED],
        *harshest["total_assets"].nlargest(_LARGEST_FEATURED).index,
        *briefing.runs["bank_id"][:MOST_BANKS],
        *briefing.scores["bank_id"][:MOST_BANKS],
        *briefing.asked_for,
    }
    for test in map(briefing.in_scenario, briefing.scenarios):
        chosen.update(test.tested["bank_id"][:MOST_BANKS], test.leverage["bank_id"][:MOST_BANKS])
    return briefing.names.index[briefing.names.index.isin(chosen)]
