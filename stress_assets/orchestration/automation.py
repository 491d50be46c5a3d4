"""What keeps a study up to date, and the definitions that hold this beside its assets."""

import os
import time

import dagster as dg

from stress_assets.demo import write_demo
from stress_assets.errors import StudyError
from stress_assets.fetching import configured
from stress_assets.orchestration import runner, steps
from stress_assets.orchestration.checks import UPDATE_JOB
from stress_assets.orchestration.fetch_schedule import fetch_job, fetch_schedule
from stress_assets.orchestration.graph import JOB, asset_graph
from stress_assets.orchestration.materializations import code_version
from stress_assets.orchestration.reconciling import reconcile, warn_everywhere
from stress_assets.orchestration.run_history import UNFINISHED
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, WHOLE_STUDY_TAG, partition_key
from stress_assets.pipeline.arrivals import awaited, last_touched, span_of_files
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.locks import turn_if_free
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE, Study
from stress_assets.text.quarters import quarter_of, shift

AFTER_FILINGS = "0 6 20 2,5,8,11 *"
SETTLED_SECONDS = 30
"""How long the files must have lain still, so that a copy in progress is not read."""
_OBSERVE_SECONDS = 10


def _update_job(study: Study) -> dg.JobDefinition:
    @dg.op
    def run_what_is_stale() -> None:
        """As `bankstress run`. The work shows as runs of the job `stress_test`."""
        try:
            study.dagster_home.mkdir(exist_ok=True)
            study.unreconciled.touch()
            runner.run(Study.open(study.root))
        except StudyError as error:
            raise steps.failure(error) from None

    @dg.job(name=UPDATE_JOB, executor_def=dg.in_process_executor)
    def job() -> None:
        """Read the inputs, compute every stale table and quarter, and write the reports."""
        run_what_is_stale()

    return job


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


def _state_of(study: Study, instance: dg.DagsterInstance) -> str:
    """A cheap mark that changes with the files, the warehouse, the reports, the runs and the program."""
    outputs = [*study.root.glob(study.warehouse.name), *sorted(study.reports.glob("*.html"))]
    runs = [(run.run_id, run.status) for run in instance.get_runs(limit=5)]
    written = [(path.name, path.stat().st_mtime_ns) for path in outputs]
    return fingerprint([last_touched(study)[0], written, runs, code_version()])


def _observing_sensor(study: Study) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=_OBSERVE_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Compares the files with the warehouse, and shows what is stale. It never starts a run.",
    )
    def observe_study(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        instance = context.instance
        if (state := _state_of(study, instance)) == context.cursor:
            return dg.SkipReason("Nothing has changed.")
        if not study.warehouse.exists():
            warn_everywhere(instance, StudyError("The study has no results yet."))
            context.update_cursor(state)
            return dg.SkipReason("The study has no results yet.")
        try:
            publisher = Publisher.of(Study.open(study.root))
        except StudyError as error:
            study.unreconciled.touch()
            warn_everywhere(instance, error)
            return dg.SkipReason(str(error))
        with turn_if_free(publisher.warehouse.run_lock) as free:
            if not free or instance.get_runs(dg.RunsFilter(statuses=UNFINISHED), limit=1):
                return dg.SkipReason("A run is at work on the study.")
            with publisher.warehouse, publisher.warehouse.writing_turn():
                is_current = reconcile(publisher, instance)
        context.update_cursor(state)
        return dg.SkipReason("All is up to date." if is_current else "The checks show what is stale.")

    return observe_study


def build_definitions(study: Study, span: Span | None) -> dg.Definitions:
    job = _update_job(study)
    jobs, schedule = [job], _schedule(study, span)
    if configured(study.settings.fetch):
        jobs.append(fetching := fetch_job(study))
        schedule = fetch_schedule(fetching)
    automation = dg.Definitions(
        jobs=jobs,
        schedules=[schedule],
        sensors=[_updating_sensor(study, job), _observing_sensor(study)],
    )
    return dg.Definitions.merge(asset_graph(Publisher.of(study), span), automation)


@dg.definitions
def from_environment() -> dg.Definitions:
    """What `dagster dev` and `bankstress ui` load: the study named by BANKSTRESS_STUDY, else the demo."""
    folder = os.environ.get(STUDY_VARIABLE)
    study = Study.open(folder) if folder else write_demo(DEMO_FOLDER)
    return build_definitions(study, span_of_files(study))
