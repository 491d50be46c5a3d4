"""The last parts of a bank's page: its earlier stress tests, and what is doubtful in its data."""

from collections import defaultdict

import pandas as pd

from stress_assets import sql
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Cell, Field, Grid, Part, Text
from stress_assets.report.sections.quality import findings_grid
from stress_assets.snapshot.answers import once
from stress_assets.text.quarters import describe
from stress_assets.text.wording import plural, words


def _featured(briefing: Briefing, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["bank_id"].isin(featured_banks(briefing))]


@once
def earlier_tests(briefing: Briefing) -> list[tuple[str, Part]]:
    rows = briefing.query(sql.text("earlier_tests"), last=briefing.quarter, without=briefing.jump_off or "")
    rows = _featured(briefing, rows)
    fields = [
        Field("Bank", "bank"),
        Field("Jump-off", "quarter"),
        Field("Scenario that took most", "scenario"),
        Field("CET1 ratio at the start, %", "cet1_start_pct", 1),
        Field("Lowest CET1 ratio in the scenario alone, %", "cet1_min_pct", 1, capital_ratio=True),
    ]
    rows, caption = rows.assign(scenario=rows["scenario"].map(words)), "Without funding costs and spillovers."
    grid = Grid.of("", "", caption, rows, fields, "stressed_cet1_paths")
    return grid.by_bank("earlier-tests", "Its earlier stress tests")


def _quarantined(briefing: Briefing) -> list[tuple[str, Part]]:
    found: list[tuple[str, Part]] = []
    for (bank, file, reason), rows in _featured(briefing, briefing.quarantined).groupby(
        ["bank_id", "file", "reason"]
    ):
        quarters = rows["quarter"].dropna()
        when = f", dated {describe(quarters)}," if len(quarters) else ""
        text = (
            f"{plural(len(rows), 'row')} of it in {file}{when} went into quarantine, and entered no result. "
            f"The first is row {rows['row'].min():,}. {reason}"
        )
        found.append((bank, Text(text, "caution")))
    return found


def _warnings(briefing: Briefing) -> list[tuple[str, Part]]:
    featured = set(featured_banks(briefing))
    quarters: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for notice in briefing.notices:
        for bank in featured.intersection((notice.banks or "").splitlines()):
            quarters[bank][notice.message].add(notice.quarter)
    fields = [Field("What happened", "message"), Field("Quarters", "quarters")]
    caption = "Those that concern all banks are among the report's diagnostics."
    found: list[tuple[str, Part]] = []
    for bank, own in sorted(quarters.items()):
        rows = [[Cell(message), Cell(describe(filter(None, when)) or "all")] for message, when in own.items()]
        title = "Warnings and fallbacks that name it"
        found.append((bank, Grid("own-warnings", title, caption, fields, rows, "ledger.warnings")))
    return found


@once
def doubts(briefing: Briefing) -> list[tuple[str, Part]]:
    """A bank is said to have none only if no finding, quarantined row or warning names it."""
    findings = _featured(briefing, briefing.findings)
    found = [
        *_quarantined(briefing),
        *(findings_grid(findings).by_bank("own-findings", "Findings in its data") if len(findings) else ()),
        *_warnings(briefing),
    ]
    named, nothing = (
        {bank for bank, _ in found},
        Text("No finding, quarantined row or warning names it.", "small"),
    )
    return found + [(bank, nothing) for bank in featured_banks(briefing) if bank not in named]
