"""Every use of Dagster's private names, which is why its version is pinned exactly.

The storages make the run history fast. The functions record a table's quarters one by one, where Dagster's
public interface would give all partitions of a run one data version. `tests/orchestration/test_internals.py`
names whatever a new version of Dagster has changed.
"""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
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
    DagsterEventBatchMetadata,
    StepMaterializationData,
    generate_event_batch_id,
)
from dagster._core.execution.context.system import StepExecutionContext
from dagster._core.execution.plan import active
from dagster._core.instance.utils import RUNLESS_JOB_NAME, RUNLESS_RUN_ID
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage, polling_event_watcher
from dagster._core.storage.event_log.schema import SqlEventLogStorageTable
from dagster._core.storage.event_log.sqlite import consolidated_sqlite_event_log
from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.runs.sqlite import sqlite_run_storage
from dagster._core.storage.schedules.sqlite import sqlite_schedule_storage
from dagster._core.storage.tags import EXTERNALLY_MANAGED_ASSETS_TAG
from dagster_shared.ipc import interrupt_ipc_subprocess, open_ipc_subprocess
from dagster_shared.record import copy
from sqlalchemy import URL, Connection, Engine, bindparam, create_engine, event, func, select

from stress_assets.study import DEMO_FOLDER, STUDY_VARIABLE

start_process, interrupt_process = open_ipc_subprocess, interrupt_ipc_subprocess
"""How Dagster starts its own processes, and stops them on every system."""

NO_CAPTURE = {
    "compute_logs": {"module": NoOpComputeLogManager.__module__, "class": NoOpComputeLogManager.__name__}
}
"""The settings of an instance whose runs leave the standard output and error where they are."""

_FOLDER = {"base_dir": dg.Field(str, is_required=False)}
_INSERT_EVENT = SqlEventLogStorageTable.insert()
_LATEST_EVENT = select(func.max(SqlEventLogStorageTable.c.id)).where(
    SqlEventLogStorageTable.c.asset_key == bindparam("key"),
    SqlEventLogStorageTable.c.dagster_event_type == bindparam("kind"),
)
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

_fetch_source_versions = StepExecutionContext.fetch_external_input_asset_version_info


def _fetch_source_versions_if_used(step: StepExecutionContext) -> None:
    """Before each step Dagster looks up every source's version in every partition, for the materializations
    that it would record itself. Should it want one after all, it fetches that one then."""
    if EXTERNALLY_MANAGED_ASSETS_TAG not in step.dagster_run.tags:
        _fetch_source_versions(step)


StepExecutionContext.fetch_external_input_asset_version_info = _fetch_source_versions_if_used  # type: ignore[assignment,method-assign]

_step_order: ContextVar[Callable[[str], Any] | None] = ContextVar("step_order", default=None)
_by_priority = active._default_sort_key


def _sort_key(step: Any) -> Any:
    order = _step_order.get()
    return order(step.key) if order else _by_priority(step)


active._default_sort_key = _sort_key


@contextmanager
def steps_sorted_by(order: Callable[[str], Any] | None) -> Iterator[None]:
    """In the block, the next step is the first by this key among those that could start. Dagster's own
    priorities are fixed before a run, and cannot know whose rows are computed first."""
    usual = _step_order.set(order)
    try:
        yield
    finally:
        _step_order.reset(usual)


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

    def register_instance(self, instance: dg.DagsterInstance) -> None:
        """Switch batches on, in whichever process opens the history. Dagster reads their size from the
        environment, which a library must leave as it is."""
        super().register_instance(instance)
        vars(instance)["_get_event_batch_size"] = lambda: _BATCH_EVENTS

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


def add_tags(run: dg.DagsterRun, tags: Mapping[str, str]) -> None:
    """Change the tags that the steps of a starting run will see."""
    cast(dict[str, str], run.tags).update(tags)


def leave_materializations_to_steps(run: dg.DagsterRun) -> None:
    """Stop Dagster from marking every partition of the run's range once a step succeeds."""
    add_tags(run, {EXTERNALLY_MANAGED_ASSETS_TAG: "true"})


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
    with cast(EventLog, instance.event_log_storage).index_connection() as connection:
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


def _in_one_batch(
    materializations: Sequence[dg.AssetMaterialization],
) -> Iterator[tuple[dg.AssetMaterialization, DagsterEventBatchMetadata]]:
    batch = generate_event_batch_id()
    for number, each in enumerate(materializations, start=1):
        yield each, DagsterEventBatchMetadata(batch, is_end=number == len(materializations))


def record_in_step(
    context: dg.AssetExecutionContext, materializations: Sequence[dg.AssetMaterialization]
) -> list[dg.DagsterEvent]:
    """Store them as the step's own, which then yields the events."""
    step = context.get_step_execution_context()
    return [dg.DagsterEvent.asset_materialization(step, *each) for each in _in_one_batch(materializations)]


def record_without_run(
    instance: dg.DagsterInstance, materializations: Sequence[dg.AssetMaterialization]
) -> None:
    for materialization, batch in _in_one_batch(materializations):
        recorded = dg.DagsterEvent(
            dg.DagsterEventType.ASSET_MATERIALIZATION.value,
            RUNLESS_JOB_NAME,
            event_specific_data=StepMaterializationData(materialization),
        )
        instance.report_dagster_event(recorded, RUNLESS_RUN_ID, batch_metadata=batch)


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
    tags = func.json_extract(events.event, "$.dagster_event.event_specific_data.materialization.tags")
    query = select(events.partition, tags).where(events.id.in_(list(by_partition.values())))
    with cast(EventLog, instance.event_log_storage).index_connection() as connection:
        return {partition: json.loads(text or "{}") for partition, text in connection.execute(query)}


def has_unmet_plans(instance: dg.DagsterInstance, name: str) -> bool:
    """Whether a run was to materialize some partition, and none has since. Only such a one can show as
    failed, and this is far sooner known."""
    log = instance.event_log_storage
    return bool(
        log.get_latest_asset_partition_materialization_attempts_without_materializations(dg.AssetKey(name))
    )


def shows_as_failed(instance: dg.DagsterInstance, name: str) -> bool:
    """Whether a run that failed was to materialize this asset without partitions, and none has since."""
    for record in instance.get_asset_records([dg.AssetKey(name)]):
        entry = record.asset_entry
        planned, done = entry.last_planned_materialization_storage_id, entry.last_materialization_storage_id
        if entry.last_planned_materialization_run_id and (planned or 0) > (done or 0):
            run = instance.get_run_by_id(entry.last_planned_materialization_run_id)
            return bool(run and run.is_failure_or_canceled)
    return False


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
