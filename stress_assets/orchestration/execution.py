"""One Dagster run in this process."""

import warnings
from collections.abc import Iterable

import dagster as dg

from stress_assets.errors import StudyError
from stress_assets.orchestration.graph import JOB, asset_graph
from stress_assets.orchestration.run_history import HOLDS_TURN_TAG, fail_abandoned_runs, open_instance
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span


def execute(publisher: Publisher, span: Span | None, tables: Iterable[str], tags: dict[str, str]) -> None:
    """Materialise these tables, and record the run where the UI reads it."""
    with warnings.catch_warnings(), open_instance(publisher.study) as instance:
        # Inside a notebook's event loop, Dagster cannot wind down one of its own that it never used.
        warnings.filterwarnings("ignore", "coroutine 'BaseEventLoop.shutdown_asyncgens' was never awaited")
        job = asset_graph(publisher, span).resolve_job_def(JOB)
        fail_abandoned_runs(instance, with_turn=True)
        result = job.execute_in_process(
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in tables],
            tags=tags | {HOLDS_TURN_TAG: "true"},
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            raise_on_error=False,
        )
    causes = []
    for event in result.get_step_failure_events():
        failure = event.step_failure_data
        if not failure.user_failure_data:
            if failure.error and "Interrupt" in str(failure.error.cls_name):
                raise KeyboardInterrupt
            raise RuntimeError(f"{event.step_key} failed unexpectedly.\n{failure.error}")
        causes.append(failure.user_failure_data.description or "")
    if causes:
        raise StudyError("\n\n".join(dict.fromkeys(causes)) + "\n\nNothing that rests on this was changed.")
    if not result.success:
        raise KeyboardInterrupt
