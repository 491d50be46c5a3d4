"""Dagster's private names, which `orchestration/internals.py` alone may use."""

import ast
import inspect
import re
from itertools import groupby
from pathlib import Path
from pkgutil import resolve_name

import dagster as dg
import pandas as pd
import pytest

import stress_assets
from stress_assets import resources
from stress_assets.orchestration import internals
from stress_assets.orchestration.internals import EventLog
from stress_assets.orchestration.run_history import prepare_home

STORAGE = "dagster._core.storage"
LOG = f"{STORAGE}.event_log:ConsolidatedSqliteEventLogStorage"
WATCHER = f"{STORAGE}.event_log.polling_event_watcher:SqlPollingEventWatcher"
RELIED_ON = {
    f"{LOG}._connect": "self",
    f"{LOG}._event_to_row": "self, event",
    f"{LOG}._has_asset_key_col_on_connection": "self, conn, column_name",
    f"{LOG}._store_asset_check_evaluation_planned": "self, event, event_id",
    f"{LOG}._store_asset_event": "self, conn, event, event_id",
    f"{LOG}._store_asset_event_tags": "self, conn, events, event_ids",
    f"{LOG}.end_watch": "self, run_id, handler",
    f"{LOG}.get_latest_asset_check_execution_by_key": "self, check_keys, partition_filter",
    f"{LOG}.get_latest_asset_partition_materialization_attempts_without_materializations": (
        "self, asset_key, after_storage_id"
    ),
    f"{LOG}.has_table": "self, table_name",
    f"{LOG}.register_instance": "self, instance",
    f"{LOG}.store_asset_check_event": "self, event, event_id",
    f"{LOG}.store_event_batch": "self, events",
    f"{LOG}.watch": "self, run_id, cursor, callback",
    f"{WATCHER}.watch_run": "self, run_id, cursor, callback",
    "dagster:DagsterEvent.asset_materialization": "step_context, materialization, batch_metadata",
    "dagster:DagsterInstance._get_event_batch_size": "self",
    "dagster:DagsterInstance.report_dagster_event": (
        "self, dagster_event, run_id, log_level, batch_metadata, timestamp"
    ),
}
PATCHED = {
    f"{STORAGE}.event_log.polling_event_watcher": "MAX_POLL_PERIOD",
    f"{STORAGE}.event_log.sqlite.consolidated_sqlite_event_log": "create_db_conn_string(",
    f"{STORAGE}.runs.sqlite.sqlite_run_storage": "create_db_conn_string(",
    f"{STORAGE}.schedules.sqlite.sqlite_schedule_storage": "create_db_conn_string(",
    "dagster._core.execution.plan.active:ActiveExecution": "or _default_sort_key",
    "dagster._core.execution.plan.execute_step": "assets_are_externally_managed(",
    "dagster._core.execution.plan.execute_step:core_dagster_event_sequence_for_step": (
        "fetch_external_input_asset_version_info("
    ),
}
ADVICE = f"Dagster {dg.__version__} has changed {{}}. Adapt stress_assets/orchestration/internals.py to it."


@pytest.mark.parametrize(("name", "parameters"), RELIED_ON.items())
def test_a_private_method_is_as_it_was(name, parameters):
    try:
        found = ", ".join(inspect.signature(resolve_name(name)).parameters)
    except (ImportError, AttributeError):
        found = "gone"
    assert found == parameters, ADVICE.format(name)


@pytest.mark.parametrize(("module", "name"), PATCHED.items())
def test_what_is_patched_is_still_used(module, name):
    assert name in inspect.getsource(resolve_name(module)), ADVICE.format(f"{name} in {module}")


def test_no_other_file_imports_a_private_name():
    def is_private(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imports = (ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom))
        return any(re.search(r"dagster(\._|_shared| import _)", each) for each in imports)

    folders = Path(stress_assets.__file__).parent, Path(resources.__file__).parent
    users = [path for folder in folders for path in folder.rglob("*.py") if is_private(path)]
    assert users == [Path(internals.__file__)]


def test_any_process_that_opens_the_history_stores_events_in_batches(small, monkeypatch):
    sizes, store = [], EventLog.store_event_batch
    monkeypatch.setattr(
        EventLog, "store_event_batch", lambda log, events: (sizes.append(len(events)), store(log, events))
    )
    with dg.DagsterInstance.from_config(str(prepare_home(small.study))) as history:
        internals.record_without_run(history, [dg.AssetMaterialization("a", partition=key) for key in "xyz"])
        assert history.get_materialized_partitions(dg.AssetKey("a")) == set("xyz")
    assert sizes == [3]


def test_the_latest_tags_are_those_that_dagster_reads(small):
    with small.history() as history:
        for name in ("daily_panel", "banks"):
            records = history.fetch_materializations(dg.AssetKey(name), limit=99, ascending=True).records
            expected = {each.partition_key: each.asset_materialization.tags for each in records}
            assert expected and internals.latest_tags(history, name) == expected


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


def test_the_next_step_is_chosen_when_its_turn_comes():
    done = []

    def op(name):
        return dg.op(name=name)(lambda: done.append(name))

    @dg.job
    def job():
        for name in "abc":
            op(name)()

    # At first the last letter goes first, and after that the first.
    with internals.steps_sorted_by(lambda name: ord(name) if done else -ord(name)):
        job.execute_in_process()
    assert done == ["c", "a", "b"]
