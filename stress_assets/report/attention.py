"""The list of banks in words: each reason of `attention_list` as a phrase."""

from collections.abc import Iterable

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.watch.watch_list import ended_early
from stress_assets.report.briefing import MOST_BANKS, Briefing
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.notes import shock_name
from stress_assets.text.figures import number
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed

LARGE_STUDY = 400
"""With more banks than this, the report features only some."""
_WEAKEST_FEATURED, _LARGEST_FEATURED = 100, 40
_RANKS = {
    "weak_by_price": ("naive_rank", "by share price"),
    "weak_by_merton": ("merton_rank", "by share price in Merton's model"),
    "weak_in_run": ("run_rank", "in a deposit run"),
    "weak_among_large": ("large_run_rank", "large bank in a deposit run"),
    "weak_in_test": ("test_rank", "in the stress test"),
}
_OF_TEST = [
    "cet1_start_pct",
    "lowest_pct",
    "shown",
    "exhausted_step",
    "hurdle_pct",
    "capital_shortfall",
    "note",
]


def _weakest(rank: float) -> str:
    ending = {2: "nd", 3: "rd"}.get(int(rank), "th")
    return "weakest" if rank == 1 else f"{rank:.0f}{ending} weakest"


def _breaking_run(share: float) -> str:
    if share == 0:
        return "its capital is too low even without a deposit run"
    return f"a run on {number(share, 0 if share >= 1 else 1)} % of its uninsured deposits would break it"


def _phrase(applies: pd.Series, text: str) -> pd.Series:
    return pd.Series(text, applies.index[applies], dtype="str")


def _warning_signs(rows: pd.DataFrame, lowest_merton: float) -> list[pd.Series]:
    exhausted = rows["below_hurdle"] & rows["exhausted_step"].notna()
    return [
        _phrase(rows["below_hurdle_now"], "it is below its hurdle already"),
        _phrase(exhausted, "its capital is exhausted in the stress test"),
        _phrase(
            rows["below_hurdle"] & ~exhausted & ~rows["below_hurdle_now"],
            "falls below the hurdle in the stress test",
        ),
        _phrase(
            rows["below_leverage_hurdle"], "falls below the hurdle for its leverage ratio in the stress test"
        ),
        _phrase(rows["funding_unsettled"], "its funding costs do not settle in the stress test"),
        _phrase(rows["fails_in_run"], "a deposit run during the scenario would break it"),
        rows.loc[rows["alarm"], "last_alarm_on"].dt.strftime("its share sounded the alarm, last on %Y-%m-%d"),
        _phrase(
            rows["very_low_merton"],
            f"its Merton distance is below {number(lowest_merton, 0 if lowest_merton % 1 == 0 else 2)}",
        ),
        _phrase(rows["negative_equity"], "its book equity is negative"),
        _phrase(rows["securities_exceed_equity"], "losses on securities exceed its equity"),
        rows.loc[rows["run_can_break"], "breaking_run_pct"].map(_breaking_run),
        _phrase(
            rows["bad_loans_uncovered"] & ~rows["below_hurdle_now"],
            "providing for its bad loans would take it below the hurdle",
        ),
        "its failure score is " + rows.loc[rows["high_score"], "grade"].astype("str"),
    ]


def _shocks(briefing: Briefing, rows: pd.DataFrame) -> pd.Series:
    """The combination goes unsaid where one shock is enough, and all do where its provisions are, or none is
    needed."""
    told = rows.index[
        rows["below_hurdle_in_shock"] & ~rows["bad_loans_uncovered"] & ~rows["below_hurdle_now"]
    ]
    below = briefing.shocks[
        (briefing.shocks["capital_shortfall"] > 0) & among(briefing.shocks["bank_id"], told)
    ]
    names: dict[str, list[str]] = {bank: [] for bank in told}
    for bank, test in below.loc[below["test"] != "combined", ["bank_id", "test"]].to_numpy():
        names[bank].append(shock_name(test))
    phrases = {
        bank: f"falls below the hurdle in a single shock ({listed(own, 3)})"
        if own
        else "falls below the hurdle in the combination of single shocks"
        for bank, own in names.items()
    }
    return pd.Series(phrases, dtype="str")


