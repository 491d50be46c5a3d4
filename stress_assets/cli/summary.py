"""The report's summary, list and findings, as a run prints them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from stress_assets.cli.terminal import print_table, say, section
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings import funding, market, rates, small_banks, spillovers, stress_test
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.findings.scenario_rates import run_finding
from stress_assets.report.findings.sensitivity import sensitivity_findings
from stress_assets.report.parts import Cell, Field, Grid, Text
from stress_assets.report.sections import banks, summary
from stress_assets.report.sections.stress_test import bridges
from stress_assets.snapshot.notes import BRIDGE, MEASURES
from stress_assets.text.wording import listed, words

LISTED_BANKS, TESTED_BANKS = 10, 40
_HEADINGS = {
    "cet1_start_pct": "CET1 at\nstart, %",
    **{name: label.replace(" ", "\n") + ",\npoints" for name, label in BRIDGE.items()},
    "lowest_pct": "Lowest\nCET1, %",
    "hurdle_pct": "Hurdle,\n%",
}
"""The report's, where a terminal has no room for them."""


def _print_grid(title: str, grid: Grid, caption: str = "") -> None:
    footnotes = grid.footnotes()

    def text(cell: Cell) -> str:
        return f"({footnotes[cell.why]})" if cell.why else cell.text.replace("−", "-")

    say(f"\n{title}", "bold")
    print_table(
        [
            _HEADINGS.get(each.column, each.header.replace("shortfall, ", "shortfall,\n"))
            for each in grid.fields
        ],
        ([text(cell) for cell in row] for row in grid.rows),
        right=[place for place, each in enumerate(grid.fields) if each.digits is not None],
    )
    for why, letter in footnotes.items():
        say(f"({letter}) No figure, since {why}.")
    if caption:
        say(caption)


def _more(shown: int, total: int) -> str:
    return f"The report and an export have {total - shown:,} more." if total > shown else ""


def _print_list(briefing: Briefing) -> None:
    rows = banks.with_gaps(briefing)
    if len(rows := rows[rows["needs_attention"]]):
        fields = [
            Field("Bank", "bank"),
            Field("Why it needs attention", "reasons"),
            Field(MEASURES[briefing.measure], "distance", 2, why_from="distance_gap"),
        ]
        grid = Grid.of("", "", "", rows.head(LISTED_BANKS), fields, "")
        title = f"Banks that need attention, {briefing.quarter}{briefing.study.settings.caveats}"
        _print_grid(title, grid, _more(LISTED_BANKS, len(rows)))


def _print_bridges(briefing: Briefing, title: str, rows: pd.DataFrame, more: str = "") -> None:
    """The notes come below the table, which has no room for them."""
    grid = bridges(briefing, banks.without_notes(rows), more)
    _print_grid(title, grid, grid.caption)
    noted = defaultdict(list)
    for bank in rows.itertuples():
        for note in filter(None, bank.note.split("; ")):
            noted[note].append(bank.bank)
    for note, names in noted.items():
        say(f"  {'Each bank' if len(names) == len(rows) > 1 else listed(names, TESTED_BANKS)}: {note}.")


def _print_stress_test(briefing: Briefing) -> None:
    rows, largest = briefing.tested, stress_test.LARGEST_BANKS
    addon = f", {words(briefing.method)} add-on" if briefing.method else ""
    rolled = f" rolled from {briefing.rolled_from}" if briefing.rolled_from else ""
    title = (
        f"Stress test {briefing.jump_off}, {words(str(briefing.scenario))}{rolled}{addon}"
        f"{briefing.study.settings.caveats}"
    )
    if len(rows) <= TESTED_BANKS:
        _print_bridges(briefing, title, rows)
    else:
        weakest = TESTED_BANKS - 2 * largest
        _print_bridges(briefing, title, rows.head(weakest), f" {_more(weakest, len(rows))}")
        _print_bridges(briefing, "The largest banks", rows.nlargest(largest, "rwa"))


def _findings(briefing: Briefing) -> Iterator[Text]:
    if len(briefing.tested):
        yield from stress_test.further_findings(briefing)
        yield from (*funding.funding_findings(briefing), *spillovers.spillover_findings(briefing))
    yield from (*run_finding(briefing), *sensitivity_findings(briefing))
    yield from (*small_banks.leverage_findings(briefing), *rates.rate_findings(briefing))
    yield from (*small_banks.score_findings(briefing), *market.market_findings(briefing))


def print_summary(briefing: Briefing) -> None:
    """The report's first screen."""
    title = f"Summary, {briefing.quarter}{briefing.study.settings.caveats}"
    section(title, (each.text for each in summary.texts(briefing)))
    _print_list(briefing)


def print_details(briefing: Briefing, quarters: Sequence[str]) -> None:
    """The stress test's table comes only if its jump-off is among the run's `quarters`."""
    opening, limits = summary.texts(briefing), caveats(briefing)
    if briefing.jump_off in quarters and len(briefing.tested):
        _print_stress_test(briefing)
    section(
        "Findings",
        (
            each.text
            for each in _findings(briefing)
            if each not in (*opening, *limits, *market.alarm_finding(briefing))
        ),
    )
    section("Further caveats", (each.text for each in limits[1:]))
