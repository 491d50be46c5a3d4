"""`bankstress run` and `demo`: run the study, then say what came of it."""

from collections.abc import Sequence

import pandas as pd

from stress_assets import sql
from stress_assets.api import open_study
from stress_assets.cli import findings
from stress_assets.cli.progress import TerminalProgress
from stress_assets.cli.terminal import print_table, say, section
from stress_assets.pipeline.standing import outdated
from stress_assets.report.briefing import Briefing
from stress_assets.report.market_findings import market_findings
from stress_assets.report.outcomes import PARTS, split_notes
from stress_assets.report.run_findings import run_findings, weakest_in_a_run
from stress_assets.report.small_bank_findings import leverage_findings, score_findings
from stress_assets.report.stress_findings import LARGEST_BANKS, stress_findings
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.text.wording import listed

SHOWN_BANKS, WATCHED_BANKS = 40, 10


def _number(value: float | str, digits: int) -> str:
    if isinstance(value, str):
        return value.replace("−", "-")
    return "-" if pd.isna(value) else f"{round(value, digits) + 0.0:,.{digits}f}"


def _print_rows(
    title: str, rows: pd.DataFrame, columns: dict[str, tuple[str, int]], most: int = SHOWN_BANKS
) -> None:
    say(f"\n{title}", "bold")
    shown = {header: (name, digits) for header, (name, digits) in columns.items() if rows[name].notna().any()}
    cells = (
        [row["bank"], *(_number(row[name], digits) for name, digits in shown.values()), row["note"]]
        for row in rows.head(most).to_dict("records")
    )
    print_table(["Bank", *shown, ""], cells, right=range(1, len(shown) + 1))
    if len(rows) > most:
        say(f"and {len(rows) - most:,} more")


def _print_watch_list(warehouse: Warehouse, quarters: Sequence[str], label: str) -> bool:
    """The weakest by either distance. Returns whether any bank has a rank."""
    rows = warehouse.query(sql.text("watch_list"), quarters=list(quarters))
    if rows["naive_rank"].isna().all():
        return False
    failed, weakest = (
        rows["status"] == "failed",
        rows[["naive_rank", "merton_rank"]].min(axis=1) <= WATCHED_BANKS,
    )
    columns = {
        "Rank\nnaive": ("naive_rank", 0),
        "Rank\nMerton": ("merton_rank", 0),
        "Distance\n(naive)": ("naive_distance", 2),
        "Distance\n(Merton)": ("merton_distance", 2),
        "Marked equity,\n% of uninsured": ("marked_pct", 1),
    }
    shown = pd.concat([rows[weakest], rows[~weakest & ~failed & (rows["status"] != "not_traded")]])
    _print_rows(f"Watch list, {rows['quarter'].iloc[0]}{label}", shown, columns, int(weakest.sum()))
    if failed.any():
        say(listed([f"{row.bank} {row.note}" for row in rows[failed].itertuples()], WATCHED_BANKS) + ".")
    return True


def _print_runs(briefing: Briefing) -> None:
    columns = {
        "Rank": ("run_rank", 0),
        "Tier 1, %\nof assets": ("tier1_pct", 1),
        "After\nthe run": ("capital_after_pct", 1),
        "Run that\nbreaks it, %": ("breaking_run_pct", 0),
    }
    for whom, rows in weakest_in_a_run(briefing).values():
        if len(rows):
            title = f"Weakest in a deposit run, {briefing.quarter}: {whom}{briefing.study.settings.caveats}"
            _print_rows(title, rows.assign(note=""), columns, WATCHED_BANKS // 2)
    for each in run_findings(briefing):
        say(each.text)


def _print_scores(briefing: Briefing) -> None:
    if len(rows := briefing.scores):
        columns = {
            "Score": ("score_pct", 1),
            "Tangible equity,\n% of assets": ("equity_pct", 1),
            "Texas\nratio, %": ("texas_ratio_pct", 0),
        }
        title = f"Weakest by the failure score, {briefing.quarter}{briefing.study.settings.caveats}"
        _print_rows(title, rows.assign(note=rows["grade"]), columns, WATCHED_BANKS // 2)
    for each in score_findings(briefing):
        say(each.text)


def _print_stress_test(briefing: Briefing) -> None:
    rows, test = briefing.headline, briefing.headline.iloc[0]
    notes, shared_notes = split_notes(rows["notes"])
    rows = rows.assign(note=notes, shortfall=rows["shortfall"].where(rows["shortfall"] > 0))
    addon = f", {briefing.method} add-on" if briefing.method else ""
    columns = {
        "CET1 %\nat start": ("cet1_start_pct", 1),
        **{label.replace(" ", "\n"): (name, 1) for name, label in PARTS.items()},
        "Lowest\nCET1 %": ("shown", 1),
        f"Shortfall,\n{briefing.money}": ("shortfall", 0),
    }
    rolled = f" rolled from {briefing.rolled_from}" if briefing.rolled_from else ""
    title = (
        f"Stress test {test['quarter']}, {test['scenario']}{rolled}{addon}{briefing.study.settings.caveats}"
    )
    if len(rows) <= SHOWN_BANKS:
        _print_rows(title, rows, columns)
    else:
        _print_rows(title, rows, columns, SHOWN_BANKS - 2 * LARGEST_BANKS)
        _print_rows("The largest banks", rows.nlargest(LARGEST_BANKS, "rwa"), columns)
    if shared_notes:
        say(shared_notes)
    section("Findings", (each.text for each in (*stress_findings(briefing), *leverage_findings(briefing))))


def _print_headline(study: Study, warehouse: Warehouse, quarters: Sequence[str]) -> None:
    briefing, label = (
        Briefing(study, warehouse, warehouse.ledger(), max(quarters, default="")),
        study.settings.caveats,
    )
    watched, measure = _print_watch_list(warehouse, quarters, label), briefing.measure
    if watched:
        for each in market_findings(briefing):
            say(each.text)
    _print_runs(briefing)
    _print_scores(briefing)
    if briefing.jump_off in quarters:
        _print_stress_test(briefing)
        return
    market = warehouse.query(sql.text("headline_market"), quarters=list(quarters), measure=measure)
    if len(market) and not watched:
        _print_rows(
            f"Market solvency, {market['quarter'].iloc[0]}{label}",
            market,
            {f"Distance ({measure})": ("distance", 2)},
        )


def run_and_summarise(
    study: Study,
    quarters: Sequence[str] | None = None,
    select: Sequence[str] = (),
    *,
    force: bool = False,
    scheduler: str | None = None,
) -> None:
    say(study.heading, "bold")
    with TerminalProgress() as progress:
        result = open_study(study.root).run(
            quarters, select, force=force, scheduler=scheduler, progress=progress
        )
    if not progress.computed:
        say("  Up to date: inputs, settings and code are as at the last run.")
    with Warehouse(study.warehouse) as warehouse, warehouse.reading():
        ledger = warehouse.ledger()
        if not select:
            _print_headline(study, warehouse, result.quarters)
        findings.print_quarantine(warehouse.query("FROM ledger.rejected_rows"))
        findings.print_found(warehouse.query("FROM data_findings"))
        findings.print_warnings(study, warehouse.notices())
        if result.quarters or not select:
            findings.print_wanted(study, ledger.first_available())
            findings.print_empty(ledger)
        if result.reports and quarters and outdated(study, ledger, quarters[-1]):
            say("\nEarlier quarters are stale or not computed, and the report says so.", "yellow")
    say(f"\nResults: {study.warehouse}")
    for path in result.reports:
        say(f"Report: {path}")
