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
    f"{LOG}.store_asset_check_event": "self, event, event_id",
    f"{LOG}.store_event_batch": "self, events",
    f"{LOG}.watch": "self, run_id, cursor, callback",
    f"{WATCHER}.watch_run": "self, run_id, cursor, callback",
}
ADVICE = f"Dagster {dg.__version__} has changed {{}}. Adapt stress_assets/orchestration/internals.py to it."


@pytest.mark.parametrize(("name", "parameters"), RELIED_ON.items())
def test_a_private_method_is_as_it_was(name, parameters):
    try:
        found = ", ".join(inspect.signature(resolve_name(name)).parameters)
    except (ImportError, AttributeError):
        found = "gone"
    assert found == parameters, ADVICE.format(name)


def test_no_other_file_imports_a_private_name():
    def is_private(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imports = (ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom))
        return any(re.search(r"dagster(\._|_shared| import _)", each) for each in imports)

    folders = Path(stress_assets.__file__).parent, Path(resources.__file__).parent
    users = [path for folder in folders for path in folder.rglob("*.py") if is_private(path)]
    assert users == [Path(internals.__file__)]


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
