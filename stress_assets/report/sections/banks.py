"""One list of the banks, each with its standing in every view and the reason for its place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from stress_assets import sql
from stress_assets.report import gaps
from stress_assets.report.attention import attention_list
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.findings.changes import changes
from stress_assets.report.findings.stress_test import counted_addon
from stress_assets.report.parts import MARKS, Field, Grid, Part, split_notes
from stress_assets.report.sections.scenario_runs import NEVER_ADD, RUN_CAPITAL
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.text.figures import money_digits
from stress_assets.text.quarters import shift
from stress_assets.text.wording import sentences

QUESTION = "Which banks need attention, and why?"
_LISTED = 500
_VIEWS = {
    "price_view": "Shares",
    "filing_view": "Filings",
    "run_view": "Run",
    "shock_view": "Shocks",
    "test_view": "Scenario",
}
_LINE_HEIGHT = 16


@once
def _lines(briefing: Briefing) -> pd.Series:
    """By bank, its distance by week, from its highest of the year at the top to 0 at the bottom."""
    weeks = briefing.query(
        sql.text("last_year"),
        measure=briefing.measure,
        first=shift(briefing.quarter, -4),
        last=briefing.quarter,
    )
    by_bank = weeks.groupby("bank_id")["distance"]
    high, low = by_bank.transform("max"), by_bank.transform("min").clip(upper=0)
    down = (_LINE_HEIGHT * (high - weeks["distance"]) / (high - low).where(high > low, 1)).round(1)
    return (weeks["week"].astype("str") + "," + down.astype("str")).groupby(weeks["bank_id"]).agg(" ".join)


@once_per_scenario
def with_gaps(briefing: Briefing) -> pd.DataFrame:
    """The list, with why each view lacks a figure. A view that judges no bank has no marks."""
    rows, distance_gap = attention_list(briefing), gaps.distance_gaps(briefing, briefing.measure)
    marks = {
        name: rows[name].str.replace("_", " ") if (rows[name] != "not_judged").any() else None
        for name in _VIEWS
    }
    return rows.assign(
        **marks,
        last_year=_lines(briefing),
        distance_gap=distance_gap,
        move_gap=distance_gap.fillna("its share prices do not cover that span"),
        score_gap=gaps.score_gaps(briefing),
        run_gap=gaps.run_gaps(briefing),
        scenario_run_gap=gaps.scenario_run_gaps(briefing),
        stress_gap=gaps.stress_gaps(briefing),
    )


def without_notes(rows: pd.DataFrame) -> pd.DataFrame:
    """For a short list."""
    return rows.assign(note=None)


def hurdle_field(briefing: Briefing, why_from: str = "") -> list[Field]:
    """The column of the banks' hurdles, if these differ."""
    return (
        [Field("Its hurdle, %", "hurdle_pct", 2, why_from=why_from)] if briefing.common_hurdle is None else []
    )


def shortfall_field(briefing: Briefing, amounts: pd.Series, why_from: str = "") -> list[Field]:
    """The column of capital shortfalls, if any bank has one."""
    header = f"Capital shortfall, {briefing.money}"
    return (
        [Field(header, "capital_shortfall", money_digits(amounts), why_from=why_from)]
        if (amounts > 0).any()
        else []
    )


def lowest_heading(briefing: Briefing) -> str:
    """It says what the ratio counts beside the scenario."""
    counts = briefing.tested[["funding_part", "fire_sale_part", "interbank_part"]].count() > 0
    counted = " and ".join(["funding"] * int(counts.iloc[0]) + ["spillovers"] * int(counts[1:].any()))
    return f"Lowest CET1 ratio{f', with {counted}' if counted else ' in the scenario'}, %"


def run_heading(briefing: Briefing) -> str:
    return f"Capital after a {briefing.study.settings.rate_risk.run_pct:g} % deposit run, % of assets"


def fields(briefing: Briefing) -> list[Field]:
    return [
        Field("Bank", "bank"),
        *(Field(header, name, picture="mark") for name, header in _VIEWS.items()),
        Field("Why it needs attention", "reasons"),
        Field("Last year", "last_year", picture="line"),
        Field("Distance to default", "distance", 2, why_from="distance_gap"),
        Field("Change in distance, week", "week_distance_change", 2, signed=True, why_from="move_gap"),
        Field("Change in distance, month", "month_distance_change", 2, signed=True, why_from="move_gap"),
        Field("Share price, week, %", "week_return_pct", 0, signed=True, why_from="move_gap"),
        Field("Share price, month, %", "month_return_pct", 0, signed=True, why_from="move_gap"),
        Field("Failure score", "score_pct", 1, why_from="score_gap"),
        Field(run_heading(briefing), "capital_after_pct", 1, why_from="run_gap"),
        Field("CET1 ratio at the start, %", "cet1_start_pct", 1, why_from="stress_gap"),
        Field(lowest_heading(briefing), "lowest_pct", 1, shown_as="shown", why_from="stress_gap"),
        Field(RUN_CAPITAL, "run_capital_pct", 1, why_from="scenario_run_gap"),
        *hurdle_field(briefing, "stress_gap"),
        *shortfall_field(briefing, briefing.tested["capital_shortfall"], "stress_gap"),
        Field("Note on its stress test", "note"),
    ]


def _on_the_figures(briefing: Briefing, rows: pd.DataFrame) -> str:
    counted = [
        counted_addon(briefing),
        "the spillovers" if briefing.tested[["fire_sale_part", "interbank_part"]].count().any() else None,
    ]
    with_all = f", with {' and '.join(filter(None, counted))}" if any(counted) else ""
    return sentences(
        "A bank stands where its worst rank puts it. A figure that is missing says nothing of its safety.",
        f"The distance to default is the {briefing.distance_name} on the bank's last trading day, and the "
        "changes are the naive distance's. A rise in a share lowers it too, and is never a reason."
        if rows["distance"].count()
        else None,
        f"The lowest CET1 ratio is that of any quarter of the {briefing.test_name}{with_all}. In the stress "
        "test a bank ranks by the capital that it lacks, and then by its room above the hurdle."
        if len(briefing.tested)
        else None,
        f"The run in the scenario is as large as today's, and its capital is Tier 1. {NEVER_ADD}"
        if rows["run_capital_pct"].count()
        else None,
    )


def legend(rows: pd.DataFrame, shown: Sequence[Field]) -> str:
    pictures = {each.picture for each in shown if each.picture and rows[each.column].count()}
    marks = ", ".join(f"{mark} {meaning}" for meaning, mark in MARKS.items())
    return sentences(
        f"{marks}." if "mark" in pictures else None,
        "The line is the distance to default." if "line" in pictures else None,
    )


def bank_list(briefing: Briefing, rows: pd.DataFrame, shown: Sequence[Field]) -> Grid:
    """Of the first rows of `with_gaps`."""
    notes = rows["note"].dropna()
    own_notes, shared = split_notes(notes)
    caption = sentences(
        legend(rows, shown),
        _on_the_figures(briefing, rows),
        f"For every tested bank listed: {'; '.join(shared)}." if shared else None,
        only_the(len(rows), len(briefing.names), "weakest").strip(),
    )
    source = "attention_list and bank_outcomes"
    rows = rows.assign(note=pd.Series(own_notes, notes.index, dtype="str"))
    return Grid.of("bank-list", "The banks, weakest first", caption, rows, shown, source)


def parts(briefing: Briefing) -> Iterator[Part]:
    rows = with_gaps(briefing)
    yield from changes(briefing)
    yield replace(
        bank_list(briefing, rows, fields(briefing)), listed=max(_LISTED, int(rows["needs_attention"].sum()))
    )