def _weaknesses(rows: pd.DataFrame) -> list[pd.Series]:
    """One goes unsaid where another reason says more."""
    unsaid = {
        "weak_by_merton": rows["weak_by_price"] & (rows["naive_rank"] <= rows["merton_rank"]),
        "weak_among_large": rows["weak_in_run"] & (rows["run_rank"] <= rows["large_run_rank"]),
        "weak_in_test": rows["below_hurdle"],
    }
    return [
        rows.loc[rows[flag] & ~unsaid[flag] if flag in unsaid else rows[flag], rank]
        .map(_weakest)
        .astype("str")
        + f" {view}"
        for flag, (rank, view) in _RANKS.items()
    ]


def _joined(phrases: Iterable[pd.Series], banks: pd.Index) -> pd.Series:
    by_bank: dict[str, list[str]] = {}
    for each in phrases:
        for bank, phrase in zip(each.index.tolist(), each.tolist(), strict=True):
            by_bank.setdefault(bank, []).append(phrase)
    return pd.Series({bank: "; ".join(own) for bank, own in by_bank.items()}, dtype="str").reindex(banks)


@once
def endings(briefing: Briefing) -> pd.Series:
    """By bank that has failed, or whose share prices end over a week before the others', how it ended."""
    banks = briefing.facts
    early = ended_early(briefing.whole.facts["priced_on"]).reindex(banks.index)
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


@once_per_scenario
def attention_list(briefing: Briefing) -> pd.DataFrame:
    """By bank: its rows of `attention_list` and `bank_outcomes`, and its `reasons` for being where it is."""
    rows = (
        briefing.attention.join(briefing.tested.set_index("bank_id")[_OF_TEST])
        .join(briefing.outcomes.set_index("bank_id")["run_capital_pct"])
        .join(briefing.moves["last_alarm_on"])
        .join(briefing.moves.filter(regex="^(week|month)_").drop(endings(briefing).index, errors="ignore"))
        .join(briefing.facts[["group", "failed_on"]])
        .assign(ended=endings(briefing))
    )
    living = rows["status"] != "failed"
    reasons = [
        rows.loc[~living, "ended"].dropna(),
        *_warning_signs(rows, briefing.study.settings.alarm.lowest_merton),
        _shocks(briefing, rows),
        *_weaknesses(rows),
        _phrase(rows["status"] == "not_assessed", "not assessed, for lack of data"),
        rows.loc[living, "ended"].dropna(),
        _phrase(rows["needs_attention"] & ~rows["tested"] & bool(briefing.scenario), "no stress test result"),
    ]
    return rows.assign(reasons=_joined(reasons, rows.index))


@once
def featured_banks(briefing: Briefing) -> pd.Index:
    """Those that get a page and a place in the charts' menus: all of a small study, and of a large one the
    weakest in any scenario, the largest and those that were asked for."""
    if len(briefing.names) <= LARGE_STUDY:
        return briefing.names.index
    harshest = briefing.in_scenario(None).attention
    chosen = {
        *harshest.index[:_WEAKEST_FEATURED],
        *harshest["total_assets"].nlargest(_LARGEST_FEATURED).index,
        *briefing.runs["bank_id"][:MOST_BANKS],
        *briefing.scores["bank_id"][:MOST_BANKS],
        *briefing.asked_for,
    }
    for test in map(briefing.in_scenario, briefing.shown_scenarios):
        chosen.update(test.tested["bank_id"][:MOST_BANKS], test.leverage["bank_id"][:MOST_BANKS])
        chosen.update(
            test.outcomes.nsmallest(MOST_BANKS, "run_capital_pct").dropna(subset="run_step")["bank_id"]
        )
    return briefing.names.index[briefing.names.index.isin(chosen)]
