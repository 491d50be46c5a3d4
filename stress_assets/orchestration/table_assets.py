"""A recipe as a Dagster asset."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import dagster as dg

from stress_assets.errors import InputError, StudyError
from stress_assets.orchestration import checks, metadata, steps
from stress_assets.orchestration.file_assets import observation
from stress_assets.orchestration.internals import recorded_by_the_step
from stress_assets.orchestration.materializations import code_version, parents, record
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, tagged_request
from stress_assets.pipeline.freshness import NEW, Freshness
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.recipes import Recipe
from stress_assets.pipeline.standing import Standing, in_words, stale_inputs
from stress_assets.pipeline.updating import Request
from stress_assets.resources.gate import GateError
from stress_assets.settings import Settings
from stress_assets.study import Study
from stress_assets.tables import RESULTS
from stress_assets.tables.frames import WHOLE
from stress_assets.text.quarters import describe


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


def _selected(context: dg.AssetExecutionContext) -> set[str]:
    """The assets of the step's run."""
    return {key.to_user_string() for key in context.job_def.asset_layer.selected_asset_keys}


def _require_current_sources(
    context: dg.AssetExecutionContext, recipe: Recipe, quarters: Sequence[str], freshness: Freshness
) -> None:
    """Refuse to build on stale tables. A run of the command line has planned for them all."""
    if steps.work_of(context).is_planned:
        return
    sources = freshness.ancestors([recipe.name]) - {recipe.name}
    needed = freshness.needed([recipe.name], quarters) if recipe.name in RESULTS else {}
    needed.pop(recipe.name, None)
    inputs, results = stale_inputs(freshness, sources), freshness.stale(needed)
    # The publisher itself names the quarters that were never computed.
    changed = {
        name: {each: why for each, why in found.items() if why != NEW} for name, found in results.items()
    }
    if reasons := in_words(inputs, changed):
        raise StudyError(f"{recipe.name} rests on stale sources. {' '.join(reasons)} {checks.REMEDY}")


def _refresh_whole(context: dg.AssetExecutionContext, recipe: Recipe, publisher: Publisher) -> list[str]:
    _require_current_sources(context, recipe, [], publisher.freshness())
    return publisher.refresh_whole(recipe, force=ONLY_STALE_TAG not in context.run.tags)


def _refresh_quarters(
    context: dg.AssetExecutionContext, recipe: Recipe, publisher: Publisher
) -> tuple[list[str], list[str]]:
    """Returns the quarters that were computed, and those to record: these, and the run's own partitions."""
    freshness, tags, partitions = publisher.freshness(), context.run.tags, steps.quarters_of_run(context)
    span = freshness.span
    if not span:
        raise StudyError(f"The warehouse has no dated inputs. {checks.REMEDY}")
    asked = [quarter for quarter in partitions if quarter in span.quarters]
    request = tagged_request(tags, span)
    if not request and not asked:
        raise StudyError(f"The study covers {span}. It has no inputs for {describe(partitions)}.")
    # A launch by hand computes its partitions, stale or not, and the stale earlier ones that they need.
    by_hand = Request([name for name in RESULTS if name in _selected(context)], asked)
    purpose = request or by_hand
    needed = freshness.needed(purpose.targets, purpose.quarters).get(recipe.name, [])
    _require_current_sources(context, recipe, needed, freshness)
    if not steps.work_of(context).is_planned and (obsolete := freshness.obsolete().get(recipe.name)):
        publisher.remove(recipe.name, obsolete)
    forced = [] if ONLY_STALE_TAG in tags else needed if request else asked
    computed = publisher.refresh_quarters(recipe, needed, forced)
    others = [quarter for quarter in computed if quarter >= span.first and quarter not in asked]
    return computed, others + [quarter for quarter in asked if quarter in needed]


def _materialise(context: dg.AssetExecutionContext, recipe: Recipe) -> Iterator[Any]:
    name = recipe.name
    with steps.publishing(context) as publisher:
        if recipe.table.is_input:
            yield observation(publisher.study, name)
        try:
            if name in RESULTS:
                computed, quarters = _refresh_quarters(context, recipe, publisher)
            else:
                computed, quarters = _refresh_whole(context, recipe, publisher), [WHOLE]
        except (GateError, InputError) as error:
            yield checks.failed_expectations(error)
            raise
        work = "nothing: up to date" if not computed else describe(computed) if name in RESULTS else "all"
        with publisher.warehouse.reading():
            events = record(publisher, context.instance, name, quarters, work, context)
            results = checks.of_contents(recipe.table, publisher.warehouse)
            results.append(checks.up_to_date(Standing(publisher.freshness(), [name]).reasons(name)))
    yield from events
    with recorded_by_the_step(context.run):
        yield dg.MaterializeResult(check_results=results)


def _asset(
    recipe: Recipe, study: Study, partitions: dg.PartitionsDefinition, **options: Any
) -> dg.AssetsDefinition:
    table = recipe.table

    @dg.asset(
        name=table.name,
        description=("**Simulated.** " if study.settings.simulated else "") + metadata.description(table),
        group_name=table.stage,
        kinds={"duckdb"},
        partitions_def=partitions if table.name in RESULTS else None,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=checks.specs(table.name),
        code_version=code_version(),
        **steps.OPTIONS,
        **options,
    )
    def asset(context: dg.AssetExecutionContext) -> dg.MaterializeResult:  # type: ignore[misc]
        # Without that annotation Dagster hands the result to an IO manager, which fails on ranges.
        yield from _materialise(context, recipe)

    return asset


def table_assets(
    study: Study, partitions: dg.PartitionsDefinition, only: Collection[str] | None
) -> list[dg.AssetsDefinition]:
    """A graph of `only` some is run and never shown. So it does without their pages, and its dependencies
    just order the steps: Dagster would look up each source's version in every partition, which nothing
    uses."""
    assets = []
    for each in (each for each in study.settings.in_use.recipes if only is None or each.name in only):
        if only is None:
            deps = [_dependency(each, name, study.settings, partitions) for name in parents(study, each.name)]
        else:
            deps = [
                dg.AssetDep(name, partition_mapping=dg.SpecificPartitionsPartitionMapping([]))
                for name in each.upstream
                if name in only
            ]
        page = metadata.of_recipe(each, study) if only is None else {}
        assets.append(_asset(each, study, partitions, deps=deps, metadata=page))
    return assets
