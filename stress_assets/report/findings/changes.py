"""What changed since the quarter before: who needs attention, and who falls below the hurdle."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, sentences, words

_SEEN_BY = {
    "weak_by_price": "naive_rank",
    "weak_by_merton": "merton_rank",
    "weak_in_run": "run_rank",
    "weak_among_large": "large_run_rank",
    "alarm": "naive_rank",
    "very_low_merton": "merton_rank",
    "below_hurdle_now": "worst_shock",
    "negative_equity": "book_equity",
    "securities_exceed_equity": "marked_equity",
    "run_can_break": "capital_after_pct",
    "high_score": "score_pct",
    "below_hurdle_in_shock": "worst_shock",
}
"""Each reason from share prices or filings, and the figure without which a bank cannot have it."""


def _named(briefing: Briefing, banks: pd.Index) -> str:
    """The largest first."""
    by_size = briefing.total_assets.reindex(banks).sort_values(ascending=False, kind="stable")
    return listed(list(briefing.names[by_size.index]))


def _attention(briefing: Briefing) -> Iterator[Text]:
    earlier = shift(briefing.quarter, -1)
    lists, now = briefing.conclusions("attention_list", earlier), briefing.attention
    before = lists[lists["scenario_rank"] == 1].set_index("bank_id").reindex(now.index)
    views = [figure for figure in _SEEN_BY.values() if figure != "book_equity"]
    if any(rows[views].isna().all(axis=None) for rows in (before, now)):
        return
    warned, warns = (rows[list(_SEEN_BY)].fillna(False).astype(bool) for rows in (before, now))
    entered = warns.any(axis=1) & ~warned.any(axis=1)
    was_seen = before[views].notna().any(axis=1)
    left = warned.any(axis=1) & ~now["needs_attention"]
    # A bank that a view no longer sees has not recovered.
    unseen = (warned & now[list(_SEEN_BY.values())].isna().to_numpy()).any(axis=1)
    failed = now["status"] == "failed"
    groups = {
        "Flagged now, and not assessed then: {}.": entered & ~failed & ~was_seen,
        "No longer flagged: {}.": left & ~failed & ~unseen,
        "Flagged then, and failed since: {}.": left & failed,
        "No longer flagged for lack of data, which is no recovery: {}.": left & ~failed & unseen,
    }
    newly = _named(briefing, now.index[entered & ~failed & was_seen]) or "no bank"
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
    before = briefing.conclusions("bank_outcomes", earlier)
    before = before[before["scenario"] == scenario].set_index("bank_id").reindex(now.index)
    new = (now["capital_shortfall"] > 0) & (before["capital_shortfall"] == 0)
    untested = (now["capital_shortfall"] > 0) & before["lowest_pct"].isna()
    other_basis = new & (
        (now["source"] != before["source"]) | (now["method"].fillna("") != before["method"].fillna(""))
    )
    other_hurdle = new & (now["hurdle_pct"] > before["hurdle_pct"])
    yield Text(
        sentences(
            f"Newly below the hurdle, against the {words(scenario)} scenario of {earlier}: "
            f"{_named(briefing, now.index[new]) or 'no bank'}.",
            f"For {_named(briefing, now.index[other_basis])} the two tests use different models."
            if other_basis.any()
            else None,
            f"For {_named(briefing, now.index[other_hurdle])} the hurdle is higher than it was."
            if other_hurdle.any()
            else None,
            f"Below it now, and not tested then: {_named(briefing, now.index[untested])}."
            if untested.any()
            else None,
        )
    )


def changes(briefing: Briefing) -> Iterator[Text]:
    yield from (*_attention(briefing), *_breaches(briefing))
