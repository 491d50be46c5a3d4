"""Rates and runs: what the banks' assets have lost, who is weakest in a run, and how large a run it takes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.models.panel.countries import with_country
from stress_assets.models.rates.marks import as_books
from stress_assets.models.rates.runs import Waterfall
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.report import charts, gaps
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.findings.caveats import RUN_LIMITS
from stress_assets.report.findings.rates import rate_findings
from stress_assets.report.parts import Chart, Choice, Field, Grid, Part
from stress_assets.report.sections.banks import run_heading
from stress_assets.snapshot.answers import once
from stress_assets.text.figures import money_digits, number

_KINDS = {
    "afs_loss": ("Securities available for sale", charts.SKY),
    "htm_loss": ("Securities held to maturity", charts.BLUE),
    "loan_loss": ("Loans", charts.ORANGE),
}
_DRAWN_SHOCKS = {"none": charts.BLUE, "parallel_up": charts.VERMILION, "custom": charts.PURPLE}
_RUNS_PCT = np.arange(0, 101, 2.5)
_LISTED = 15


def shock_labels(settings: RateRiskSettings) -> dict[str, str]:
    """Each with its size."""
    parallel, short, long = settings.basel_bp
    twists = (
        f"short {a * short:+.0f} bp, long {b * long:+.0f} bp".replace("-", "−")
        for a, b in ((-0.65, 0.9), (0.8, -0.6))
    )
    own = ", ".join(number(each, 0, signed=True) for each in settings.custom_bp or ())
    return {
        "none": "At today's yields",
        "parallel_up": f"All yields up {parallel:g} bp",
        "parallel_down": f"All yields down {parallel:g} bp",
        "short_up": f"Short yields up {short:g} bp",
        "short_down": f"Short yields down {short:g} bp",
        "steepener": f"A steeper curve: {next(twists)}",
        "flattener": f"A flatter curve: {next(twists)}",
        "custom": f"Your own shock: {own} bp",
    }


@once
def own_losses(briefing: Briefing) -> list[tuple[str, Part]]:
    """A table for each featured bank's page."""
    settings, money = briefing.study.settings.rate_risk, briefing.money
    rows = briefing.query(
        sql.text("own_rate_losses"), quarter=briefing.quarter, banks=tuple(featured_banks(briefing))
    )
    rows = pd.DataFrame({"label": shock_labels(settings)}).merge(rows, left_index=True, right_on="shock")
    digits = money_digits(rows["total_loss"])
    fields = [
        Field("Bank", "bank"),
        Field("Change in yields", "label"),
        Field(f"Loss, {money}", "total_loss", digits),
        Field("Of that, on securities", "securities_loss", digits),
        Field("Loss, % of Tier 1 capital", "loss_pct", 0, why="it has no capital"),
        Field("Capital if all losses were booked, % of assets", "marked_capital_pct", 1),
        Field(run_heading(briefing), "capital_after_pct", 1, why_from="gap"),
    ]
    rows = rows.assign(gap=gaps.run_gaps(briefing).reindex(rows["bank_id"]).array)
    caption = "Before tax and hedges. Each loss includes today's, and a gain is negative."
    grid = Grid.of("", "", caption, rows, fields, "rate_marks and deposit_runs")
    return grid.by_bank("own-rate-losses", "What interest rates have cost it, and would")


def losses_over_time(briefing: Briefing) -> Iterator[Chart]:
    if (rows := briefing.rate_totals.query("shock == 'none'")).empty:
        return
    quarters = list(rows["quarter"])
    traces = [
        {
            "type": "bar",
            "name": label,
            "x": quarters,
            "y": charts.points(rows[name]),
            "marker": {"color": colour},
        }
        for name, (label, colour) in _KINDS.items()
    ]
    x, y = charts.axis(type="category", tickangle=0), charts.axis(f"Loss, {briefing.money}", tickformat=",")
    worst = rows.loc[rows["total_loss"].idxmax()]
    title = "What the banks' assets have lost to interest rates"
    if len(rows) > 1 and worst["total_loss"] > 0:
        title = f"The banks' assets had lost most to interest rates in {worst['quarter']}"
    caption = (
        "Book value less the value at each quarter's market yields, over the banks that could be valued "
        "then. Gains are negative."
    )
    yield Chart("rate-losses", title, caption, charts.figure(traces, x, y, barmode="relative"), "rate_marks")


def _by_shock(briefing: Briefing, totals: pd.DataFrame) -> Grid:
    rows = totals[totals["quarter"] == briefing.quarter].set_index("shock")
    rows = pd.DataFrame({"label": shock_labels(briefing.study.settings.rate_risk)}).join(rows, how="inner")
    fields = [
        Field("Change in yields", "label"),
        Field(f"Loss, {briefing.money}", "total_loss", 0),
        Field("Loss, % of Tier 1 capital", "loss_pct", 0),
        Field("Banks whose loss exceeds their capital", "under_water", 0),
        Field("Banks that a deposit run can break", "breaking", 0),
    ]
    caption = (
        "Basel's shocks. Each loss includes today's. Gains are overstated, since borrowers would repay early."
    )
    return Grid.of(
        "rate-shocks", "If yields moved at once", caption, rows, fields, "rate_marks and deposit_runs"
    )


