"""What the steps of all assets share: their partitions, their resources and their way of failing."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import dagster as dg

from stress_assets.errors import StudyError
from stress_assets.orchestration.interrupts import interruptible
from stress_assets.orchestration.run_tags import partition_key, quarter_of_partition
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.text.quarters import ordinal, quarter_of, quarter_range, shift

RESOURCES = {"study", "warehouse", "gate", "compute", "progress", "agenda"}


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
    return Publisher(**{name: getattr(context.resources, name) for name in RESOURCES})


def quarters_of_run(context: dg.AssetExecutionContext) -> list[str]:
    keys = context.partition_key_range
    return quarter_range(quarter_of_partition(keys.start), quarter_of_partition(keys.end))


@contextmanager
def writing_turn(context: dg.AssetExecutionContext, publisher: Publisher) -> Iterator[None]:
    """Keep other runs out of the study for the block."""

    def waiting() -> None:
        context.log.info("Waiting for another run on this study.")

    with interruptible(), publisher.warehouse.writing_turn(waiting), publisher.warehouse.keeping_open():
        yield


def failure(error: StudyError | OSError) -> dg.Failure:
    """What its user can mend is shown without a traceback, and is not tried again."""
    return dg.Failure(str(error), allow_retries=False)
