"""Every use of Dagster's private names, which is why its version is pinned exactly. Nothing is patched.

The storages make the study's own run history fast. The functions work on any SQL storage. They record a
table's quarters one by one, where Dagster's public interface would give all partitions of a run one data
version. `tests/orchestration/test_internals.py` names whatever a new version of Dagster has changed.
"""

import hashlib
import json
import logging
import os
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self, cast

import dagster as dg
from dagster._core.definitions import data_version
from dagster._core.definitions.asset_checks.asset_check_evaluation import (
    AssetCheckEvaluationTargetMaterializationData,
)
from dagster._core.events import (
    ASSET_CHECK_EVENTS,
    StepMaterializationData,
)
from dagster._core.instance.utils import RUNLESS_JOB_NAME, RUNLESS_RUN_ID
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteJobOrigin, RemoteRepositoryOrigin
from dagster._core.storage.event_log import (
    ConsolidatedSqliteEventLogStorage,
    SqlEventLogStorage,
    polling_event_watcher,
)
from dagster._core.storage.event_log.schema import SqlEventLogStorageTable
from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.tags import EXTERNALLY_MANAGED_ASSETS_TAG
from dagster_shared.ipc import interrupt_ipc_subprocess, open_ipc_subprocess
from dagster_shared.record import copy
from sqlalchemy import Connection, Engine, bindparam, create_engine, event, func, select

from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE

start_process, interrupt_process = open_ipc_subprocess, interrupt_ipc_subprocess
"""How Dagster starts its own processes, and stops them on every system."""

NO_CAPTURE = {
    "compute_logs": {"module": NoOpComputeLogManager.__module__, "class": NoOpComputeLogManager.__name__}
}
"""The settings of an instance whose runs leave the standard output and error where they are."""

IN_BATCHES = {"DAGSTER_EVENT_BATCH_SIZE": "1000"}
"""The environment in which Dagster stores a run's plan, an event for each table and quarter, in batches."""

_FOLDER = {"base_dir": dg.Field(str, is_required=False)}
_INSERT_EVENT = SqlEventLogStorageTable.insert()
_LATEST_EVENT = select(func.max(SqlEventLogStorageTable.c.id)).where(
    SqlEventLogStorageTable.c.asset_key == bindparam("key"),
    SqlEventLogStorageTable.c.dagster_event_type == bindparam("kind"),
)
LOCATION = "bankstress"


def plain_path(folder: Path) -> Path:
    """The folder under a name that Dagster can use: itself, or a link in the user's cache. Dagster takes its
    home for a pattern, and puts it into a URL unescaped, so it would lose `banks [2025]` or `10%20`."""
    if not re.search(r"[\[*?]|%[0-9a-fA-F]{2}", str(folder)):
        return folder
    link = Path.home() / ".cache" / "bankstress" / hashlib.sha256(bytes(folder)).hexdigest()[:16]
    link.parent.mkdir(parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(folder, target_is_directory=True)
    return link


def _folder(config: Mapping[str, Any]) -> str:
    """Without a configured folder, as under `dagster dev`, the history of the study that is loaded."""
    study = Path(os.environ.get(STUDY_VARIABLE) or DEMO_FOLDER).resolve()
    history = Path(config.get("base_dir") or study / ".dagster" / "history")
    return str(plain_path(history.parent) / history.name)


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
            # From its first insert on, the transaction has the file to itself, so the ids follow in a row.
            first = connection.execute(_INSERT_EVENT, rows[0]).lastrowid
            ids = range(first, first + len(rows))
            if later := [row | {"id": each} for row, each in zip(rows[1:], ids[1:], strict=True)]:
                connection.execute(_INSERT_EVENT, later)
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

    def _store_asset_check_evaluation_planned(self, event: dg.EventLogEntry, event_id: int | None) -> None:
        """A check is judged once over all quarters, so it is planned once, and not for each partition."""
        planned = event.get_dagster_event()
        whole = copy(planned.asset_check_planned_data, partitions_subset=None)
        event = event._replace(dagster_event=planned._replace(event_specific_data=whole))
        super()._store_asset_check_evaluation_planned(event, event_id)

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

    def add_run(self, dagster_run: dg.DagsterRun) -> dg.DagsterRun:
        """A run of the command line names the code location that the UI loads, which can then repeat it."""
        repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin(LOCATION), "__repository__")
        origin = dagster_run.remote_job_origin or RemoteJobOrigin(repository, dagster_run.job_name)
        return super().add_run(dagster_run.with_job_origin(origin))


