"""What the steps of all assets share: their partitions, their resources and their way of failing."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date

import dagster as dg

from stress_assets import report
from stress_assets.errors import StudyError
from stress_assets.orchestration.collecting import seldom_collecting
from stress_assets.orchestration.interrupts import interruptible
from stress_assets.orchestration.run_tags import partition_key, quarter_of_partition
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.text.quarters import ordinal, quarter_of, quarter_range, shift

_OF_PUBLISHER = {"study", "warehouse", "gate", "compute", "progress", "agenda"}
RESOURCES = {*_OF_PUBLISHER, "turn"}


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


def publisher_of(context: dg.AssetExecutionContext) -> Publisher:
    return Publisher(**{name: getattr(context.resources, name) for name in _OF_PUBLISHER})


def quarters_of_run(context: dg.AssetExecutionContext) -> list[str]:
    keys = context.partition_key_range
    return quarter_range(quarter_of_partition(keys.start), quarter_of_partition(keys.end))


class Turn(ExitStack):
    """What a run holds from its first step to its last. To open the warehouse and read its ledger anew for
    each step would take longer than most steps."""

    is_held = False


@dg.resource(description="Keeps other runs out of the study, from a run's first step to its last.")
def turn() -> Iterator[Turn]:
    with seldom_collecting(), Turn() as held:
        yield held


def _mark_reports(publisher: Publisher) -> None:
    """When a run ends. If the disk is full its steps have said so, and the sensor tries again."""
    with suppress(OSError):
        report.mark_superseded(publisher)


@contextmanager
def writing_turn(context: dg.AssetExecutionContext, publisher: Publisher) -> Iterator[None]:
    """A step's work on the study. The first step of a run waits until no other run has it."""

    def waiting() -> None:
        context.log.info("Waiting for another run on this study.")

    warehouse, held = publisher.warehouse, context.resources.turn
    with interruptible():
        if not held.is_held:
            held.enter_context(warehouse.writing_turn(waiting))
            held.enter_context(warehouse.keeping_open())
            held.is_held = True
            held.callback(_mark_reports, publisher)
        with warehouse.keeping_open():
            yield


def failure(error: StudyError | OSError) -> dg.Failure:
    """What its user can mend is shown without a traceback, and is not tried again."""
    return dg.Failure(str(error), allow_retries=False)
