"""What keeps a study up to date, and the definitions that hold this beside its assets."""

import os
import time
from contextlib import suppress
from pathlib import Path

import dagster as dg

from stress_assets import report
from stress_assets.demo import write_demo
from stress_assets.errors import StudyError
from stress_assets.orchestration import steps
from stress_assets.orchestration.checks import UPDATE_JOB
from stress_assets.orchestration.fetch_schedule import FETCH_JOB, SOURCES_TAG, fetch_schedule
from stress_assets.orchestration.graph import JOB, asset_graph
from stress_assets.orchestration.materializations import code_version
from stress_assets.orchestration.reconciling import reconcile, warn_everywhere
from stress_assets.orchestration.run_history import UNFINISHED
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, WHOLE_STUDY_TAG, partition_key
from stress_assets.orchestration.update_jobs import update_jobs
from stress_assets.orchestration.what_if_job import what_if_job
from stress_assets.pipeline.arrivals import awaited, last_touched, span_of_files
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.locks import turn_if_free
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Settings
from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE, Study
from stress_assets.tables import TABLES
from stress_assets.text.quarters import quarter_of, shift

AFTER_FILINGS = "0 6 20 2,5,8,11 *"
AFTER_THE_CLOSE = "0 5 * * *"
SETTLED_SECONDS = 30
"""How long the files must have lain still, so that a copy in progress is not read."""
_OBSERVE_SECONDS, _LATEST_RUNS = 10, 25


def _schedule(study: Study, span: Span | None) -> dg.ScheduleDefinition:
    @dg.schedule(
        job_name=JOB,
        cron_schedule=AFTER_FILINGS,
        description="Once the last closed quarter's filings are due and its inputs are there, computes that "
        "quarter and whatever else is stale, and writes the report.",
    )
    def quarterly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        closed, now = shift(quarter_of(context.scheduled_execution_time), -1), Study.open(study.root)
        if missing := awaited(now, closed):
            return dg.SkipReason(f"{closed} has not arrived in {', '.join(missing)}.")
        if not (covered := span_of_files(now)) or closed not in covered.quarters:
            return dg.SkipReason(
                f"The inputs for {closed} have not arrived: the study covers {covered or 'no quarter'}."
            )
        # The run is for the whole study, so a quarter that came after the definitions is computed too.
        known, wanted = steps.quarterly_partitions(span).get_partition_keys(), partition_key(closed)
        tags = {ONLY_STALE_TAG: "true", WHOLE_STUDY_TAG: "true"}
        return dg.RunRequest(partition_key=wanted if wanted in known else known[-1], tags=tags)

    return quarterly


def _daily_schedule(study: Study, job: dg.JobDefinition) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=job,
        cron_schedule=AFTER_THE_CLOSE,
        description="Fetches share prices and interest rates if [fetch] has tickers, and computes what is "
        "stale, so that an alarm comes within a day.",
    )
    def daily(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        now = Study.open(study.root)
        if job.name == FETCH_JOB:
            return dg.RunRequest(tags={SOURCES_TAG: "yahoo fred"})
        if now.warehouse.exists() and not outdated(now, Warehouse(now.warehouse).ledger()):
            return dg.SkipReason("The results are up to date.")
        return dg.RunRequest()

    return daily


def _updating_sensor(study: Study, job: dg.JobDefinition) -> dg.SensorDefinition:
    @dg.sensor(
        job=job,
        minimum_interval_seconds=60,
        description="Brings the study up to date once its changed files have lain still for "
        f"{SETTLED_SECONDS} seconds.",
    )
    def new_inputs(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        now = Study.open(study.root)
        mark, saved = last_touched(now)
        if mark == context.cursor:
            return dg.SkipReason("No input or setting has changed.")
        if 0 <= time.time() - saved < SETTLED_SECONDS:
            return dg.SkipReason("A file has only just been saved.")
        context.update_cursor(mark)
        if not outdated(now, Warehouse(now.warehouse).ledger()):
            return dg.SkipReason("The results are up to date.")
        return dg.RunRequest()

    return new_inputs


def _runs_on_study(instance: dg.DagsterInstance) -> list[dg.DagsterRun]:
    """The latest. A deployment may have many others."""
    keys = {dg.AssetKey(name) for name in (*TABLES, report.NAME)}
    runs = instance.get_runs(limit=_LATEST_RUNS)
    return [
        run
        for run in runs
        if run.job_name in (JOB, UPDATE_JOB, FETCH_JOB) or keys & {*(run.asset_selection or ())}
    ]


def _state_of(study: Study, runs: list[dg.DagsterRun]) -> str:
    """A cheap mark that changes with the files, the warehouse, the reports, the runs and the program."""
    outputs = [*study.root.glob(study.warehouse.name), *sorted(study.reports.glob("*.html"))]
    written = [(path.name, path.stat().st_mtime_ns) for path in outputs]
    statuses = [(run.run_id, run.status) for run in runs]
    return fingerprint(
        [last_touched(study)[0], written, statuses, code_version(), study.settings.in_use.code]
    )


def _observing_sensor(study: Study) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=_OBSERVE_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Compares the files with the warehouse, and shows what is stale. It never starts a run.",
    )
    def observe_study(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        instance, runs = context.instance, _runs_on_study(context.instance)
        if (state := _state_of(study, runs)) == context.cursor:
            return dg.SkipReason("Nothing has changed.")
        try:
            publisher = Publisher(Study.open(study.root))
            if not study.warehouse.exists():
                raise StudyError("The study has no results yet.")
        except StudyError as error:
            study.mark_unreconciled()
            warn_everywhere(study, instance, error)
            context.update_cursor(state)
            return dg.SkipReason(str(error))
        with turn_if_free(publisher.warehouse.run_lock) as free:
            if not free or any(run.status in UNFINISHED for run in runs):
                return dg.SkipReason("A run is at work on the study.")
            with publisher.warehouse, publisher.warehouse.writing_turn():
                is_current = reconcile(publisher, instance)
        context.update_cursor(state)
        return dg.SkipReason("All is up to date." if is_current else "The checks show what is stale.")

    return observe_study


def build_definitions(study: Study, span: Span | None) -> dg.Definitions:
    updating, *fetching = update_jobs(study)
    automation = dg.Definitions(
        jobs=[updating, *fetching, what_if_job(study)],
        schedules=[
            fetch_schedule(*fetching) if fetching else _schedule(study, span),
            _daily_schedule(study, fetching[0] if study.settings.fetch.tickers else updating),
        ],
        sensors=[_updating_sensor(study, updating), _observing_sensor(study)],
    )
    return dg.Definitions.merge(asset_graph(study, span), automation)


def definitions_of(folder: Path | str) -> dg.Definitions:
    """A study's assets, jobs, schedules and sensors, to merge with your own. If its settings cannot be used,
    the graph is that of the default ones, and every asset's check `up_to_date` gives the cause."""
    study, span = Study.open(folder, settings=Settings()), None
    with suppress(StudyError):
        study = Study.open(folder)
    with suppress(StudyError):
        span = span_of_files(study)
    return build_definitions(study, span)


@dg.definitions
def from_environment() -> dg.Definitions:
    """What `dagster dev` and `bankstress ui` load: the study named by BANKSTRESS_STUDY, else the demo."""
    folder = os.environ.get(STUDY_VARIABLE) or write_demo(DEMO_FOLDER).root
    return dg.Definitions.merge(definitions_of(folder), dg.Definitions(executor=dg.in_process_executor))
