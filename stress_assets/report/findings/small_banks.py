"""What the failure score and the leverage ratio say of the banks."""

from collections.abc import Iterator

from stress_assets.models.conclusions.attention import GRADES_OF_CONCERN
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.scenario_rates import left_out
from stress_assets.report.parts import Text
from stress_assets.text.wording import listed, plural, sentences, words


def score_findings(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.scores).empty:
        return
    graded = banks[banks["grade"].isin(GRADES_OF_CONCERN)]
    largest = listed(list(graded.sort_values("total_assets", ascending=False)["bank"]), 4)
    severe = int((graded["grade"] == "severe").sum())
    opening = "From the filings alone, the failure score grades"
    if graded.empty:
        yield Text(f"{opening} none of {plural(len(banks), 'bank')} high or severe.", "lead")
        return
    yield Text(
        f"{opening} {len(graded):,} of {plural(len(banks), 'bank')} high or severe, largest first: "
        f"{largest}. " + (f"The grade is severe for {severe:,}." if severe else "No grade is severe."),
        "lead",
    )


def leverage_findings(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.leverage).empty:
        return
    below, hurdle = banks[banks["leverage_shortfall"] > 0], briefing.study.settings.stress.leverage_hurdle_pct
    verb = "fall" if len(below) > 1 else "falls"
    yield Text(
        sentences(
            f"{plural(len(banks), 'bank')} without risk-weighted assets {'are' if len(banks) > 1 else 'is'} "
            "tested apart, on the leverage ratio.",
            f"In the {words(banks['scenario'].iloc[0])} scenario, {listed(list(below['bank']), 3) or 'none'} "
            f"{verb} below {hurdle:g} %.",
            f"The capital shortfall there is {briefing.amount(below['leverage_shortfall'].sum())}."
            if len(below)
            else None,
            left_out(banks),
        ),
        "lead",
    )
