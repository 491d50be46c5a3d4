"""What changed since the quarter before: who needs watching, and who falls below the hurdle."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.attention import NAMED_RANKS
from stress_assets.report.briefing import Briefing
from stress_assets.report.outcomes import bank_outcomes
from stress_assets.report.parts import Text, sentences
from stress_assets.report.small_bank_findings import GRADES_OF_CONCERN
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, words

_VIEWS = ["naive_rank", "merton_rank", "run_rank", "score_rank", "marked_equity"]
_ON_THE_LIST = (
    "A bank counts as on the list if it is among the five weakest by a distance or in a deposit run, or "
    "has a high failure score, negative marked equity, or capital that a run would use up."
)


def _signals(watched: pd.DataFrame) -> pd.DataFrame:
    """By bank and view, whether the view warns of it."""
    values = watched[_VIEWS].astype(float)
    return (values[["naive_rank", "merton_rank"]] <= NAMED_RANKS).assign(
        run_rank=(values["run_rank"] <= NAMED_RANKS) | watched["breaking_run_pct"].notna(),
        score_rank=watched["grade"].isin(GRADES_OF_CONCERN),
        marked_equity=values["marked_equity"] < 0,
    )


def _named(briefing: Briefing, banks: pd.Index) -> str:
    """The largest first."""
    return listed(
        list(
            briefing.names[
                briefing.total_assets.reindex(banks).sort_values(ascending=False, kind="stable").index
            ]
        )
    )


def _watch_list(briefing: Briefing) -> Iterator[Text]:
    earlier = shift(briefing.quarter, -1)
    before, now = (
        briefing.rows("watch_list", each).set_index("bank_id") for each in (earlier, briefing.quarter)
    )
    if any(rows[_VIEWS].isna().all(axis=None) for rows in (before, now)):
        return
    before, now = before.align(now, axis=0)
    warned, warns = _signals(before), _signals(now)
    entered, left = warns.any(axis=1) & ~warned.any(axis=1), warned.any(axis=1) & ~warns.any(axis=1)
    # A bank that a view no longer sees has not recovered.
    failed, unseen = now["status"] == "failed", (warned & now[_VIEWS].isna()).any(axis=1)
    groups = {
        "{} entered the watch list.": entered & ~failed,
        "{} left it.": left & ~failed & ~unseen,
        "{} left it by failing.": left & failed,
        "{} left it for lack of data, which is no recovery.": left & ~failed & unseen,
    }
    told = [
        text.format(_named(briefing, banks.index[banks])) for text, banks in groups.items() if banks.any()
    ]
    if not entered.any():
        told.insert(
            0, "no bank entered the watch list." if left.any() else "no bank entered or left the watch list."
        )
    yield Text(sentences(f"Since {earlier}, {told[0]}", *told[1:], _ON_THE_LIST))


def _breaches(briefing: Briefing) -> Iterator[Text]:
    if briefing.jump_off != briefing.quarter or briefing.tested.empty:
        return
    now, scenario = briefing.tested.set_index("bank_id"), briefing.tested["scenario"].iloc[0]
    earlier = briefing.warehouse.query(
        "SELECT DISTINCT quarter FROM stressed_cet1_paths WHERE quarter < $quarter AND scenario = "
        "$scenario AND cet1_ratio_pct IS NOT NULL ORDER BY quarter DESC",
        quarter=briefing.quarter,
        scenario=scenario,
    )["quarter"].get(0)
    if not earlier:
        return
    before = (
        bank_outcomes(briefing.study, briefing.warehouse, earlier, scenario)
        .set_index("bank_id")
        .reindex(now.index)
    )
    hurdle = briefing.study.settings.stress.hurdle_pct
    new = (now["lowest_pct"] < hurdle) & (before["lowest_pct"] >= hurdle)
    untested = (now["lowest_pct"] < hurdle) & before["lowest_pct"].isna()
    other_basis = new & (
        (now["source"] != before["source"]) | (now["method"].fillna("") != before["method"].fillna(""))
    )
    unsettled = new & now["no_estimate"].eq(True)
    yield Text(
        sentences(
            f"Newly below the hurdle, against the {words(scenario)} scenario of {earlier}: "
            f"{_named(briefing, now.index[new]) or 'no bank'}.",
            f"For {_named(briefing, now.index[other_basis])} the two tests use different models."
            if other_basis.any()
            else None,
            f"For {_named(briefing, now.index[unsettled])} the new figure is no estimate."
            if unsettled.any()
            else None,
            f"Below it now, and not tested then: {_named(briefing, now.index[untested])}."
            if untested.any()
            else None,
        )
    )


def changes(briefing: Briefing) -> Iterator[Text]:
    yield from (*_watch_list(briefing), *_breaches(briefing))
