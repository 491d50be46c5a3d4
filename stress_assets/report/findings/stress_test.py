"""What the scenario takes from the banks, and who falls below the hurdle."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.report.briefing import MOST_BANKS, Briefing
from stress_assets.report.findings.scenario_rates import joint_effect, left_out
from stress_assets.report.parts import Text
from stress_assets.snapshot.notes import PARTS
from stress_assets.text.figures import number
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed, plural, sentences, words

LARGEST_BANKS = 10
CAUSES = {
    "scenario_part": "the scenario itself",
    "funding_part": "dearer funding",
    "fire_sale_part": "fire sales",
    "interbank_part": "interbank losses",
}
_ELSEWHERE = (
    (["below_hurdle", "below_leverage_hurdle"], "falls below the hurdle", "fall below the hurdle"),
    (["fails_in_run"], "would not survive a deposit run", "would not survive a deposit run"),
)


def named(banks: pd.DataFrame, one: str, several: str, most: int = 8, nobody: str = "No bank") -> str:
    """The banks with a verb that fits their number."""
    return f"{listed(list(banks['bank']), most) or nobody} {several if len(banks) > 1 else one}"


def has_feedback(briefing: Briefing) -> bool:
    """Whether the headline add-on has a first round, which is then what counts."""
    first_rounds = briefing.whole.query(
        "SELECT 1 FROM funding_addons WHERE quarter = $quarter AND method = $method "
        "AND first_round_bp IS NOT NULL LIMIT 1",
        quarter=briefing.jump_off,
        method=briefing.method,
    )
    return len(first_rounds) > 0


def counted_addon(briefing: Briefing) -> str | None:
    """What the lowest ratios count of dearer funding."""
    if not briefing.method:
        return None
    return f"{'the first round of ' if has_feedback(briefing) else ''}the {words(briefing.method)} add-on"


def lowest_joint(briefing: Briefing) -> pd.Series:
    """The banks together in the quarter of their lowest joint ratio, with all that it takes."""
    later = briefing.joint.iloc[1:]
    return later.loc[later["with_all_pct"].idxmin()]


def _points(change: float) -> str:
    """A loss that rounds to nothing gets another digit, so that it cannot pass for one that is not
    counted."""
    shown = number(abs(change), 1 if round(change, 1) else 2)
    return f"a gain of {shown}" if round(change, 2) > 0 else shown


def joint_finding(briefing: Briefing) -> Text:
    start, lowest = briefing.joint["scenario_pct"].iloc[0], lowest_joint(briefing)
    whose = "joint CET1 ratio" if len(briefing.tested) > 1 else "CET1 ratio"
    if not briefing.tested["source"].isin(["projection", "disclosure"]).any():
        whose = f"modelled {whose}"
    opening = f"In the {briefing.test_name}, the {whose} of {plural(len(briefing.tested), 'bank')}"
    if lowest["with_all_pct"] >= start:
        never = f"{opening} never falls below its start of {number(start)} %."
        return Text(sentences(never, left_out(briefing.tested)), "lead")
    taken = [
        f"{_points(part)} from {cause}" for name, cause in CAUSES.items() if pd.notna(part := lowest[name])
    ]
    return Text(
        sentences(
            f"{opening} falls from {number(start)} % to {number(lowest['with_all_pct'])} % at its lowest.",
            f"In points, that is {listed(taken)}." if len(taken) > 1 else None,
            joint_effect(lowest),
            left_out(briefing.tested),
        ),
        "lead",
    )


def hurdle_finding(briefing: Briefing) -> Text:
    """Who ends below the hurdle once all is counted, and the capital that they lack."""
    banks, common = briefing.tested, briefing.common_hurdle
    below = banks[banks["capital_shortfall"] > 0]
    own = "their own hurdles" if len(below) > 1 else "its own hurdle"
    hurdle = own if common is None else f"the {common:g} % hurdle"
    if below.empty:
        first = banks.iloc[0]
        closest = f"The lowest is {first['bank']}, at {first['shown']} %."
        if common is None:
            closest = (
                f"The closest is {first['bank']}, at {first['shown']} % against "
                f"{number(first['hurdle_pct'])} %."
            )
        return Text(f"No tested bank falls below {hurdle}. {closest}", "lead")
    failed = below[briefing.facts["failed_on"].reindex(below["bank_id"]).notna().to_numpy()]
    return Text(
        sentences(
            f"{named(below, 'falls', 'fall', 3)} below {hurdle}, with a capital shortfall of "
            f"{briefing.amount(below['capital_shortfall'].sum())}.",
            f"Of that, {briefing.amount(failed['capital_shortfall'].sum())} is at "
            f"{listed(list(failed['bank']), 3)}, which {'have' if len(failed) > 1 else 'has'} failed."
            if len(failed)
            else None,
            None if (below["breached_by"] == "scenario").any() else "On the scenario alone, no bank does.",
        ),
        "lead",
    )


def buffer_finding(briefing: Briefing) -> Iterator[Text]:
    if (known := briefing.tested.dropna(subset="requirement_pct")).empty:
        return
    below = known[known["buffer_shortfall"] > 0].sort_values("buffer_shortfall", ascending=False)
    opening = f"Of {plural(len(known), 'bank')} with a requirement on file,"
    yield Text(
        f"{opening} {named(below, 'falls', 'fall', 3)} below it, by "
        f"{briefing.amount(below['buffer_shortfall'].sum())}. That requirement includes the buffers: below "
        "it payouts are restricted, which is no breach."
        if len(below)
        else f"{opening} none falls into its buffers."
    )


def unanswered(briefing: Briefing, *, baseline: bool) -> list[Text]:
    """The scenarios in which no bank gets a path: the baselines, or the others."""
    rows = briefing.unanswered
    rows = rows[(rows["scenario"] == BASELINE) == baseline]
    return [
        Text(
            f"No bank gets a path in the {listed([words(each) for each in own['scenario'].unique()])} "
            f"scenario{'s' * (own['scenario'].nunique() > 1)} from {describe(own['quarter'])}. {lacks}",
            "caution",
        )
        for lacks, own in rows.groupby("lacks", sort=False)
    ]


def _how_they_fall(briefing: Briefing) -> Iterator[Text]:
    below = briefing.tested.dropna(subset="breached_by")
    stages = {
        "on the scenario alone": below["breached_by"] == "scenario",
        "only with dearer funding": below["breached_by"] == "funding",
        "only with the spillovers": below["breached_by"] == "spillovers",
    }
    if len(below):
        told = [
            f"{named(below[own], 'falls', 'fall')} below it {how}."
            for how, own in stages.items()
            if own.any()
        ]
        yield Text(sentences(told[0].replace("below it", "below the hurdle"), *told[1:]))


def _how_exhausted(bank: pd.Series) -> str:
    when, cause = bank["shown"].removeprefix("exhausted "), CAUSES[bank[list(PARTS)].astype(float).idxmin()]
    return f"{bank['bank']} ({when}, mostly through {cause})"


def _failures(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(gone := banks[banks["exhausted_step"].notna()]):
        stories = [_how_exhausted(bank) for _, bank in gone.head(6).iterrows()]
        more = [f"{len(gone) - len(stories):,} more"] if len(gone) > len(stories) else []
        yield Text(f"Capital is exhausted at {plural(len(gone), 'bank')}: {listed([*stories, *more], 7)}.")
    if len(failed := banks[banks["fails"] & banks["exhausted_step"].isna()]):
        limit = briefing.study.settings.spillovers.failure_pct
        yield Text(f"{named(failed, 'fails', 'fail')} by reaching the assumed {limit:g} %.")


def _largest(briefing: Briefing) -> Iterator[Text]:
    if len(briefing.tested) > MOST_BANKS:
        largest = briefing.tested.nlargest(LARGEST_BANKS, "rwa")
        weakest = largest.loc[largest["lowest_pct"].idxmin()]
        ending = (
            f"is {weakest['shown']}" if pd.notna(weakest["exhausted_step"]) else f"is {weakest['shown']} %"
        )
        yield Text(f"Of the ten largest tested banks, {weakest['bank']} is lowest: its CET1 ratio {ending}.")


def headline_findings(briefing: Briefing) -> Iterator[Text]:
    if len(briefing.tested):
        yield from (joint_finding(briefing), hurdle_finding(briefing))
    elif len(briefing.outcomes) and briefing.leverage.empty and briefing.unanswered.empty:
        cause = briefing.outcomes["note"].iloc[0].removeprefix("no result, ")
        yield Text(
            f"No CET1 path of the {briefing.jump_off} stress test could be computed, {cause}.", "missing"
        )
    yield from unanswered(briefing, baseline=False)


def further_findings(briefing: Briefing) -> Iterator[Text]:
    for finding in (_how_they_fall, buffer_finding, _failures, _largest):
        yield from finding(briefing)


def in_other_scenarios(briefing: Briefing) -> Iterator[Text]:
    """The scenario that takes most from all banks need not be the one that breaks each of them."""
    lists, told = briefing.conclusions("attention_list", briefing.quarter), []
    for signs, one, several in _ELSEWHERE:
        marked = lists[lists[signs].any(axis=1)].sort_values(["scenario_rank", "place"])
        here = marked.loc[marked["scenario"] == briefing.scenario, "bank_id"]
        if len(others := marked[~among(marked["bank_id"], here)]):
            scenarios = listed([words(each) for each in others["scenario"].unique()], 2, conjunction="or")
            told.append(f"{named(others.drop_duplicates('bank_id'), one, several, 2)} ({scenarios})")
    if told:
        yield Text(f"Only in other scenarios, {', and '.join(told)}.", "lead")
