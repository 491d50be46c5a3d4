"""A study through Dagster: how to launch its assets, and what the UI would then show."""

import dagster as dg

from stress_assets.definitions import build_definitions
from stress_assets.orchestration.graph import JOB
from stress_assets.pipeline.arrivals import span_of_files


def definitions(driver):
    return build_definitions(driver.study, span_of_files(driver.study))


def launch(driver, *names, **options):
    """As from the UI: these assets, by hand."""
    with driver.history() as history:
        job = definitions(driver).resolve_job_def(JOB)
        selection = [dg.AssetKey(name) for name in names] or None
        return job.execute_in_process(
            asset_selection=selection, instance=history, raise_on_error=False, **options
        )


def update(driver):
    with driver.history() as history:
        return definitions(driver).resolve_job_def("bring_up_to_date").execute_in_process(instance=history)


def refusal(result):
    (failure,) = result.get_step_failure_events()
    return failure.step_failure_data.user_failure_data.description


def observe(driver):
    """One tick of the sensor that watches the files."""
    with driver.history() as history, dg.build_sensor_context(instance=history) as context:
        return definitions(driver).resolve_sensor_def("observe_study")(context).skip_message


def data_versions(driver, name):
    """By partition, as last recorded."""
    with driver.history() as history:
        records = history.fetch_materializations(dg.AssetKey(name), limit=999, ascending=True).records
    return {each.partition_key: each.asset_materialization.tags["dagster/data_version"] for each in records}


def last_check(driver, asset, name):
    with driver.history() as history:
        key = dg.AssetCheckKey(dg.AssetKey(asset), name)
        return history.get_latest_asset_check_evaluation_record(key).evaluation


def revise_prices(driver, first="2025-07-01", last="2025-09-30"):
    """Make the shares twice as volatile between these days."""

    def revised(rows):
        wobble = 1 + 0.03 * (rows.index % 2) * rows.date.between(first, last)
        return rows.assign(price=rows.price * wobble, market_cap=rows.market_cap * wobble)

    driver.edit("market_data", revised)
