"""What goes into the briefing. Every sentence, figure and chart is one of the report's."""

import html
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path

from stress_assets import __version__
from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.pipeline.standing import outdated
from stress_assets.report import gaps
from stress_assets.report.briefing import Briefing, open_briefing
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.findings.sensitivity import sensitivity_findings
from stress_assets.report.parts import Chart, Field, Grid
from stress_assets.report.sections import (
    banks,
    rates,
    sensitivity,
    shortfall,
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
from stress_assets.text.wording import listed, single_stops

_LISTED_BANKS, _CHARTED_BANKS, _CHARTS = 15, 12, 4
_MOST_COLUMNS = 8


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


def _lists(briefing: Briefing) -> list[Grid]:
    """The first banks of the list. Where a page has no room for all their figures, the market's stand
    apart."""
    rows = banks.without_notes(banks.with_gaps(briefing).head(_LISTED_BANKS))
    srisk = briefing.rows("systemic_shortfall", where=f"status <> '{FEW_BANKS}'").set_index("bank_id")[
        "srisk"
    ]
    rows = rows.assign(
        filed=briefing.facts["filed_on"].dt.strftime("%Y-%m-%d").fillna("none"),
        srisk=srisk.where(briefing.facts["failed_on"].reindex(srisk.index).isna()),
        srisk_gap=gaps.shortfall_gaps(briefing),
    )
    name, reasons, *figures = (each for each in banks.fields(briefing) if not each.picture)
    market = [each for each in figures if each.why_from in ("distance_gap", "move_gap")]
    others = [each for each in figures if each not in market]
    market.append(Field(f"SRISK, {briefing.money}", "srisk", 0, why_from="srisk_gap"))
    opening = [name, reasons, Field("Its filing", "filed")]
    if len((whole := banks.bank_list(briefing, rows, [*opening, *market, *others])).fields) <= _MOST_COLUMNS:
        return [whole]
    of_distance = [each for each in market if not each.column.endswith("return_pct")]
    first = Grid.of("", "", "", rows, [name, reasons, *of_distance], "")
    return [first, banks.bank_list(briefing, rows, [name, opening[-1], *others])]


def _other_filings(
    briefing: Briefing, texts: Iterable[str], charts: Iterable[Chart], listed_banks: Sequence[str]
) -> str:
    """The dates of the filings of the banks that it names, and that its list lacks."""
    labels = (
        html.unescape(each)
        for chart in charts
        for each in chart.figure["layout"]["yaxis"].get("ticktext", ())
    )
    said, others = " ".join([*texts, *labels]), briefing.facts.drop(list(listed_banks))
    named = others.loc[[name in said for name in others["bank"]]]
    days = named["filed_on"].dt.strftime("%Y-%m-%d").fillna("none")
    told = [f"{day} for {listed(list(own), len(own))}" for day, own in named["bank"].groupby(days)]
    return single_stops(f"The last filings of the other banks named here: {'; '.join(told)}.") if told else ""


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
    opening[-1:-1] = shortfall.srisk_finding(briefing)
    lists = _lists(briefing)
    charts = list(islice(_charts(briefing), _CHARTS))
    document.paragraph("Summary", "Heading 1")
    for text in opening:
        document.paragraph(text.text, "Caption" if text.style == "small" else "Normal")
    document.paragraph(banks.QUESTION, "Heading 1")
    for grid in lists:
        document.table(grid)
    if charts:
        document.paragraph("The results in charts", "Heading 1")
        document.charts(charts, study.settings.simulated)
    shocks = list(sensitivity.shock_map(briefing))
    on_shocks = [each for each in sensitivity_findings(briefing) if shocks and each not in opening]
    for chart in shocks:
        document.paragraph("Single shocks", "Heading 1")
        for text in on_shocks:
            document.paragraph(text.text)
        document.wide_chart(chart, study.settings.simulated)
    if limits:
        document.paragraph("Caveats", "Heading 1")
    for text in limits:
        document.paragraph(text.text, "List Bullet")
    wording = [each.text for each in (*opening, *limits, *on_shocks)]
    for grid in lists:
        wording += [
            grid.caption,
            *(each.header for each in grid.fields),
            *(cell.text for row in grid.rows for cell in row[1:]),
        ]
    wording += [f"{each.title} {each.caption}" for each in (*charts, *shocks)]
    if dates := _other_filings(briefing, wording, (*charts, *shocks), lists[0].bank_ids):
        document.paragraph(dates, "Caption")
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
