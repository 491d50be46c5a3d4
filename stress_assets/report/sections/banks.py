"""One list of the banks, each with the reason for its place."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.report import gaps
from stress_assets.report.attention import attention_list, featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.findings.changes import changes
from stress_assets.report.findings.stress_test import counted_addon
from stress_assets.report.parts import Field, Grid, Part, split_notes
from stress_assets.report.sections.scenario_runs import NEVER_ADD, RUN_CAPITAL
from stress_assets.snapshot.answers import once_per_scenario
from stress_assets.text.figures import money_digits
from stress_assets.text.wording import sentences

QUESTION = "Which banks need attention, and why?"
_MOST_LISTED = 1000


@once_per_scenario
def with_gaps(briefing: Briefing) -> pd.DataFrame:
    """The list, with why each view lacks a figure."""
    return attention_list(briefing).assign(
        distance_gap=gaps.distance_gaps(briefing, briefing.measure),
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


def fields(briefing: Briefing) -> list[Field]:
    return [
        Field("Bank", "bank"),
        Field("Why it needs attention", "reasons"),
        Field("Distance to default", "distance", 2, why_from="distance_gap"),
        Field("Failure score", "score_pct", 1, why_from="score_gap"),
        Field("Capital after a deposit run, % of assets", "capital_after_pct", 1, why_from="run_gap"),
        Field("CET1 ratio at the start, %", "cet1_start_pct", 1, why_from="stress_gap"),
        Field(
            "Lowest CET1 ratio in the scenario, %", "lowest_pct", 1, shown_as="shown", why_from="stress_gap"
        ),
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
        f"The distance to default is the {briefing.distance_name} on the bank's last trading day."
        if rows["distance"].count()
        else None,
        f"The lowest CET1 ratio is that of any quarter of the {briefing.test_name}{with_all}. In the stress "
        "test a bank ranks by the capital that it lacks, and then by its room above the hurdle."
        if len(briefing.tested)
        else None,
        f"The capital after a run in the scenario is Tier 1. {NEVER_ADD}"
        if rows["run_capital_pct"].count()
        else None,
    )


def bank_list(briefing: Briefing, rows: pd.DataFrame, which: str = "weakest") -> Grid:
    """Of these rows of `with_gaps`, which are the `which` of all banks."""
    notes = rows["note"].dropna()
    own_notes, shared = split_notes(notes)
    caption = sentences(
        _on_the_figures(briefing, rows),
        f"For every tested bank listed: {'; '.join(shared)}." if shared else None,
        only_the(len(rows), len(briefing.names), which).strip(),
    )
    source = "attention_list and bank_outcomes"
    rows = rows.assign(note=pd.Series(own_notes, notes.index, dtype="str"))
    return Grid.of("bank-list", "The banks, weakest first", caption, rows, fields(briefing), source)


def parts(briefing: Briefing) -> Iterator[Part]:
    rows = with_gaps(briefing)
    shown = rows[(np.arange(len(rows)) < _MOST_LISTED) | rows.index.isin(featured_banks(briefing))]
    yield from changes(briefing)
    yield bank_list(briefing, shown, "weakest and largest")
