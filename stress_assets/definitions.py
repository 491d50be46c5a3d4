"""The Dagster definitions of one study."""

import os
import warnings
from datetime import date

import dagster as dg

from stress_assets.assets import RECIPES
from stress_assets.demo import write_demo
from stress_assets.errors import StudyError
from stress_assets.inputs import canonical
from stress_assets.pipeline.dagster_assets import as_asset, quarterly_partitions
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.run_tags import ONLY_STALE_TAG, partition_key
from stress_assets.pipeline.span import Span, find_span
from stress_assets.quarters import quarter_of, shift
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE, Study
from stress_assets.tables import INPUTS

JOB = "stress_test"
AFTER_FILINGS = "0 6 20 2,5,8,11 *"


def build_definitions(study: Study, span: Span | None, publisher: Publisher | None = None) -> dg.Definitions:
    # Single-run backfills are beta in Dagster, whose version is pinned.
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    today = quarter_of(date.today())
    first, last = (span.origin, span.last) if span else (today, today)
    partitions = quarterly_partitions(first, last)
    job = dg.define_asset_job(JOB, description="From the input files to the stressed capital paths.")

    @dg.schedule(job=job, cron_schedule=AFTER_FILINGS)
    def quarterly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Compute the last closed quarter, once its filings are due."""
        closed = shift(quarter_of(context.scheduled_execution_time), -1)
        return dg.RunRequest(partition_key=partition_key(closed), tags={ONLY_STALE_TAG: "true"})

    publisher = publisher or Publisher.of(study)
    resources = {
        "study": (study, f"The folder {study.root} and its settings."),
        "warehouse": (publisher.warehouse, "The study's DuckDB file, written one transaction at a time."),
        "gate": (publisher.gate, "Great Expectations, run on every table before it is published."),
        "compute": (publisher.compute, "The cores or the cluster that the heavy stages run on."),
        "progress": (publisher.progress, "Tells the command line how far a run is."),
    }
    return dg.Definitions(
        assets=[as_asset(recipe, RECIPES, study.settings, partitions) for recipe in RECIPES],
        jobs=[job],
        schedules=[quarterly],
        resources={
            name: dg.ResourceDefinition.hardcoded_resource(*resource) for name, resource in resources.items()
        },
        # DuckDB has one writer, so steps gain nothing from processes of their own.
        executor=dg.in_process_executor,
    )


def span_of_files(study: Study) -> Span | None:
    """The quarters that the input files cover now, which the warehouse may not have seen yet."""

    def quarters_of(name: str) -> list[str]:
        try:
            return list(
                canonical.load(study.inputs, INPUTS[name], study.settings.inputs)
                .rows["quarter"]
                .dropna()
                .unique()
            )
        except StudyError:
            # The UI must load, to show this fault on the asset.
            return Warehouse(study.warehouse).ledger().quarters(name)

    return find_span(quarters_of, study.settings)


def from_environment() -> dg.Definitions:
    """What `dagster dev` and `bankstress ui` load: the study named by BANKSTRESS_STUDY, else the demo."""
    folder = os.environ.get(STUDY_VARIABLE)
    study = Study.open(folder) if folder else write_demo(DEMO_FOLDER)
    return build_definitions(study, span_of_files(study))
