"""What changed since the quarter before: who needs attention, and who falls below the hurdle."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.report.attention import among_weakest, attention_list, filing_warnings
from stress_assets.report.briefing import Briefing
from stress_assets.report.outcomes import bank_outcomes
from stress_assets.report.parts import Text, sentences
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, words

_RANKS = ["naive_rank", "merton_rank", "run_rank"]
_VIEWS = [*_RANKS, "marked_equity", "capital_after_pct", "score_pct"]


def _signals(watched: pd.DataFrame) -> pd.DataFrame:
    """By bank and view, whether the view calls for attention."""
    return watched[_RANKS].apply(among_weakest).join(filing_warnings(watched))


def _named(briefing: Briefing, banks: pd.Index) -> str:
    """The largest first."""
    by_size = briefing.total_assets.reindex(banks).sort_values(ascending=False, kind="stable")
    return listed(list(briefing.names[by_size.index]))


def _attention(briefing: Briefing) -> Iterator[Text]:
    earlier = shift(briefing.quarter, -1)
    before, now = (
        briefing.whole.rows("watch_list", each).set_index("bank_id") for each in (earlier, briefing.quarter)
    )
    if any(rows[_VIEWS].isna().all(axis=None) for rows in (before, now)):
        return
    before, now = before.align(now, axis=0)
    warned, warns = _signals(before), _signals(now)
    ours = among(now.index, briefing.names.index)
    entered = warns.any(axis=1) & ~warned.any(axis=1) & ours
    still_listed = attention_list(briefing)["needs_attention"].reindex(now.index, fill_value=False)
    left = warned.any(axis=1) & ~warns.any(axis=1) & ~still_listed & ours
    # A bank that a view no longer sees has not recovered.
    failed, unseen = now["status"] == "failed", (warned & now[_VIEWS].isna()).any(axis=1)
    groups = {
        "No longer flagged: {}.": left & ~failed & ~unseen,
        "Flagged then, and failed since: {}.": left & failed,
        "No longer flagged for lack of data, which is no recovery: {}.": left & ~failed & unseen,
    }
    newly = _named(briefing, now.index[entered & ~failed]) or "no bank"
    yield Text(
        sentences(
            f"Since {earlier}, share prices or filings newly flag {newly}.",
            *(
                text.format(_named(briefing, now.index[banks]))
                for text, banks in groups.items()
                if banks.any()
            ),
        )
    )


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
    yield from (*_attention(briefing), *_breaches(briefing))
