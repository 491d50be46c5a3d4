"""A recipe as a Dagster asset, with its suite as the asset's check."""

from collections.abc import Iterator, Sequence
from datetime import date

import dagster as dg

from stress_assets.errors import InputError, StudyError
from stress_assets.orchestration import metadata
from stress_assets.orchestration.interrupts import interruptible
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, QUARTERS_TAG, TARGETS_TAG, partition_key
from stress_assets.pipeline.freshness import code_fingerprint
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.recipes import Recipe
from stress_assets.resources.gate import GateError
from stress_assets.settings import Settings
from stress_assets.tables import RESULTS
from stress_assets.text.quarters import describe, ordinal, parse_range, quarter_of, quarter_range, shift

RESOURCES = {"study", "warehouse", "gate", "compute", "progress", "agenda"}


def quarterly_partitions(first: str, last: str) -> dg.TimeWindowPartitionsDefinition:
    """The study's quarters, keyed by their first day. They may reach beyond today's."""
    return dg.TimeWindowPartitionsDefinition(
        cron_schedule="0 0 1 1,4,7,10 *",
        fmt="%Y-%m-%d",
        start=partition_key(first),
        end=partition_key(shift(last, 1)),
        end_offset=max(ordinal(last) - ordinal(quarter_of(date.today())) + 1, 0),
    )


def publisher_of(context: dg.AssetExecutionContext) -> Publisher:
    return Publisher(**{name: getattr(context.resources, name) for name in RESOURCES})


def quarters_of_run(context: dg.AssetExecutionContext) -> list[str]:
    keys = context.partition_key_range
    return quarter_range(*(quarter_of(date.fromisoformat(key)) for key in (keys.start, keys.end)))


def _dependency(
    recipe: Recipe, upstream: str, settings: Settings, partitions: dg.PartitionsDefinition
) -> dg.AssetDep:
    reach = recipe.reach(upstream, settings)
    if upstream not in RESULTS or not reach:
        return dg.AssetDep(upstream)
    quarters = reach if isinstance(reach, int) else partitions.get_num_partitions()
    mapping = dg.TimeWindowPartitionMapping(
        start_offset=-quarters, allow_nonexistent_upstream_partitions=True
    )
    return dg.AssetDep(upstream, partition_mapping=mapping)


def _wanted(
    context: dg.AssetExecutionContext, recipe: Recipe, recipes: Sequence[Recipe], publisher: Publisher
) -> list[str]:
    """The quarters of the run's range that this asset has to hold."""
    freshness, tags = publisher.freshness(), context.run.tags
    span = freshness.span
    if not span:
        raise StudyError("The warehouse has no dated inputs. Materialise the input assets first.")
    first, last = min(quarters_of_run(context)), max(quarters_of_run(context))
    if last < span.origin or first > span.last:
        raise StudyError(
            f"The study covers {span}. It has no inputs for {describe(quarter_range(first, last))}."
        )
    targets = tags[TARGETS_TAG].split(",") if TARGETS_TAG in tags else RESULTS
    quarters = parse_range(tags[QUARTERS_TAG]) if QUARTERS_TAG in tags else span.quarters
    needed = freshness.needed(recipes, targets, quarters).get(recipe.name, [])
    return [quarter for quarter in needed if first <= quarter <= last]


def _materialise(
    context: dg.AssetExecutionContext, recipe: Recipe, recipes: Sequence[Recipe]
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    publisher = publisher_of(context)
    table, warehouse, force = recipe.table, publisher.warehouse, ONLY_STALE_TAG not in context.run.tags
    try:
        with (
            interruptible(),
            warehouse.writing_turn(lambda: context.log.info("Waiting for another run on this study.")),
            warehouse.keeping_open(),
        ):
            if table.name in RESULTS:
                quarters = _wanted(context, recipe, recipes, publisher)
                computed = publisher.refresh_quarters(recipe, quarters, force=force)
            else:
                quarters, computed = [], publisher.refresh_whole(recipe, force=force)
            with warehouse.reading():
                publisher.work_ahead(force=force)
                ledger, notices = warehouse.ledger(), warehouse.notices()
                preview = warehouse.preview(table, quarters, metadata.SHOWN_ROWS)
                rejected = warehouse.rejected(table)
    except StudyError as error:
        # A failed check alone would still mark the partitions as done, so the step fails too.
        if isinstance(error, GateError | InputError):
            yield metadata.failed_check(error)
        raise dg.Failure(str(error), allow_retries=False) from None
    for quarter in quarters:
        if publication := ledger.get(table.name, quarter):
            context.add_asset_metadata(
                metadata.of_quarter(table, publication), partition_key=partition_key(quarter)
            )
    # Of a range, only the last quarter gets the preview, which shows that quarter.
    context.add_asset_metadata(
        {"preview": metadata.as_table(preview)},
        partition_key=partition_key(quarters[-1]) if quarters else None,
    )
    own = [
        each
        for each in notices
        if each.table_name == table.name and (not quarters or each.quarter in quarters)
    ]
    yield dg.MaterializeResult(
        metadata={
            "dagster/row_count": ledger.row_count(table.name),
            "computed": (describe(computed) if quarters else "all") if computed else "nothing: up to date",
        },
        check_results=[metadata.passed_check(table, own, rejected)],
    )


def as_asset(
    recipe: Recipe, recipes: Sequence[Recipe], settings: Settings, partitions: dg.PartitionsDefinition
) -> dg.AssetsDefinition:
    table, partitioned = recipe.table, recipe.name in RESULTS

    @dg.asset(
        name=table.name,
        description=("**Simulated.** " if settings.simulated else "") + metadata.description(table),
        group_name=table.stage,
        kinds={"duckdb"},
        deps=[_dependency(recipe, name, settings, partitions) for name in recipe.upstream],
        partitions_def=partitions if partitioned else None,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[metadata.check_spec(table)],
        code_version=code_fingerprint(),
        metadata={"dagster/column_schema": metadata.column_schema(table), "dagster/table_name": table.name},
        required_resource_keys=RESOURCES,
    )
    def asset(context: dg.AssetExecutionContext) -> dg.MaterializeResult:  # type: ignore[misc]
        # Without that annotation Dagster hands the result to an IO manager, which fails on ranges.
        yield from _materialise(context, recipe, recipes)

    return asset
