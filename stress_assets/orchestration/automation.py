"""What keeps a study up to date, and the definitions that hold this beside its assets."""

import os
import time

import dagster as dg

from stress_assets.demo import write_demo
from stress_assets.errors import StudyError
from stress_assets.orchestration import runner
from stress_assets.orchestration.graph import JOB, asset_graph
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, partition_key
from stress_assets.pipeline.arrivals import awaited, last_touched, span_of_files
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE, Study
from stress_assets.text.quarters import quarter_of, shift

AFTER_FILINGS = "0 6 20 2,5,8,11 *"
SETTLED_SECONDS = 30
"""How long the files must have lain still, so that a copy in progress is not read."""


def build_definitions(study: Study, span: Span | None) -> dg.Definitions:
    @dg.op
    def run_what_is_stale() -> None:
        """As `bankstress run`. The work shows as runs of the job `stress_test`."""
        try:
            runner.run(Study.open(study.root))
        except StudyError as error:
            raise dg.Failure(str(error), allow_retries=False) from None

    @dg.job(executor_def=dg.in_process_executor)
    def bring_up_to_date() -> None:
        """Read the inputs, compute every stale table and quarter, and write the reports."""
        run_what_is_stale()

    @dg.schedule(job_name=JOB, cron_schedule=AFTER_FILINGS)
    def quarterly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Compute the last closed quarter, once its filings are due and its inputs are there."""
        closed, now = shift(quarter_of(context.scheduled_execution_time), -1), Study.open(study.root)
        if missing := awaited(now, closed):
            return dg.SkipReason(f"{closed} has not arrived in {', '.join(missing)}.")
        if not (covered := span_of_files(now)) or closed not in covered.quarters:
            return dg.SkipReason(
                f"The inputs for {closed} have not arrived: the study covers {covered or 'no quarter'}."
            )
        if not span or closed > span.last:
            return dg.SkipReason(f"{closed} arrived after the definitions were loaded. Reload them.")
        return dg.RunRequest(partition_key=partition_key(closed), tags={ONLY_STALE_TAG: "true"})

    @dg.sensor(job=bring_up_to_date, minimum_interval_seconds=60)
    def new_inputs(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Bring the study up to date when its files or settings have changed."""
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

    automation = dg.Definitions(jobs=[bring_up_to_date], schedules=[quarterly], sensors=[new_inputs])
    return dg.Definitions.merge(asset_graph(Publisher.of(study), span), automation)


@dg.definitions
def from_environment() -> dg.Definitions:
    """What `dagster dev` and `bankstress ui` load: the study named by BANKSTRESS_STUDY, else the demo."""
    folder = os.environ.get(STUDY_VARIABLE)
    study = Study.open(folder) if folder else write_demo(DEMO_FOLDER)
    return build_definitions(study, span_of_files(study))
