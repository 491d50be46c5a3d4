"""What goes into the briefing. Every sentence, figure and chart is one of the report's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path

from stress_assets import __version__
from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.pipeline.standing import outdated
from stress_assets.report.briefing import Briefing, open_briefing
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.findings.sensitivity import sensitivity_findings
from stress_assets.report.parts import Chart
from stress_assets.report.sections import (
    banks,
    rates,
    sensitivity,
    small_banks,
    solvency,
    stress_test,
    summary,
    top_down,
    watch,
)
from stress_assets.report.terms import terms_in
from stress_assets.report.word.document import Document
from stress_assets.report.writing import Written
from stress_assets.study import Study

_LISTED_BANKS, _CHARTED_BANKS, _CHARTS = 15, 12, 4


def _charts(briefing: Briefing) -> Iterator[Chart]:
    """The stress test's two, then one for each other view, then further ones for a study with few views."""
    yield from stress_test.main_charts(briefing)
    for chart_of in (watch.weakest_chart, rates.run_chart, small_banks.score_chart, rates.losses_over_time):
        yield from chart_of(briefing)
    further = [
        solvency.indicator(briefing),
        *top_down.scenario_multiples(briefing),
        *top_down.bands(briefing),
    ]
    yield from (each for each in further if isinstance(each, Chart))
    for curves in rates.run_curves(briefing):
        yield replace(curves, title=curves.title.replace("One bank's", f"{curves.choices[0].label}:"))


def _document(briefing: Briefing, stale: Sequence[str]) -> Document:
    study, group = briefing.study, f", group {briefing.group}" if briefing.group else ""
    marks = [
        "Simulated data: the banks and all figures are made up." if study.settings.simulated else "",
        "These results are stale or half-finished." if stale else "",
    ]
    document = Document(
        f"{study.title}, {briefing.quarter}{group}{study.settings.caveats}",
        " ".join(filter(None, marks)),
        f"Written on {date.today()} by bankstress {__version__}.",
    )
    if stale:
        document.paragraph("These results are stale or half-finished", "Heading 1")
        document.paragraph(" ".join(["Bring the study up to date before you rely on them.", *stale]))
    opening, limits = summary.texts(briefing), caveats(briefing)
    listed = banks.bank_list(briefing, banks.without_notes(banks.with_gaps(briefing).head(_LISTED_BANKS)))
    charts = list(islice(_charts(briefing), _CHARTS))
    document.paragraph("Summary", "Heading 1")
    for text in opening:
        document.paragraph(text.text, "Caption" if text.style == "small" else "Normal")
    document.paragraph(banks.QUESTION, "Heading 1")
    document.table(listed)
    if charts:
        document.paragraph("The results in charts", "Heading 1")
        document.charts(charts, study.settings.simulated)
    shocks = list(sensitivity.shock_map(briefing))
    for chart in shocks:
        document.paragraph("Single shocks", "Heading 1")
        for text in (each for each in sensitivity_findings(briefing) if each not in opening):
            document.paragraph(text.text)
        document.wide_chart(chart, study.settings.simulated)
    if limits:
        document.paragraph("Caveats", "Heading 1")
    for text in limits:
        document.paragraph(text.text, "List Bullet")
    wording = [*(each.text for each in (*opening, *limits)), *(each.header for each in listed.fields)]
    wording += [cell.text for row in listed.rows for cell in row[1:]]
    wording += [listed.caption, *(f"{each.title} {each.caption}" for each in (*charts, *shocks))]
    if terms := terms_in(wording):
        document.paragraph("Terms", "Heading 1")
    for term in terms:
        document.definition(term.name, term.definition)
    return document


def write_brief(
    study: Study,
    path: Path,
    quarter: str | None = None,
    scenario: str | None = None,
    group: str | None = None,
) -> Written:
    if path.suffix.lower() != ".docx" or path.is_dir():
        raise StudyError(f"A briefing is a Word document. Name a file that ends in .docx, not {path.name}.")
    with open_briefing(study, quarter, scenario=scenario, group=group) as briefing:
        stale = outdated(study, briefing.ledger, briefing.quarter)
        document = _document(replace(briefing, most_banks=_CHARTED_BANKS), stale)
    with replacing(path) as draft:
        document.save(draft)
    return Written(path, stale)
