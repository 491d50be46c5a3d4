"""One study as Dagster sees it: its assets, their job and their resource."""

import warnings
from collections.abc import Collection

import dagster as dg

from stress_assets import report
from stress_assets.orchestration import steps
from stress_assets.orchestration.file_assets import file_assets
from stress_assets.orchestration.report_asset import report_asset
from stress_assets.orchestration.table_assets import table_assets
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.study import Study

JOB = "stress_test"


def asset_graph(
    study: Study, span: Span | None, planner: Publisher | None = None, only: Collection[str] | None = None
) -> dg.Definitions:
    """For a `planner`'s own run the graph has `only` its assets, and is built that much sooner."""
    with warnings.catch_warnings():
        # Single-run backfills and observed sources are beta in Dagster, whose version is pinned.
        warnings.simplefilter("ignore", dg.BetaWarning)
        partitions = steps.quarterly_partitions(span)
        assets = table_assets(study, partitions, only)
        if only is None or report.NAME in only:
            assets.append(report_asset(study, partitions))
        # The job is of the study's own assets alone, and must not reach the network. DuckDB has one writer,
        # so its steps would gain nothing from processes of their own.
        job = dg.define_asset_job(
            JOB,
            list(assets),
            description="From the input files to the report.",
            executor_def=dg.in_process_executor,
        )
        if only is None:
            from stress_assets.orchestration.source_assets import source_assets

            assets += [file_assets(study), *source_assets(study)]
        return dg.Definitions(
            assets, jobs=[job], resources={steps.RESOURCE: steps.resource(study, span, planner)}
        )
