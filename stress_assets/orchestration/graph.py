"""One study as Dagster sees it: its assets, their job and their resources."""

import warnings
from collections.abc import Collection

import dagster as dg

from stress_assets import report
from stress_assets.assets import RECIPES
from stress_assets.orchestration import internals
from stress_assets.orchestration.file_assets import file_assets
from stress_assets.orchestration.report_asset import report_asset
from stress_assets.orchestration.run_tags import WHOLE_STUDY_TAG, range_tags
from stress_assets.orchestration.steps import quarterly_partitions, turn
from stress_assets.orchestration.table_assets import as_asset
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.study import Study

JOB = "stress_test"


def _study_resource(study: Study, span: Span | None) -> dg.ResourceDefinition:
    """Resources start before any step, so this one prepares the run, however it was launched."""

    def start(context: dg.InitResourceContext) -> Study:
        run, instance = context.run, context.instance
        if not run or not instance:
            return study
        internals.leave_materializations_to_steps(run)
        study.dagster_home.mkdir(exist_ok=True)
        study.unreconciled.touch()
        # Dagster cannot follow a look-back in a run without partitions, which therefore gets them all.
        tags = range_tags(span.first, span.last) if span else {}
        if tags and not run.tags.keys() & {"dagster/partition", *tags}:
            tags[WHOLE_STUDY_TAG] = "true"
            internals.add_tags(run, tags)
            instance.add_run_tags(run.run_id, tags)
        return study

    return dg.ResourceDefinition(start, description=f"The folder {study.root} and its settings.")


def asset_graph(
    publisher: Publisher, span: Span | None, only: Collection[str] | None = None
) -> dg.Definitions:
    """With `only`, the graph has just those assets, and is built that much sooner."""
    # Single-run backfills and observed sources are beta in Dagster, whose version is pinned.
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    study, partitions = publisher.study, quarterly_partitions(span)
    assets = [
        as_asset(each, study.settings, partitions) for each in RECIPES if only is None or each.name in only
    ]
    if only is None or report.NAME in only:
        assets.append(report_asset(partitions))
    downloads = None
    if only is None:
        from stress_assets.orchestration.source_assets import source_assets

        assets.append(file_assets(study))
        downloads = source_assets(study)
    # A run of the whole job computes, and must not reach the network.
    computed = dg.AssetSelection.all() - dg.AssetSelection.assets(downloads) if downloads else None
    resources = {
        "warehouse": (publisher.warehouse, "The study's DuckDB file, written one transaction at a time."),
        "gate": (publisher.gate, "Great Expectations, run on every table before it is published."),
        "compute": (publisher.compute, "The cores or the cluster that results are computed on."),
        "agenda": (publisher.agenda, "The tables of a planned run that can be computed before their turn."),
        "progress": (publisher.progress, "Tells the command line how far a run is."),
    }
    return dg.Definitions(
        assets=[*assets, downloads] if downloads else assets,
        jobs=[dg.define_asset_job(JOB, computed, description="From the input files to the report.")],
        resources={"study": _study_resource(study, span), "turn": turn}
        | {name: dg.ResourceDefinition.hardcoded_resource(*resource) for name, resource in resources.items()},
        # DuckDB has one writer, so steps gain nothing from processes of their own.
        executor=dg.in_process_executor,
    )
