"""Dagster's run history, kept in the study so that the command line and the UI share it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import dagster as dg
import yaml
from dagster._core.events import ASSET_CHECK_EVENTS
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage, polling_event_watcher
from dagster._core.storage.event_log.schema import SqlEventLogStorageTable
from dagster._core.storage.event_log.sqlite import consolidated_sqlite_event_log
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.runs.sqlite import sqlite_run_storage
from dagster._core.storage.schedules.sqlite import sqlite_schedule_storage
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DatabaseError

from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE, Study

HOLDS_TURN_TAG = "bankstress/holds_turn"
"""On a run that has the study's writing turn from start to end."""
_FOLDER = {"base_dir": dg.Field(str, is_required=False)}
_INSERT_EVENT = SqlEventLogStorageTable.insert()
_BATCH_EVENTS = 10_000


def _folder(config: Mapping[str, Any]) -> str:
    """Without a configured folder, as under `dagster dev`, the history of the study that is loaded."""
    study = Path(os.environ.get(STUDY_VARIABLE) or DEMO_FOLDER).resolve()
    return config.get("base_dir") or str(study / ".dagster" / "history")


def _database_url(base_dir: str, db_name: str) -> str:
    return URL.create("sqlite", database=str(Path(base_dir, f"{db_name}.db").absolute())).render_as_string()


# Dagster's three storages put their folder into a URL unescaped, where `%20` then stands for a space.
for _storage in (consolidated_sqlite_event_log, sqlite_run_storage, sqlite_schedule_storage):
    vars(_storage)["create_db_conn_string"] = _database_url
# After a long step, an open run page would otherwise lag by up to 16 seconds.
polling_event_watcher.MAX_POLL_PERIOD = 1.0


class EventLog(ConsolidatedSqliteEventLogStorage):
    """Dagster's single-file event log with one engine and no flush to disk per event.

    A backfill records an event per asset and quarter, and the stock storage spends most of the run
    opening connections for them. A power cut may lose the last events; the warehouse does not rely on them.
    """

    @classmethod
    def config_type(cls) -> Any:
        return _FOLDER

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Mapping[str, Any]) -> Self:
        return cls(_folder(config_value), inst_data)

    @cached_property
    def _engine(self) -> Engine:
        engine = create_engine(self._conn_string, connect_args={"timeout": 60}, max_overflow=-1)
        event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous=NORMAL"))
        return engine

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with self._engine.begin() as connection:
            yield connection

    def store_event_batch(self, events: Sequence[dg.EventLogEntry]) -> None:
        """In one transaction. An asset's entry keeps only its last event of a kind, so it is written once."""
        with self._connect() as connection:
            rows = [self._event_to_row(each) for each in events]
            ids = [connection.execute(_INSERT_EVENT, row).lastrowid for row in rows]
            self._store_asset_event_tags(connection, events, ids)
            last = {
                (row["asset_key"], row["dagster_event_type"]): (entry, event_id)
                for row, entry, event_id in zip(rows, events, ids, strict=True)
            }
            for entry, event_id in last.values():
                self._store_asset_event(connection, entry, event_id)
        for entry, event_id in zip(events, ids, strict=True):
            if entry.dagster_event_type in ASSET_CHECK_EVENTS:
                self.store_asset_check_event(entry, event_id)

    def has_table(self, table_name: str) -> bool:
        """Asked several times for each event, though a table that is there stays."""
        if not self._tables.get(table_name):
            self._tables[table_name] = super().has_table(table_name)
        return self._tables[table_name]

    def _has_asset_key_col_on_connection(self, conn: Connection, column_name: str) -> bool:
        """So does a column."""
        if not self._tables.get(name := f"asset_keys.{column_name}"):
            self._tables[name] = super()._has_asset_key_col_on_connection(conn, column_name)
        return self._tables[name]

    @cached_property
    def _tables(self) -> dict[str, bool]:
        return {}

    @cached_property
    def _watcher(self) -> polling_event_watcher.SqlPollingEventWatcher:
        """The stock watcher waits for the database file to change, while writes sit in its `-wal` file."""
        return polling_event_watcher.SqlPollingEventWatcher(self)

    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self._watcher.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self._watcher.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self._watcher.close()
        super().dispose()
        self._engine.dispose()


class RunLog(SqliteRunStorage):
    """Dagster's run storage, in the same folder as the event log."""

    @classmethod
    def config_type(cls) -> Any:
        return _FOLDER

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Any:
        return cls.from_local(_folder(config_value), inst_data)


def instance_settings(history: Path | None) -> dict[str, Any]:
    config = {"config": {"base_dir": str(history)}} if history else {}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "concurrency": {"runs": {"max_concurrent_runs": 1}},
        "event_log_storage": {"module": __name__, "class": "EventLog", **config},
        "run_storage": {"module": __name__, "class": "RunLog", **config},
    }


def prepare_home(study: Study) -> Path:
    """Point the study's `dagster.yaml` at where the study is now, keeping what the user added to it."""
    study.dagster_home.mkdir(exist_ok=True)
    path = study.dagster_home / "dagster.yaml"
    present = (yaml.safe_load(path.read_text(encoding="utf-8")) if path.exists() else None) or {}
    wanted = present | instance_settings(study.dagster_home / "history")
    if wanted != present:
        with replacing(path) as draft:
            draft.write_text(yaml.safe_dump(wanted), encoding="utf-8")
    return study.dagster_home


@contextmanager
def open_instance(study: Study) -> Iterator[dg.DagsterInstance]:
    try:
        with dg.DagsterInstance.from_config(str(prepare_home(study))) as instance:
            # Dagster would take this from the environment, which a library must leave as it is.
            vars(instance)["_get_event_batch_size"] = lambda: _BATCH_EVENTS
            yield instance
    except DatabaseError as error:
        raise StudyError(
            f"Could not use the run history ({error.orig}). Check the disk's space and permissions. If it "
            f"is damaged, delete {study.dagster_home / 'history'}: no result rests on it."
        ) from None


def fail_abandoned_runs(instance: dg.DagsterInstance, *, with_turn: bool) -> None:
    """End the records of runs whose process was killed: they would hold up Dagster's queue for ever.

    Whoever has the study's writing turn may end those that ran `with_turn`, and its one UI the others.
    """
    unfinished = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
    for run in instance.get_runs(dg.RunsFilter(statuses=unfinished)):
        if (HOLDS_TURN_TAG in run.tags) == with_turn:
            instance.report_run_failed(run, "Its process ended before it did. The next run does the rest.")
