"""`bankstress run` and `demo`: run the study, then say what came of it."""

from collections.abc import Sequence

from stress_assets.api import open_study
from stress_assets.cli import findings
from stress_assets.cli.progress import TerminalProgress
from stress_assets.cli.summary import print_details, print_summary
from stress_assets.cli.terminal import say
from stress_assets.pipeline.remarks import bank_names
from stress_assets.pipeline.standing import outdated
from stress_assets.report import stamp_of
from stress_assets.report.briefing import Briefing
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study


def run_and_summarise(
    study: Study,
    quarters: Sequence[str] | None = None,
    select: Sequence[str] = (),
    *,
    force: bool = False,
    scheduler: str | None = None,
    details: bool = False,
) -> None:
    say(study.heading, "bold")
    with TerminalProgress() as progress:
        result = open_study(study.root).run(
            quarters, select, force=force, scheduler=scheduler, progress=progress
        )
    if not progress.computed:
        say("  Up to date: inputs, settings and code are as at the last run.")
    with Warehouse(study.warehouse) as warehouse, warehouse.reading():
        ledger, names = warehouse.ledger(), bank_names(warehouse.query("FROM banks"))
        if result.quarters and not select:
            last = max(result.quarters)
            answers = progress.answers.get(stamp_of(study, ledger, last), {}) if progress.answers else {}
            briefing = Briefing(study, warehouse, ledger, last, answers=answers)
            print_summary(briefing)
            if details:
                print_details(briefing, result.quarters)
        rejected, found = warehouse.query("FROM ledger.rejected_rows"), warehouse.query("FROM data_findings")
        if details:
            findings.print_quarantine(rejected, names)
            findings.print_found(found, names)
            findings.print_warnings(study, warehouse.notices(), names)
            if result.quarters or not select:
                findings.print_wanted(study, ledger.first_available())
                findings.print_empty(ledger)
        else:
            findings.print_counts(study, rejected, found, warehouse.notices(), names)
        if result.reports and quarters and outdated(study, ledger, quarters[-1]):
            say("\nEarlier quarters are stale or not computed, and the report says so.", "yellow")
    findings.print_unimported(study)
    say(f"\nResults: {study.warehouse}")
    for path in result.reports:
        say(f"Report: {path}")
