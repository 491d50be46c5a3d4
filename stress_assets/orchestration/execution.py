"""One Dagster run in this process."""

import uuid
import warnings

import dagster as dg

from stress_assets.errors import StudyError
from stress_assets.orchestration.graph import JOB, asset_graph
from stress_assets.orchestration.internals import IN_BATCHES
from stress_assets.orchestration.run_history import fail_abandoned_runs, open_instance
from stress_assets.orchestration.run_tags import HOLDS_TURN_TAG, range_tags, request_tags
from stress_assets.pipeline.freshness import Stale
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.updating import Request
from stress_assets.resources.environment import environment


def _is_interrupt(error: object) -> bool:
    """Whether one of Dagster's stored errors, or a cause of it, is Ctrl-C."""
    if error is None:
        return False
    return "Interrupt" in str(getattr(error, "cls_name", "")) or _is_interrupt(getattr(error, "cause", None))


def _raise_failure(result: dg.ExecuteInProcessResult) -> None:
    """Raise what ended the run: Ctrl-C, something that its user can mend, or a fault of the program."""
    causes = []
    for event in result.get_step_failure_events():
        failure = event.step_failure_data
        if failure.user_failure_data:
            causes.append(failure.user_failure_data.description or "")
        elif _is_interrupt(failure.error):
            raise KeyboardInterrupt
        else:
            raise RuntimeError(f"{event.step_key} failed unexpectedly.\n{failure.error}")
    if causes:
        raise StudyError("\n\n".join(dict.fromkeys(causes)) + "\n\nNothing that rests on this was changed.")
    errors = [getattr(event.event_specific_data, "error", None) for event in result.all_events]
    if result.dagster_run.status == dg.DagsterRunStatus.CANCELED or any(map(_is_interrupt, errors)):
        raise KeyboardInterrupt
    raise RuntimeError(
        f"The run failed outside its steps.\n{next(filter(None, errors), 'No cause was given.')}"
    )


def execute(publisher: Publisher, stale: Stale, request: Request) -> None:
    """Materialise the stale assets, and record the run where the UI reads it."""
    run_id = str(uuid.uuid4())
    tags = request_tags(request) | {HOLDS_TURN_TAG: run_id}
    span = publisher.freshness().span if request.quarters else None
    if span:
        # Warm-up quarters have no partitions.
        quarters = [max(quarter, span.first) for each in stale.values() for quarter in each]
        tags |= range_tags(min(quarters), max(quarters))
    with warnings.catch_warnings(), environment(IN_BATCHES), open_instance(publisher.study) as instance:
        # Inside a notebook's event loop, Dagster cannot wind down one of its own that it never used.
        warnings.filterwarnings("ignore", "coroutine 'BaseEventLoop.shutdown_asyncgens' was never awaited")
        warnings.simplefilter("ignore", dg.BetaWarning)
        job = asset_graph(publisher.study, span, publisher, only=stale).resolve_job_def(JOB)
        fail_abandoned_runs(instance, with_turn=True)
        result = job.execute_in_process(
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in stale],
            tags=tags,
            run_id=run_id,
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            raise_on_error=False,
        )
    if not result.success:
        _raise_failure(result)
