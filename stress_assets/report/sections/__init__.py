"""The report's sections in order. Each answers a question, from a module for its stage."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Part, Text
from stress_assets.report.sections import (
    addons,
    banks,
    distress,
    funding,
    loan_classes,
    quality,
    rates,
    scenario_runs,
    sensitivity,
    shortfall,
    small_banks,
    solvency,
    spillovers,
    stress_test,
    summary,
)


@dataclass(frozen=True)
class Section:
    anchor: str
    question: str
    write: Callable[[Briefing], Iterable[Part]]
    label: str = ""
    """Its name in the list of contents. The diagnostics have none, and start closed."""
    by_scenario: bool = False
    of_all_banks: bool = False
    """Whether it covers all the study's banks in a report on a group too."""
    parts: tuple[Part, ...] = ()


SECTIONS = (
    Section("summary", "Summary", summary.parts, "Summary", by_scenario=True),
    Section("banks", banks.QUESTION, banks.parts, "Banks", by_scenario=True),
    Section(
        "stress-test",
        "How much capital does the scenario take?",
        stress_test.parts,
        "Scenario",
        by_scenario=True,
    ),
    Section("addons", "How much more does dearer funding take?", addons.parts, "Funding", by_scenario=True),
    Section(
        "spillovers",
        "What losses do the banks cause one another?",
        spillovers.parts,
        "Spillovers",
        by_scenario=True,
    ),
    Section(
        "scenario-runs",
        "Who would survive a deposit run during the scenario?",
        scenario_runs.parts,
        "Run in the scenario",
        by_scenario=True,
    ),
    Section("loan-classes", "Which loans would lose most?", loan_classes.parts, "Loans", by_scenario=True),
    Section(
        "small-banks",
        "How far might a small bank's capital fall?",
        small_banks.in_the_scenario,
        "Small banks",
        by_scenario=True,
    ),
    Section("single-shocks", "What if one thing went wrong at once?", sensitivity.parts, "Shocks"),
    Section(
        "rates",
        "What have interest rates cost, and who would survive a deposit run?",
        rates.parts,
        "Deposit runs",
    ),
    Section("failure-score", "Which banks look like those that failed before?", small_banks.parts, "Filings"),
    Section("market-solvency", "What do share prices say?", solvency.parts, "Share prices"),
    Section(
        "shortfall", "Who would lack capital if the stock market crashed?", shortfall.parts, "Market crash"
    ),
    Section("distress", "What would distress cost?", distress.parts, "Distress", of_all_banks=True),
    Section("trust", "What is missing or doubtful?", quality.parts, "Data"),
    Section("measure-records", "Do the measures agree, and have they been right?", solvency.diagnostics),
    Section("funding", "How do funding costs respond to solvency?", funding.diagnostics, of_all_banks=True),
    Section(
        "calibration", "How well does the model of distress fit?", distress.diagnostics, of_all_banks=True
    ),
    Section("fallbacks", "Where did the models fall back or fail?", quality.diagnostics, of_all_banks=True),
    Section("provenance", "What was this report made from?", quality.provenance),
)
_OF_ALL_BANKS = Text("This section covers all the study's banks, and not only the group.", "small")


def _filled(section: Section, briefing: Briefing) -> Section:
    """Once for all scenarios, unless it is `by_scenario`."""
    key = Section, section.anchor, briefing.group, briefing.scenario if section.by_scenario else None
    if key not in briefing.answers:
        parts = tuple(section.write(briefing))
        beyond_group = section.of_all_banks and briefing.group and not _is_unanswered(parts)
        briefing.answers[key] = replace(section, parts=(_OF_ALL_BANKS, *parts) if beyond_group else parts)
    return briefing.answers[key]


def _is_unanswered(parts: Iterable[Part]) -> bool:
    return all(isinstance(part, Text) and part.style == "missing" for part in parts)


def sections(briefing: Briefing) -> list[Section]:
    """Those that the study can answer. Why it cannot answer the others is told among what is missing."""
    filled = [_filled(each, briefing) for each in SECTIONS]
    causes = tuple(part for each in filled if _is_unanswered(each.parts) for part in each.parts)
    return [
        replace(each, parts=(*causes, *each.parts)) if each.anchor == "trust" else each
        for each in filled
        if not _is_unanswered(each.parts)
    ]
