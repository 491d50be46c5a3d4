"""The findings: a few sentences, and one list of the banks."""

from collections.abc import Iterator

import numpy as np

from stress_assets.report.attention import attention_list, featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.changes import changes
from stress_assets.report.market_findings import market_findings
from stress_assets.report.outcomes import PARTS, split_notes
from stress_assets.report.parts import Field, Grid, Part, sentences
from stress_assets.report.run_findings import run_findings
from stress_assets.report.small_bank_findings import leverage_findings, score_findings
from stress_assets.report.stress_findings import stress_findings
from stress_assets.text.wording import words

_MOST_LISTED = 1000


def _on_the_figure(briefing: Briefing) -> str | None:
    if briefing.tested.empty:
        return None
    test = briefing.tested.iloc[0]
    addon = f", with the {words(briefing.method)} add-on" if briefing.method else ""
    return (
        f"Lowest CET1 is the lowest ratio in any quarter after the start of the {words(test['scenario'])} "
        f"scenario from {test['quarter']}{addon}. The columns before it are its parts, in points. In the "
        "stress test a bank ranks by the capital that it lacks, and then by that ratio."
    )


def _banks(briefing: Briefing) -> Iterator[Part]:
    rows = attention_list(briefing)
    if rows.empty:
        yield briefing.missing("Distances to default", "funding_observations")
        yield briefing.missing("A stress test", "stressed_cet1_paths")
        return
    listed_banks = len(rows)
    rows = rows[(np.arange(len(rows)) < _MOST_LISTED) | rows.index.isin(featured_banks(briefing))]
    own_notes, shared_notes = split_notes(rows["notes"].dropna())
    rows = rows.assign(note=own_notes, shortfall=rows["shortfall"].where(rows["shortfall"] > 0))
    caption = sentences(
        "A bank stands where its worst view puts it. A view that cannot see a bank says nothing of its "
        "safety.",
        f"Distance is the {briefing.distance_name} at the end of {briefing.quarter}."
        if rows["distance"].count()
        else None,
        _on_the_figure(briefing),
        shared_notes.replace("every bank", "every tested bank"),
        only_the(len(rows), listed_banks, "weakest and largest").strip(),
    )
    fields = [
        Field("Bank", "bank"),
        Field("Why it needs attention", "reasons"),
        Field("Distance", "distance", 2),
        Field("Failure score", "score_pct", 1),
        Field("Capital after a run, % of assets", "capital_after_pct", 1),
        Field("CET1 at start, %", "cet1_start_pct", 1),
        *(Field(label, name, 1, signed=True) for name, label in PARTS.items()),
        Field("Lowest CET1, %", "lowest_pct", 1, shown_as="shown"),
        Field(f"Shortfall, {briefing.money}", "shortfall", 0),
        Field("Note", "note"),
    ]
    yield Grid.of("banks", "The banks, weakest first by any view", caption, rows, fields)


def parts(briefing: Briefing) -> Iterator[Part]:
    yield from (*market_findings(briefing), *run_findings(briefing), *score_findings(briefing))
    if len(briefing.headline):
        yield from stress_findings(briefing)
    yield from (*leverage_findings(briefing), *changes(briefing), *_banks(briefing))