def add_tags(instance: dg.DagsterInstance, run: dg.DagsterRun, tags: Mapping[str, str]) -> None:
    """Also for the steps of a starting run, which do not read them again."""
    instance.add_run_tags(run.run_id, tags)
    cast(dict[str, str], run.tags).update(tags)


@contextmanager
def recorded_by_the_step(run: dg.DagsterRun) -> Iterator[None]:
    """For a result that is yielded in the block, Dagster does not mark every partition of the run's range.
    Other steps of the run, which may be a user's own, are recorded as ever."""
    cast(dict[str, str], run.tags)[EXTERNALLY_MANAGED_ASSETS_TAG] = "true"
    try:
        yield
    finally:
        del cast(dict[str, str], run.tags)[EXTERNALLY_MANAGED_ASSETS_TAG]


def version_tags(
    version: str, code: str | None = None, sources: Mapping[str, str] | None = None
) -> dict[str, str]:
    """An event's data version, and the versions of the code and the assets that it was made from."""
    tags = {data_version.DATA_VERSION_TAG: version, data_version.DATA_VERSION_IS_USER_PROVIDED_TAG: "true"}
    if code:
        tags[data_version.CODE_VERSION_TAG] = code
    for name, source in (sources or {}).items():
        tags[data_version.get_input_data_version_tag(dg.AssetKey(name))] = source
    return tags


def _latest_id(instance: dg.DagsterInstance, key: dg.AssetKey, kind: dg.DagsterEventType) -> int | None:
    """Dagster's own record of an asset would come with its last event whole, preview and all."""
    with cast(SqlEventLogStorage, instance.event_log_storage).index_connection() as connection:
        return connection.scalar(_LATEST_EVENT, {"key": key.to_string(), "kind": kind.value})


def pointer_tags(instance: dg.DagsterInstance, sources: Sequence[str]) -> dict[str, str]:
    """Where each source's history stands now. Dagster looks for its changes from there on."""
    return {
        data_version.get_input_event_pointer_tag(key): str(
            _latest_id(instance, key, dg.DagsterEventType.ASSET_MATERIALIZATION)
            or _latest_id(instance, key, dg.DagsterEventType.ASSET_OBSERVATION)
            or data_version.NULL_EVENT_POINTER
        )
        for key in map(dg.AssetKey, sources)
    }


def store(
    instance: dg.DagsterInstance,
    materializations: Sequence[dg.AssetMaterialization],
    context: dg.AssetExecutionContext | dg.OpExecutionContext | None = None,
) -> list[dg.DagsterEvent]:
    """In one batch: as a step's own events, or else as those of no run."""
    step = context.get_step_execution_context().step if context else None
    job, run = (context.job_def.name, context.run.run_id) if context else (RUNLESS_JOB_NAME, RUNLESS_RUN_ID)
    events = [
        dg.DagsterEvent(
            dg.DagsterEventType.ASSET_MATERIALIZATION.value,
            job,
            step.handle if step else None,
            step.node_handle if step else None,
            event_specific_data=StepMaterializationData(each),
            message=f"Materialized {each.asset_key.to_user_string()}.",
        )
        for each in materializations
    ]
    entries = [
        dg.EventLogEntry(None, logging.DEBUG, "", run, time.time(), each.step_key, job, each)
        for each in events
    ]
    if entries:
        instance.event_log_storage.store_event_batch(entries)
    return events


