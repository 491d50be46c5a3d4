"""What all steps share: their partitions, their resource and their way of failing."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import dagster as dg

from stress_assets import report
from stress_assets.errors import StudyError
from stress_assets.orchestration import internals
from stress_assets.orchestration.collecting import seldom_collecting
from stress_assets.orchestration.run_tags import (
    WHOLE_STUDY_TAG,
    partition_key,
    quarter_of_partition,
    range_tags,
)
from stress_assets.pipeline.freshness import Stale
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.study import Study
from stress_assets.text.quarters import ordinal, quarter_of, quarter_range, shift

RESOURCE = "bankstress"
Context = dg.AssetExecutionContext | dg.OpExecutionContext
OPTIONS: dict[str, Any] = {"config_schema": {}, "required_resource_keys": {RESOURCE}}
"""A step takes no configuration, and so refuses any: the settings are the study's."""


def quarterly_partitions(span: Span | None) -> dg.TimeWindowPartitionsDefinition:
    """The study's quarters, keyed by their first day. They may reach beyond today's."""
    today = quarter_of(date.today())
    first, last = (span.first, span.last) if span else (today, today)
    return dg.TimeWindowPartitionsDefinition(
        cron_schedule="0 0 1 1,4,7,10 *",
        fmt="%Y-%m-%d",
        start=partition_key(first),
        end=partition_key(shift(last, 1)),
        end_offset=max(ordinal(last) - ordinal(today) + 1, 0),
    )


def quarters_of_run(context: dg.AssetExecutionContext) -> list[str]:
    keys = context.partition_key_range
    return quarter_range(quarter_of_partition(keys.start), quarter_of_partition(keys.end))


class Work(ExitStack):
    """What a run holds from its first step to its last. To open the warehouse and read its ledger anew for
    each step would take longer than most steps."""

    def __init__(self, root: Path, planner: Publisher | None) -> None:
        """A run of the command line comes with the `planner` that has found what it must compute."""
        super().__init__()
        self.root, self.is_planned, self._publisher = root, planner is not None, planner
        self.stale: Stale | None = None
        self.fetch_error: StudyError | None = None

    def publisher(self, context: Context) -> Publisher:
        """The first step reads the settings, and waits until no other run has the study."""
        if not self._publisher:
            found = Publisher(Study.open(self.root))
            self.enter_context(found.warehouse)
            self.enter_context(
                found.warehouse.writing_turn(
                    lambda: context.log.info("Waiting for another run on this study.")
                )
            )
            self.enter_context(found.warehouse.keeping_open())
            self.enter_context(found.compute.session())
            self.callback(self._mark_reports, found)
            self._publisher = found
        return self._publisher

    @staticmethod
    def _mark_reports(publisher: Publisher) -> None:
        """If the disk is full the steps have said so, and the sensor tries again."""
        with suppress(OSError):
            report.mark_superseded(publisher)


def work_of(context: Context) -> Work:
    return getattr(context.resources, RESOURCE)


def resource(
    study: Study, span: Span | None = None, planner: Publisher | None = None
) -> dg.ResourceDefinition:
    """Resources start before any step, so this one prepares the run, however it was launched."""

    @dg.resource(config_schema={}, description=f"The study {study.root}, which one run has at a time.")
    def work(context: dg.InitResourceContext) -> Iterator[Work]:
        study.mark_unreconciled()
        # Dagster cannot follow a look-back in a run without partitions, which therefore gets them all.
        tags = range_tags(span.first, span.last) if span else {}
        if (
            tags
            and context.run
            and context.instance
            and not context.run.tags.keys() & {"dagster/partition", *tags}
        ):
            internals.add_tags(context.instance, context.run, tags | {WHOLE_STUDY_TAG: "true"})
        with seldom_collecting(), Work(study.root, planner) as held:
            yield held

    return work


def _was_interrupted(error: BaseException | None) -> bool:
    return error is not None and (
        "Interrupt" in type(error).__name__
        or str(error).startswith("Query interrupted")
        or _was_interrupted(error.__cause__ or error.__context__)
    )


@contextmanager
def failing_plainly() -> Iterator[None]:
    """What its user can mend is shown without a traceback, and is not tried again. Ctrl-C stops the whole
    run, even where a library such as DuckDB answers it with an error of its own."""
    try:
        yield
    except Exception as error:
        if _was_interrupted(error):
            raise dg.DagsterExecutionInterruptedError from error
        if isinstance(error, StudyError | OSError):
            raise dg.Failure(str(error), allow_retries=False) from None
        raise


@contextmanager
def publishing(context: Context) -> Iterator[Publisher]:
    """A step's work on the study."""
    with failing_plainly():
        publisher = work_of(context).publisher(context)
        with publisher.warehouse.keeping_open():
            yield publisher
