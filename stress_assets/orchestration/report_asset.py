"""The report as the last asset of the graph."""

import os

import dagster as dg

from stress_assets import report
from stress_assets.assets import RECIPES
from stress_assets.errors import StudyError
from stress_assets.orchestration.interrupts import interruptible
from stress_assets.orchestration.run_tags import WHOLE_STUDY_TAG, partition_key
from stress_assets.orchestration.table_assets import RESOURCES, publisher_of, quarters_of_run

CHECK = "up_to_date"


def report_asset(partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    used = {name for recipe in RECIPES for name in recipe.upstream}
    # A browser does not follow a link from a web page to a file, so `bankstress ui` serves the folder.
    address = os.environ.get(report.ADDRESS_VARIABLE)

    @dg.asset(
        name=report.NAME,
        description="The quarter's briefing: one HTML file in the study's `reports/`."
        + (f" [Open the reports]({address})" if address else ""),
        group_name=report.NAME,
        kinds={"plotly"},
        deps=[recipe.name for recipe in RECIPES if recipe.name not in used],
        partitions_def=partitions,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[
            dg.AssetCheckSpec(
                CHECK, asset=report.NAME, description="No result behind it is stale or missing."
            )
        ],
        required_resource_keys=RESOURCES,
    )
    def asset(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        publisher = publisher_of(context)
        try:
            freshness = publisher.freshness()
            span = freshness.span
            asked = quarters_of_run(context)
            if WHOLE_STUDY_TAG in context.run.tags:
                asked = report.due(freshness.ledger, asked)
            for quarter in [each for each in asked if span and each >= span.first] or asked:
                with interruptible():
                    written = report.write_report(publisher.study, quarter, publisher.warehouse)
                links = {
                    "file": dg.MetadataValue.path(written.path),
                    "report": dg.MetadataValue.url(written.path.as_uri()),
                }
                context.add_asset_metadata(links, partition_key=partition_key(quarter))
        except (StudyError, OSError) as error:
            raise dg.Failure(str(error), allow_retries=False) from None
        check = dg.AssetCheckResult(
            passed=not written.outdated,
            severity=dg.AssetCheckSeverity.WARN,
            description=" ".join(written.outdated) or None,
        )
        return dg.MaterializeResult(check_results=[check])

    return asset
