"""Rates and runs: what the banks' assets have lost, who is weakest in a run, and how large a run it takes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.models.rates.marks import as_books
from stress_assets.models.rates.runs import Waterfall
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.parts import Chart, Field, Grid, Part, Text, sentences
from stress_assets.report.run_findings import run_findings, weakest_in_a_run
from stress_assets.tables import TABLES
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import listed, plural

SHOCKS = {
    "none": "At today's yields",
    "parallel_up": "All yields up",
    "parallel_down": "All yields down",
    "short_up": "Short yields up",
    "short_down": "Short yields down",
    "steepener": "A steeper curve",
    "flattener": "A flatter curve",
    "custom": "Your own shock",
}
_KINDS = {
    "afs_loss": ("Securities available for sale", charts.SKY),
    "htm_loss": ("Securities held to maturity", charts.BLUE),
    "loan_loss": ("Loans", charts.ORANGE),
}
_DRAWN_SHOCKS = {"none": charts.BLUE, "parallel_up": charts.VERMILION, "custom": charts.PURPLE}
_RUNS_PCT = np.arange(0, 101, 2.5)
_LISTED = 15


def _losses_over_time(briefing: Briefing, totals: pd.DataFrame) -> Chart:
    rows = totals[totals["shock"] == "none"]
    days = [last_day(quarter).isoformat() for quarter in rows["quarter"]]
    traces = [
        {"type": "bar", "name": label, "x": days, "y": charts.points(rows[name]), "marker": {"color": colour}}
        for name, (label, colour) in _KINDS.items()
    ]
    figure = charts.figure(traces, charts.axis(), charts.axis(f"Loss, {briefing.money}"), barmode="relative")
    caption = (
        "Book value less the value at each quarter's market yields, over the banks that could be valued "
        "then. Gains are negative."
    )
    return Chart("rate-losses", "What the banks' assets have lost to interest rates", caption, figure)


def _by_shock(briefing: Briefing, totals: pd.DataFrame) -> Grid:
    rows = totals[totals["quarter"] == briefing.quarter].set_index("shock")
    rows = pd.DataFrame({"label": SHOCKS}).join(rows, how="inner")
    fields = [
        Field("Change in yields", "label"),
        Field(f"Loss, {briefing.money}", "total_loss", 0),
        Field("Loss, % of Tier 1 capital", "loss_pct", 0),
        Field("Banks whose loss exceeds their capital", "under_water", 0),
        Field("Banks that a run can break", "breaking", 0),
    ]
    parallel, short, long = briefing.study.settings.rate_risk.basel_bp
    caption = (
        f"Basel's shocks of {parallel:g} bp to all yields, {short:g} bp to short ones and {long:g} bp to "
        "long ones. Each loss includes today's. Gains are overstated, since borrowers would repay early."
    )
    return Grid.of("rate-shocks", "If yields moved at once", caption, rows, fields)


def _weakest(briefing: Briefing) -> Iterator[Grid]:
    run_pct = briefing.study.settings.rate_risk.run_pct
    fields = [
        Field("Bank", "bank"),
        Field("Rank among all", "run_rank", 0),
        Field(f"Assets, {briefing.money}", "total_assets", 0),
        Field("Tier 1 capital, % of assets", "tier1_pct", 1),
        Field("If all losses were booked, %", "marked_capital_pct", 1),
        Field("Runnable share of deposits, %", "runnable_pct", 0),
        Field("Capital after the run, %", "capital_after_pct", 1),
        Field("Run that breaks it, %", "breaking_run_pct", 0),
        Field("Note", "note"),
    ]
    for anchor, (whom, rows) in weakest_in_a_run(briefing).items():
        estimated = rows["uninsured_source"] == "estimated"
        rows = rows.assign(note=np.where(estimated, "its uninsured deposits are estimated", ""))
        caption = (
            f"In the run, {run_pct:g} % of uninsured and foreign deposits leave, and the bank sells cash, "
            "securities and then loans. A dash in the last figure means that no run breaks it."
        )
        caption += only_the(_LISTED, len(rows), "weakest")
        yield Grid.of(anchor, f"Weakest in a deposit run: {whom}", caption, rows.head(_LISTED), fields)


def _capital_against_run(briefing: Briefing) -> Chart:
    settings = briefing.study.settings.rate_risk
    banks = briefing.runs[briefing.runs["bank_id"].isin(featured_banks(briefing))]
    books, marks = as_books(banks), briefing.rows("rate_marks", where=f"shock IN {tuple(_DRAWN_SHOCKS)}")
    choices: dict[str, list[charts.Trace]] = {name: [] for name in banks["bank"]}
    for shock, colour in _DRAWN_SHOCKS.items():
        if len(own := marks[marks["shock"] == shock]):
            waterfall = Waterfall.of(books, own.set_index("bank_id").loc[books.index], settings)
            ratios = np.column_stack([waterfall.capital_pct(each) for each in _RUNS_PCT]).round(2)
            for name, row in zip(choices, ratios, strict=True):
                choices[name].append(charts.line(SHOCKS[shock], _RUNS_PCT, row, colour))
    x, y = (
        charts.axis("Share of uninsured and foreign deposits that leaves, %"),
        charts.axis("Tier 1 capital, % of assets"),
    )
    broken = charts.level(settings.failure_pct, f"Broken at {settings.failure_pct:g} %")
    figure = charts.figure(next(iter(choices.values())), x, y, shapes=[broken], showlegend=True)
    caption = "Capital holds while the bank has cash, and falls as it sells what has lost value."
    caption += only_the(len(banks), len(briefing.runs), "weakest and largest")
    return Chart(
        "capital-in-a-run", "One bank's capital against the size of the run", caption, figure, choices=choices
    )


def _without_result(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.rows("deposit_runs", where="shock = 'none' AND status NOT IN ('ok', 'failed')")
    for status, banks in rows.groupby("status"):
        who = listed(list(banks["bank"]), 3) if len(banks) <= 4 else plural(len(banks), "bank")
        yield Text(
            sentences(f"No deposit run for {who}.", TABLES["deposit_runs"].failures[status].replace("`", "")),
            "missing",
        )


def parts(briefing: Briefing) -> Iterator[Part]:
    if "repricing" not in briefing.available:
        return
    totals = briefing.warehouse.query(sql.text("rate_totals"), last=briefing.quarter)
    yield from run_findings(briefing)
    if len(briefing.runs):
        yield from _weakest(briefing)
        yield _capital_against_run(briefing)
    if len(totals):
        yield _losses_over_time(briefing, totals)
    if briefing.quarter in set(totals["quarter"]):
        yield _by_shock(briefing, totals)
        yield Text(
            "Hedges, pledged assets, central-bank lending, tax and credit losses are left out, and the "
            "values of loans are unvalidated. Nothing here enters the stress test's CET1 ratios.",
            "caution",
        )
    yield from _without_result(briefing)
