"""What the scenario takes from the banks, and who falls below the hurdle."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.briefing import MOST_BANKS, Briefing
from stress_assets.report.outcomes import PARTS
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.wording import listed, plural

LARGEST_BANKS = 10
CAUSES = {
    "scenario_part": "the scenario itself",
    "funding_part": "dearer funding",
    "fire_sale_part": "fire sales",
    "interbank_part": "interbank losses",
}


def named(banks: pd.DataFrame, one: str, several: str, most: int = 8, nobody: str = "No bank") -> str:
    """The banks with a verb that fits their number."""
    return f"{listed(list(banks['bank']), most) or nobody} {several if len(banks) > 1 else one}"


def lowest_joint(briefing: Briefing) -> pd.Series:
    """The banks together in the quarter of their lowest joint ratio, with all that it takes."""
    later = briefing.joint.iloc[1:]
    return later.loc[later["with_all_pct"].idxmin()]


def joint_finding(briefing: Briefing) -> Text:
    start, lowest = briefing.joint["scenario_pct"].iloc[0], lowest_joint(briefing)
    whose = "joint CET1 ratio" if len(briefing.tested) > 1 else "CET1 ratio"
    if briefing.tested["source"].isin(["loan_classes", "top_down"]).all():
        whose = f"modelled {whose}"
    opening = f"In the {briefing.test_name}, the {whose} of {plural(len(briefing.tested), 'bank')}"
    if lowest["with_all_pct"] >= start:
        return Text(f"{opening} never falls below its start of {number(start)} %.", "lead")
    taken = [
        f"{number(-part)} from {cause}" if round(part, 1) <= 0 else f"a gain of {number(part)} from {cause}"
        for name, cause in CAUSES.items()
        if pd.notna(part := lowest[name])
    ]
    return Text(
        sentences(
            f"{opening} falls from {number(start)} % to {number(lowest['with_all_pct'])} % at its lowest.",
            f"In points, that is {listed(taken)}." if len(taken) > 1 else None,
            "All but the first part is no estimate." if briefing.tested["no_estimate"].any() else None,
        ),
        "lead",
    )


def hurdle_finding(briefing: Briefing) -> Text:
    """Who ends below the hurdle once all is counted, and the capital that they lack."""
    banks, limit = briefing.tested, briefing.study.settings.stress.hurdle_pct
    below, hurdle = banks[banks["shortfall"] > 0], f"the {limit:g} % hurdle"
    if below.empty:
        lowest = banks.iloc[0]
        doubt = ", which is no estimate" if lowest["no_estimate"] else ""
        return Text(
            f"No tested bank falls below {hurdle}. The lowest is {lowest['bank']}, at {lowest['shown']} %"
            f"{doubt}.",
            "lead",
        )
    sound, doubtful = below[~below["no_estimate"]], below[below["no_estimate"]]
    told = []
    if len(sound):
        told.append(
            f"{named(sound, 'falls', 'fall', 3)} below {hurdle}, with a capital shortfall of "
            f"{briefing.amount(sound['shortfall'].sum())}."
        )
    if len(doubtful):
        told.append(
            f"{named(doubtful, 'falls', 'fall', 3)} below {'it too' if told else hurdle}, by "
            f"{briefing.amount(doubtful['shortfall'].sum())}, but that is no estimate: it rests on funding "
            "costs that do not settle."
        )
    if len(failed := below[briefing.facts["failed_on"].reindex(below["bank_id"]).notna().to_numpy()]):
        told.append(
            f"Of that, {briefing.amount(failed['shortfall'].sum())} is at {listed(list(failed['bank']), 3)}, "
            f"which {'have' if len(failed) > 1 else 'has'} failed."
        )
    if sound.empty:
        alone = named(below[below["cet1_min_pct"] < limit], "does", "do", 3, "no bank")
        told.append(f"On the scenario alone, {alone}.")
    return Text(sentences(*told), "lead")


def _how_they_fall(briefing: Briefing) -> Iterator[Text]:
    banks, hurdle = briefing.tested, briefing.study.settings.stress.hurdle_pct
    below = banks[banks["lowest_pct"] < hurdle]
    alone = below["cet1_min_pct"] < hurdle
    with_funding = ~alone & (below["cet1_min_after_pct"] < hurdle)
    stages = {
        "on the scenario alone": alone,
        "only with dearer funding": with_funding,
        "only with the spillovers": ~alone & ~with_funding,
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
    doubt = "; no estimate" if bank["no_estimate"] else ""
    return f"{bank['bank']} ({when}, mostly through {cause}{doubt})"


def _failures(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(gone := banks[banks["exhausted_step"].notna()]):
        stories = [_how_exhausted(bank) for _, bank in gone.head(6).iterrows()]
        more = [f"{len(gone) - len(stories):,} more"] if len(gone) > len(stories) else []
        yield Text(f"Capital is exhausted at {plural(len(gone), 'bank')}: {listed([*stories, *more], 7)}.")
    if len(failed := banks[banks["failed"] & banks["exhausted_step"].isna()]):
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
    elif len(briefing.headline):
        cause = briefing.headline["note"].iloc[0].removeprefix("no result, ")
        yield Text(
            f"No CET1 path of the {briefing.jump_off} stress test could be computed, {cause}.", "missing"
        )


def further_findings(briefing: Briefing) -> Iterator[Text]:
    for finding in (_how_they_fall, _failures, _largest):
        yield from finding(briefing)
