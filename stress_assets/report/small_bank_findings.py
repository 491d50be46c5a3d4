"""What the failure score and the leverage ratio say of the banks, in sentences."""

from collections.abc import Iterator

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.wording import listed, plural, words

GRADES_OF_CONCERN = ("high", "severe")


def score_findings(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.scores).empty:
        return
    graded = banks[banks["grade"].isin(GRADES_OF_CONCERN)]
    largest = listed(list(graded.sort_values("total_assets", ascending=False)["bank"]), 4)
    severe = int((graded["grade"] == "severe").sum())
    yield Text(
        sentences(
            f"From the filings alone, the failure score grades {len(graded):,} of "
            f"{plural(len(banks), 'bank')} high or severe, {severe:,} of them severe. By size, that is "
            f"{largest}."
            if len(graded)
            else f"From the filings alone, the failure score grades none of {plural(len(banks), 'bank')} "
            "high or severe.",
            "The score sees bad loans and thin capital, and misses deposit runs.",
        ),
        "lead",
    )


def leverage_findings(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.leverage).empty:
        return
    below, hurdle = banks[banks["shortfall"] > 0], briefing.study.settings.stress.leverage_hurdle_pct
    verb = "fall" if len(below) > 1 else "falls"
    yield Text(
        sentences(
            f"{plural(len(banks), 'bank')} without risk-weighted assets {'are' if len(banks) > 1 else 'is'} "
            "tested apart, on Tier 1 capital over assets.",
            f"In the {words(banks['scenario'].iloc[0])} scenario, {listed(list(below['bank'])) or 'none'} "
            f"{verb} below {hurdle:g} %.",
            f"The shortfall there is {number(below['shortfall'].sum(), 0)}, in {briefing.money}."
            if len(below)
            else None,
        ),
        "lead",
    )