def latest_tags(instance: dg.DagsterInstance, name: str) -> dict[str | None, Mapping[str, str]]:
    """By partition, or under `None` for an asset without, the tags of its latest materialization."""
    key, events = dg.AssetKey(name), SqlEventLogStorageTable.c
    by_partition = instance.get_latest_storage_id_by_partition(key, dg.DagsterEventType.ASSET_MATERIALIZATION)
    if not by_partition:
        latest = instance.get_latest_materialization_event(key)
        return (
            {None: latest.asset_materialization.tags or {}} if latest and latest.asset_materialization else {}
        )
    # Dagster would build each event whole, with all its metadata.
    query = select(events.partition, events.event).where(events.id.in_(list(by_partition.values())))
    with cast(SqlEventLogStorage, instance.event_log_storage).index_connection() as connection:
        stored = {partition: json.loads(text) for partition, text in connection.execute(query)}
    return {
        partition: each["dagster_event"]["event_specific_data"]["materialization"].get("tags") or {}
        for partition, each in stored.items()
    }


def has_unmet_plans(instance: dg.DagsterInstance, name: str) -> bool:
    """Whether a run was to materialize some partition, and none has since. Only such a one can show as
    failed, and this is far sooner known."""
    log = instance.event_log_storage
    return bool(
        log.get_latest_asset_partition_materialization_attempts_without_materializations(dg.AssetKey(name))
    )


def shows_as_failed(instance: dg.DagsterInstance, name: str) -> bool:
    """Whether a run that failed was to materialize this asset without partitions, and none has since."""
    key = dg.AssetKey(name)
    planned = instance.get_latest_planned_materialization_info(key)
    if not planned or planned.storage_id < (
        _latest_id(instance, key, dg.DagsterEventType.ASSET_MATERIALIZATION) or 0
    ):
        return False
    run = instance.get_run_by_id(planned.run_id)
    return bool(run and run.is_failure_or_canceled)


def forget_plans(instance: dg.DagsterInstance, name: str, partitions: Sequence[str]) -> None:
    """Take back that these partitions were to be materialized, so that they show as missing, not failed."""
    key, events, log = dg.AssetKey(name), SqlEventLogStorageTable.c, instance.event_log_storage
    if isinstance(log, EventLog):
        with log.index_connection() as connection:
            connection.execute(
                SqlEventLogStorageTable.delete().where(
                    events.asset_key == key.to_string(),
                    events.dagster_event_type == dg.DagsterEventType.ASSET_MATERIALIZATION_PLANNED.value,
                    events.partition.in_(partitions),
                )
            )
        instance.wipe_asset_cached_status([key])


def shown_checks(
    instance: dg.DagsterInstance, keys: Sequence[dg.AssetCheckKey]
) -> dict[str, dg.AssetCheckEvaluation]:
    """By name, those of one asset's checks that were evaluated on its latest materialization, and not
    planned again since. The UI shows a result for no others."""
    latest, shown = _latest_id(instance, keys[0].asset_key, dg.DagsterEventType.ASSET_MATERIALIZATION), {}
    for key, record in instance.event_log_storage.get_latest_asset_check_execution_by_key(keys).items():
        if isinstance(evaluation := record.evaluation, dg.AssetCheckEvaluation):
            target = evaluation.target_materialization_data
            if (target.storage_id if target else None) == latest:
                shown[key.name] = evaluation
    return shown


def _latest_target(
    instance: dg.DagsterInstance, key: dg.AssetKey
) -> AssetCheckEvaluationTargetMaterializationData | None:
    for record in instance.get_asset_records([key]):
        if latest := record.asset_entry.last_materialization_record:
            return AssetCheckEvaluationTargetMaterializationData(
                storage_id=latest.storage_id, run_id=latest.run_id, timestamp=latest.timestamp
            )
    return None


def record_check_without_run(instance: dg.DagsterInstance, name: str, result: dg.AssetCheckResult) -> None:
    instance.report_runless_asset_event(
        dg.AssetCheckEvaluation(
            asset_key=dg.AssetKey(name),
            check_name=str(result.check_name),
            passed=result.passed,
            metadata=result.metadata,
            target_materialization_data=_latest_target(instance, dg.AssetKey(name)),
            severity=result.severity,
            description=result.description,
        )
    )
