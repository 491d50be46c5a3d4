"""The report as the last asset of the graph."""

import os
from collections.abc import Iterator
from typing import Any

import dagster as dg

from stress_assets import report
from stress_assets.orchestration import checks, steps
from stress_assets.orchestration.internals import recorded_by_the_step
from stress_assets.orchestration.materializations import code_version, parents, record
from stress_assets.orchestration.report_server import LATEST
from stress_assets.orchestration.run_tags import WHOLE_STUDY_TAG
from stress_assets.pipeline.freshness import Freshness
from stress_assets.study import Study


def _quarters_to_report(context: dg.AssetExecutionContext, freshness: Freshness) -> list[str]:
    asked = steps.quarters_of_run(context)
    if WHOLE_STUDY_TAG not in context.run.tags or not freshness.span:
        return asked
    own = [quarter for quarter in asked if context.has_partition_key and quarter in freshness.span.quarters]
    return [
        *(each for each in report.due(freshness.ledger, freshness.span.quarters) if each not in own),
        *own,
    ]


def _materialise(context: dg.AssetExecutionContext) -> Iterator[Any]:
    with steps.publishing(context) as publisher:
        freshness = publisher.freshness()
        quarters = _quarters_to_report(context, freshness)
        for quarter in quarters:
            report.write_in_run(publisher, quarter)
        events = record(publisher, context.instance, report.NAME, quarters, "all", context)
        result = checks.report_up_to_date(freshness)
    yield from events
    with recorded_by_the_step(context.run):
        yield dg.MaterializeResult(check_results=[result])


def report_asset(study: Study, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    description, links = "The quarter's briefing: one HTML file in the study's `reports/`.", {}
    # A browser does not follow a link from a web page to a file, so `bankstress ui` serves the folder. Its
    # address lasts only as long as it does, so the links belong to the definition, not to the history.
    if address := os.environ.get(report.ADDRESS_VARIABLE):
        description += f" [Open the latest report]({address}{LATEST}), or [choose a quarter]({address})."
        links["latest report"] = dg.MetadataValue.url(f"{address}{LATEST}")

    @dg.asset(
        name=report.NAME,
        description=description,
        group_name=report.NAME,
        kinds={"plotly"},
        deps=parents(study, report.NAME),
        partitions_def=partitions,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=checks.specs(report.NAME),
        code_version=code_version(),
        metadata=links,
        **steps.OPTIONS,
    )
    def asset(context: dg.AssetExecutionContext) -> dg.MaterializeResult:  # type: ignore[misc]
        yield from _materialise(context)

    return asset
