"""One study as Dagster sees it: its assets, their job and their resources."""

import warnings
from datetime import date
from typing import cast

import dagster as dg

from stress_assets.assets import RECIPES
from stress_assets.orchestration.report_asset import report_asset
from stress_assets.orchestration.run_tags import WHOLE_STUDY_TAG, range_tags
from stress_assets.orchestration.table_assets import as_asset, quarterly_partitions
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.study import Study
from stress_assets.text.quarters import quarter_of

JOB = "stress_test"


def _study_resource(study: Study, span: Span | None) -> dg.ResourceDefinition:
    """Dagster cannot follow a look-back in a run without partitions. Resources start before any step, so
    this one gives such a run all the study's quarters."""

    def start(context: dg.InitResourceContext) -> Study:
        run, instance = context.run, context.instance
        if span and run and instance:
            tags = range_tags(span.origin, span.last) | {WHOLE_STUDY_TAG: "true"}
            if not run.tags.keys() & {"dagster/partition", *tags}:
                cast(dict[str, str], run.tags).update(tags)
                instance.add_run_tags(run.run_id, tags)
        return study

    return dg.ResourceDefinition(start, description=f"The folder {study.root} and its settings.")


def asset_graph(publisher: Publisher, span: Span | None) -> dg.Definitions:
    # Single-run backfills are beta in Dagster, whose version is pinned.
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    study, today = publisher.study, quarter_of(date.today())
    partitions = quarterly_partitions(*((span.origin, span.last) if span else (today, today)))
    resources = {
        "warehouse": (publisher.warehouse, "The study's DuckDB file, written one transaction at a time."),
        "gate": (publisher.gate, "Great Expectations, run on every table before it is published."),
        "compute": (publisher.compute, "The cores or the cluster that results are computed on."),
        "agenda": (publisher.agenda, "The tables of a planned run that can be computed before their turn."),
        "progress": (publisher.progress, "Tells the command line how far a run is."),
    }
    return dg.Definitions(
        assets=[
            *(as_asset(recipe, RECIPES, study.settings, partitions) for recipe in RECIPES),
            report_asset(partitions),
        ],
        jobs=[dg.define_asset_job(JOB, description="From the input files to the report.")],
        resources={"study": _study_resource(study, span)}
        | {name: dg.ResourceDefinition.hardcoded_resource(*resource) for name, resource in resources.items()},
        # DuckDB has one writer, so steps gain nothing from processes of their own.
        executor=dg.in_process_executor,
    )
