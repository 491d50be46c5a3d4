"""A deposit run inside the scenario: what it would leave of the weakest banks, step by step."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.findings.scenario_rates import run_finding, runs_in_scenario
from stress_assets.report.gaps import stress_gaps, without_result
from stress_assets.report.parts import Chart, Choice, Field, Grid, Part
from stress_assets.snapshot.answers import once_per_scenario

_LISTED = 15
RUN_CAPITAL = "Lowest capital after a run in the scenario, % of assets"
NEVER_ADD = "It holds the scenario's losses already, and is another ratio than CET1: never add the two."


def _featured(briefing: Briefing) -> pd.DataFrame:
    banks = runs_in_scenario(briefing)
    return banks[banks["bank_id"].isin(featured_banks(briefing))]


@once_per_scenario
def run_paths(briefing: Briefing) -> list[Chart]:
    if (banks := _featured(briefing)).empty:
        return []
    rows, settings = briefing.of_banks("scenario_runs", banks["bank_id"]), briefing.study.settings.rate_risk
    steps, before, after = rows[["step", "capital_before_pct", "capital_after_pct"]].to_numpy(dtype=float).T
    places = rows.groupby("bank_id").indices
    choices = [
        Choice(
            name,
            [
                charts.line("Without a run", steps[places[bank]], before[places[bank]], charts.INK),
                charts.line(
                    "After a run", steps[places[bank]], after[places[bank]], charts.VERMILION, "dash"
                ),
            ],
            bank,
        )
        for bank, name in banks[["bank_id", "bank"]].to_numpy()
    ]
    figure = charts.figure(
        choices[0].traces,
        charts.axis("Quarters after the start", zeroline=False),
        charts.axis("Tier 1 capital, % of assets"),
        shapes=[charts.level(settings.failure_pct, f"Broken at {settings.failure_pct:g} %")],
    )
    caption = (
        f"If {settings.run_pct:g} % of uninsured and foreign deposits leave in that quarter of the "
        f"{briefing.test_name}. Each quarter's run is a what-if of its own."
    )
    title = "One bank's capital after a run inside the scenario"
    return [Chart("run-in-scenario", title, caption, figure, "scenario_runs", choices=choices)]


def _weakest(briefing: Briefing) -> Iterator[Grid]:
    banks = runs_in_scenario(briefing)
    banks = banks.assign(
        total_assets=briefing.total_assets.reindex(banks["bank_id"]).to_numpy(dtype=float),
        gap=stress_gaps(briefing).reindex(banks["bank_id"]).array,
    )
    fields = [
        Field("Bank", "bank"),
        Field(f"Total assets, {briefing.money}", "total_assets", 0, why="it has no recent filing"),
        Field("Lowest CET1 ratio, %", "lowest_pct", 1, shown_as="shown", why_from="gap"),
        Field(RUN_CAPITAL, "run_capital_pct", 1),
        Field("Quarters after the start", "run_step", 0),
    ]
    lists = {
        "large-runs-in-scenario": ("banks with assets over 10 billion", briefing.large_among(banks)),
        "runs-in-scenario": ("all banks", banks),
    }
    for name, (whom, rows) in lists.items():
        if len(rows):
            title = f"Weakest in a run inside the scenario: {whom}"
            caption = (
                f"In the run, {briefing.study.settings.rate_risk.run_pct:g} % of uninsured and foreign "
                f"deposits leave. The capital is Tier 1. {NEVER_ADD}{only_the(_LISTED, len(rows), 'weakest')}"
            )
            yield Grid.of(name, title, caption, rows.head(_LISTED), fields, "bank_outcomes")


def parts(briefing: Briefing) -> Iterator[Part]:
    yield from run_finding(briefing)
    yield from run_paths(briefing)
    yield from _weakest(briefing)
    rows = briefing.outcomes.dropna(subset="run_status")
    yield from without_result(
        "run inside the scenario", "scenario_runs", rows.assign(status=rows["run_status"])
    )