def weakest_in_a_run(briefing: Briefing, most: int = _LISTED) -> Iterator[Grid]:
    """All banks and, where small ones would hide them, the large ones first."""
    lists = {
        "weakest-large-in-a-run": ("banks with assets over 10 billion", briefing.large_among(briefing.runs)),
        "weakest-in-a-run": ("all banks", briefing.runs),
    }
    run_pct = briefing.study.settings.rate_risk.run_pct
    fields = [
        Field("Bank", "bank"),
        Field("Rank among all banks", "run_rank", 0),
        Field(f"Total assets, {briefing.money}", "total_assets", 0),
        Field("Tier 1 capital, % of assets", "tier1_pct", 1),
        Field("Capital if all losses were booked, % of assets", "marked_capital_pct", 1),
        Field("Uninsured and foreign deposits, % of all deposits", "runnable_pct", 0),
        Field(run_heading(briefing), "capital_after_pct", 1),
        Field(
            "Share of uninsured and foreign deposits whose leaving breaks it, %",
            "breaking_run_pct",
            0,
            why="no run breaks it",
        ),
        Field("Note", "note"),
    ]
    for anchor, (whom, rows) in lists.items():
        estimated = rows["uninsured_source"][:most] == "estimated"
        shown = rows.head(most).assign(note=np.where(estimated, "its uninsured deposits are estimated", ""))
        caption = (
            f"In the run, {run_pct:g} % of uninsured and foreign deposits leave, and the bank sells cash, "
            "securities and then loans."
        )
        caption += only_the(most, len(rows), "weakest")
        if len(rows):
            yield Grid.of(anchor, f"Weakest in a deposit run: {whom}", caption, shown, fields, "deposit_runs")


def run_chart(briefing: Briefing) -> Iterator[Chart]:
    large = briefing.large_among(briefing.runs)
    banks, whom = (large, "large bank") if len(large) > 1 else (briefing.runs, "bank")
    if len(shown := banks.head(min(briefing.most_banks, _LISTED))) > 1:
        traces = [
            charts.bars("After the run", shown["capital_after_pct"], charts.BLUE),
            charts.dots(
                "Before it", shown["tier1_pct"], range(len(shown)), charts.ORANGE, shown["bank"], size=8
            ),
        ]
        yield Chart(
            "capital-after-a-run",
            f"{shown['bank'].iloc[0]} is the {whom} that a deposit run leaves with least capital",
            f"If {briefing.study.settings.rate_risk.run_pct:g} % of uninsured and foreign deposits leave."
            + only_the(len(shown), len(banks), "weakest").replace("banks", f"{whom}s"),
            charts.by_bank(traces, list(shown["bank"]), "Tier 1 capital, % of assets"),
            "deposit_runs",
        )


@once
def run_curves(briefing: Briefing) -> list[Chart]:
    settings, banks = briefing.study.settings.rate_risk, briefing.runs
    if (banks := banks[banks["bank_id"].isin(featured_banks(briefing))]).empty:
        return []
    books, marks = (
        as_books(with_country(banks.set_index("bank_id"), briefing.query("FROM banks"))),
        briefing.rows("rate_marks", where=f"shock IN {tuple(_DRAWN_SHOCKS)}"),
    )
    choices = [Choice(bank.bank, [], bank.bank_id) for bank in banks[["bank", "bank_id"]].itertuples()]
    for shock, colour in _DRAWN_SHOCKS.items():
        if len(own := marks[marks["shock"] == shock]):
            waterfall = Waterfall.of(books, own.set_index("bank_id").loc[books.index], settings)
            ratios = np.column_stack([waterfall.capital_pct(each) for each in _RUNS_PCT]).round(2)
            for choice, row in zip(choices, ratios, strict=True):
                choice.traces.append(charts.line(shock_labels(settings)[shock], _RUNS_PCT, row, colour))
    x, y = (
        charts.axis("Share of uninsured and foreign deposits that leaves, %"),
        charts.axis("Tier 1 capital, % of assets"),
    )
    broken = charts.level(settings.failure_pct, f"Broken at {settings.failure_pct:g} %")
    chart = Chart(
        "capital-in-a-run",
        "One bank's capital against the size of a deposit run",
        "Capital holds while the bank has cash, and falls as it sells what has lost value.",
        charts.figure(choices[0].traces, x, y, shapes=[broken], showlegend=True),
        "rate_marks and balance_sheets",
        choices=choices,
    )
    return [chart]


def _securities(briefing: Briefing) -> list[Grid]:
    every = briefing.equity.dropna(subset="marked_equity")
    rows = every.assign(
        share=100 * every["marked_equity"] / every["total_assets"],
        marked_pct=100 * every["marked_equity_to_uninsured"],
    ).nsmallest(_LISTED, "share")
    fields = [
        Field("Bank", "bank"),
        Field(
            f"Equity after losses on securities, {briefing.money}",
            "marked_equity",
            money_digits(rows["marked_equity"]),
        ),
        Field("Equity after losses on securities over total assets, %", "share", 1),
        Field(
            "Equity after losses on securities over uninsured deposits, %",
            "marked_pct",
            1,
            why="it files no uninsured deposits",
        ),
    ]
    title, caption = (
        "Least equity after losses on securities",
        only_the(_LISTED, len(every), "weakest").strip(),
    )
    return [Grid.of("securities", title, caption, rows, fields, "quarter_end_balances")] if len(rows) else []


def parts(briefing: Briefing) -> Iterator[Part]:
    yield from rate_findings(briefing)
    totals = briefing.rate_totals
    if is_marked := briefing.quarter in set(totals["quarter"]):
        yield RUN_LIMITS
    yield from run_chart(briefing)
    yield from weakest_in_a_run(briefing)
    yield from run_curves(briefing)
    yield from _securities(briefing)
    yield from losses_over_time(briefing)
    if is_marked:
        yield _by_shock(briefing, totals)
    elif totals.empty:
        yield briefing.missing("Losses at market yields and deposit runs", "rate_marks")
    unshocked = briefing.rows("deposit_runs", where="shock = 'none'")
    yield from gaps.without_result("deposit run", "deposit_runs", unshocked)
