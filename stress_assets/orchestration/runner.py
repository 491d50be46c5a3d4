"""`bankstress run`: bring a study up to date, with the work recorded as Dagster runs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from stress_assets import report
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.files.saving import remove_leftovers
from stress_assets.orchestration.collecting import seldom_collecting
from stress_assets.pipeline import remarks
from stress_assets.pipeline.freshness import NEW, Stale
from stress_assets.pipeline.progress import Progress
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.pipeline.standing import outdated
from stress_assets.pipeline.updating import Request, plan_inputs, plan_results
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.text.quarters import describe


@dataclass(frozen=True)
class RunResult:
    span: Span | None
    quarters: list[str] = field(default_factory=list, repr=False)
    """The quarters asked for."""
    stale: Stale = field(default_factory=dict, repr=False)
    """What was found stale, and why."""
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """The study's quarantined rows, data findings, warnings and fallbacks, a line each."""


def _execute(publisher: Publisher, stale: Stale, request: Request) -> None:
    if report.NAME not in stale:
        publisher.progress.busy("starting Dagster")
    # Dagster takes seconds to import, and a study that is up to date does without it.
    from stress_assets.orchestration.execution import execute

    with publisher.warehouse.keeping_open():
        execute(publisher, stale, request)


def _reconcile(publisher: Publisher) -> None:
    """Let Dagster show the study as this run leaves it, unless it is known to."""
    if publisher.study.unreconciled.exists():
        publisher.progress.busy("recording the run for the UI")
        from stress_assets.orchestration.reconciling import reconcile
        from stress_assets.orchestration.run_history import open_instance

        with open_instance(publisher.study) as instance:
            reconcile(publisher, instance)


def _is_fully_recorded(publisher: Publisher) -> bool:
    """Whether a study's first run has left it up to date. Its steps have then recorded all there is."""
    return not outdated(publisher.study, publisher.warehouse.ledger(), memo=publisher.memo)


def _write_reports(publisher: Publisher, quarters: Sequence[str], force: bool) -> list[Path]:
    due = report.due(publisher.warehouse.ledger(), quarters)
    for quarter in due if force else report.unwritten(publisher.freshness(), quarters):
        publisher.progress.busy(f"writing the report for {quarter}")
        _execute(publisher, {report.NAME: {quarter: NEW}}, Request([report.NAME], [quarter], force))
    return [report.path_of(publisher.study, quarter) for quarter in due]


def _warnings(publisher: Publisher) -> list[str]:
    warehouse = publisher.warehouse
    with warehouse.reading():
        rejected, notices = warehouse.query("FROM ledger.rejected_rows"), warehouse.notices()
        findings, names = (
            warehouse.query("FROM data_findings"),
            remarks.bank_names(warehouse.query("FROM banks")),
        )
    lines = remarks.quarantined(rejected, names) + remarks.found(findings, names)
    return lines + remarks.warned(publisher.study, notices, names)


def _update(
    publisher: Publisher, quarters: Sequence[str] | None, select: Sequence[str], force: bool
) -> RunResult:
    everything = not select or report.NAME in select
    targets = [name for name in publisher.freshness().results if everything or name in select]
    # Results need every input, because together the inputs set the study's span.
    request = Request([name for name in TABLES if name not in RESULTS] if targets else select, force=force)
    if inputs := plan_inputs(publisher, request, before_everything=everything):
        _execute(publisher, inputs, request)
    span = publisher.freshness().span
    if not targets:
        return RunResult(span, stale=inputs, warnings=_warnings(publisher))
    chosen = [each for each in (span.quarters if span else []) if quarters is None or each in quarters]
    if quarters and not chosen:
        raise StudyError(
            f"The study covers {span or 'no quarter yet'}, so {describe(quarters)} is outside it."
        )
    if results := plan_results(publisher, request := Request(targets, chosen, force)):
        _execute(publisher, results, request)
    publisher.compute.dismiss_processes()
    reports = _write_reports(publisher, chosen, force) if everything else []
    return RunResult(span, chosen, inputs | results, reports, _warnings(publisher))


@seldom_collecting()
def run(
    study: Study,
    quarters: Sequence[str] | None = None,
    select: Sequence[str] = (),
    *,
    force: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
    for_the_ui: bool = True,
) -> RunResult:
    """Compute what is missing or stale of the selected tables in these quarters, and of all they rest on.

    By default that is every table in every quarter, and the reports that are due. Raises `StudyError` if a
    table fails its checks. Unless it is `for_the_ui`, it leaves the UI's sensor to record what was up to date
    already.
    """
    known = [*(each.name for each in study.settings.in_use.recipes), report.NAME]
    for name in select:
        if name not in known:
            raise StudyError(f"There is no table '{name}'. {did_you_mean(name, known)}")
    publisher = Publisher(study, progress, scheduler)
    warehouse = publisher.warehouse
    with warehouse, warehouse.writing_turn(publisher.progress.waiting), publisher.compute.session():
        for folder in (study.root, study.inputs, study.reports):
            remove_leftovers(folder)
        is_first = not study.history.exists() and not warehouse.ledger().get("banks")
        if scheduler:
            publisher.compute.check()
        try:
            result = _update(publisher, quarters, select, force)
        except BaseException:
            # A full disk must not hide what failed first.
            with suppress(OSError):
                report.mark_superseded(publisher)
            raise
        report.mark_superseded(publisher)
        if is_first and not select and quarters is None and _is_fully_recorded(publisher):
            study.unreconciled.unlink(missing_ok=True)
        if for_the_ui:
            _reconcile(publisher)
        return result
