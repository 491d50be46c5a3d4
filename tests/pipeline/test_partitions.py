from itertools import groupby

import dagster as dg
import pandas as pd

from stress_assets.definitions import build_definitions
from stress_assets.orchestration.graph import JOB
from stress_assets.orchestration.run_history import EventLog
from stress_assets.pipeline.arrivals import span_of_files
from stress_assets.tables import RESULTS, TABLES
from tests.driver import assert_same


def definitions(driver):
    return build_definitions(driver.study, span_of_files(driver.study))


def test_a_quarter_alone_gives_the_rows_of_a_backfill(small, tmp_path):
    alone = small.copy(tmp_path / "alone", results=False)
    alone("run", "--quarters", "2025Q4")
    assert_same(alone.tables("quarter = '2025Q4'", RESULTS), small.tables("quarter = '2025Q4'", RESULTS))


def test_running_twice_changes_nothing(small):
    before = small.tables()
    assert "Up to date" in small("run")
    small("run", "--force")
    assert_same(small.tables(), before)


def test_later_inputs_change_no_earlier_quarter(small, tmp_path):
    cut = small.copy(tmp_path / "cut", results=False)
    cut.end_with("2025Q3")
    cut("run")
    assert_same(cut.tables(names=RESULTS), small.tables("quarter <= '2025Q3'", RESULTS))


def test_inputs_before_the_first_quarter_still_feed_the_windows(small):
    expected = small.tables("quarter = '2025Q4'", RESULTS)
    small.configure('first_quarter = "2025Q4"')
    small("run")
    assert_same(small.tables(names=RESULTS), expected)


def test_an_asset_launched_without_its_history_names_what_is_missing(small, tmp_path):
    fresh = small.copy(tmp_path / "fresh", results=False)
    fresh("run", "--select", "funding_observations", "--quarters", "2025Q4")
    result = (
        definitions(fresh)
        .resolve_job_def(JOB)
        .execute_in_process(
            asset_selection=[dg.AssetKey("funding_regressions")],
            partition_key="2025-10-01",
            raise_on_error=False,
        )
    )
    (failure,) = result.get_step_failure_events()
    assert (
        "funding_observations for 2024Q3..2025Q3" in failure.step_failure_data.user_failure_data.description
    )
    assert fresh.value("SELECT count(*) FROM funding_regressions") == 0


def test_every_table_is_a_described_asset_with_a_check(small):
    graph = definitions(small).resolve_asset_graph()
    for name, table in TABLES.items():
        node = graph.get(dg.AssetKey(name))
        assert table.description in node.description and node.check_keys
        assert len(node.metadata["dagster/column_schema"].columns) == len(table.columns)
        assert node.is_partitioned == (name in RESULTS)
    assert dg.AssetKey("asset_values") in graph.get(dg.AssetKey("distance_measures")).parent_keys


def test_a_range_is_one_run_that_records_each_quarter(small):
    with small.history() as history:
        partitions = history.get_materialized_partitions(dg.AssetKey("distance_measures"))
        runs = [run for run in history.get_runs() if dg.AssetKey("distance_measures") in run.asset_selection]
    assert (len(runs), len(partitions), min(partitions)) == (1, 6, "2024-07-01")


def test_events_stored_in_batches_read_as_those_stored_one_by_one(small, tmp_path):
    with small.history() as history:
        (run,) = [run for run in history.get_runs() if dg.AssetKey("daily_panel") in run.asset_selection]
        events = [each for each in history.all_logs(run.run_id) if each.step_key == "daily_panel"]
    kinds = {each.dagster_event_type for each in events}
    assert kinds >= {
        dg.DagsterEventType.ASSET_MATERIALIZATION_PLANNED,
        dg.DagsterEventType.ASSET_CHECK_EVALUATION,
    }
    single, batched = EventLog(str(tmp_path / "single")), EventLog(str(tmp_path / "batched"))
    for _, batch in groupby(events, lambda each: each.dagster_event_type):
        batched.store_event_batch(list(batch))
    for each in events:
        single.store_event(each)

    def stored(log, table):
        with log.index_connection() as connection:
            rows = pd.read_sql_table(table, connection)
        return rows.drop(columns="create_timestamp", errors="ignore")

    for table in ("event_logs", "asset_keys", "asset_event_tags", "asset_check_executions"):
        assert len(stored(single, table)) and stored(batched, table).equals(stored(single, table)), table
    single.dispose()
    batched.dispose()
