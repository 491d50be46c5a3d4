"""The study's DuckDB file. DuckDB admits one process at a time, so connections take turns."""

import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

import duckdb
import pandas as pd
import pyarrow as pa

from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.files.scratch import scratch_folder
from stress_assets.resources import migration
from stress_assets.resources.ledger import Ledger, Notice, Publication
from stress_assets.resources.locks import is_awaited, turn
from stress_assets.resources.migration import Connection, schemas
from stress_assets.tables import RESULTS, Table
from stress_assets.tables.frames import between, conform, empty
from stress_assets.text.commands import command

_KEPT_ROWS = 100_000
_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.ConnectionException,
    duckdb.FatalException,
    duckdb.ResourceInUseException,
    duckdb.SerializationException,
    duckdb.TransactionException,
)


@dataclass(frozen=True)
class Batch:
    """Validated rows of one table with their bookkeeping: what one transaction writes."""

    table: Table
    rows: pd.DataFrame
    publications: Sequence[Publication]
    replaces: Collection[str] | None
    """The quarters whose rows and records go; `None` for all."""
    notices: Sequence[Notice] = field(default_factory=list)
    rejected: pd.DataFrame | None = None
    first_quarter: str = "0000Q1"
    """Rows of earlier quarters go to the `warmup` schema."""


def _insert(connection: Connection, target: str, rows: pd.DataFrame) -> None:
    if len(rows):
        _insert_arrow(connection, target, sql.as_arrow(rows))


def _insert_records(connection: Connection, target: str, records: Sequence[Publication | Notice]) -> None:
    if records:
        columns = zip(records[0]._fields, zip(*records, strict=True), strict=True)
        rows = {name: pa.array(values, from_pandas=True) for name, values in columns if name != "sources"}
        if sources := [json.dumps(each.sources) for each in records if isinstance(each, Publication)]:
            rows["sources"] = pa.array(sources)
        _insert_arrow(connection, target, pa.table(rows))


def _insert_arrow(connection: Connection, target: str, rows: pa.Table) -> None:
    connection.register("incoming", rows)
    connection.execute(f"INSERT INTO {target} BY NAME FROM incoming")
    connection.unregister("incoming")


def _deletions(batch: Batch) -> str:
    """The statements that remove what the batch replaces."""
    name = batch.table.name
    scope = "true"
    if batch.replaces is not None:
        scope = f"quarter IN ({', '.join(map(_quoted, batch.replaces))})" if batch.replaces else "false"
    books = ("publications", "warnings") if name in RESULTS else ("publications", "warnings", "rejected_rows")
    return ";".join(
        [f"DELETE FROM {schema}.{name} WHERE {scope}" for schema in schemas(batch.table)]
        + [f"DELETE FROM ledger.{book} WHERE table_name = '{name}' AND {scope}" for book in books]
    )


def _sealed(path: Path) -> Connection:
    """DuckDB exempts its spill folder and the files beside the database from the ban on external access.
    So there is no such folder, and the file system is shut once the database is open."""
    connection = duckdb.connect(path, read_only=True, config=sql.OFFLINE | {"temp_directory": ""})
    connection.execute(
        "SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem'; "
        "SET lock_configuration = true"
    )
    return connection


def _quoted(text: Path | str) -> str:
    return "'" + str(text).replace("'", "''") + "'"


class Warehouse:
    def __init__(self, path: Path, *, sealed: bool = False, beside_reader: bool = False) -> None:
        """`sealed` is for running a user's SQL: its readers can reach no other file and no setting.
        `beside_reader` is for reading within the turn of another process that reads, and waits for this."""
        self.path, self._sealed, self._beside_reader = path, sealed, beside_reader
        self._locks = path.parent / ".dagster"
        self._current = self._common = False
        self._reader: Connection | None = None
        self._writer: Connection | None = None
        self._writer_cleanup = ExitStack()
        self._keeping_open = False
        self._ledger: Ledger | None = None
        """Kept during a writing turn, when nobody else can change it."""
        self._kept: dict[str, pd.DataFrame] = {}
        """So are the small tables that have been read or written whole,"""
        self._remarked: set[str] | None = None
        """and the names of the tables that may have warnings or rejected rows."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if "_engine" in vars(self):
            vars(self).pop("_engine").close()

    def exists(self) -> bool:
        return self.path.exists()

    @property
    def run_lock(self) -> Path:
        return self._locks / "run.lock"

    @property
    def _frozen(self) -> bool:
        return not os.access(self.path.parent, os.W_OK)

    @contextmanager
    def writing_turn(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other runs out, so that what was read still holds at publication. Readers may come."""
        with turn(self.run_lock, on_wait):
            self.prepare()
            self._use_common_storage()
            outer, self._ledger = self._ledger, self.ledger()
            try:
                yield
            finally:
                if not outer:
                    self._ledger, self._kept, self._remarked = None, {}, None

    @cached_property
    def _engine(self) -> Connection:
        spill = self._locks / ("spill-beside" if self._beside_reader else "spill")
        return duckdb.connect(config=sql.OFFLINE | {"temp_directory": str(spill)})

    @contextmanager
    def _attached(self, path: Path, read_only: bool) -> Iterator[Connection]:
        """A run opens the file a hundred times, and attaching it takes a seventh of starting an engine."""
        new = "" if path.exists() else f", STORAGE_VERSION '{migration.STORAGE_VERSION}'"
        self._engine.execute(f"ATTACH {_quoted(path)} AS warehouse (TYPE duckdb, READ_ONLY {read_only}{new})")
        try:
            with self._engine.cursor() as cursor:
                cursor.execute("USE warehouse")
                yield cursor
        finally:
            self._engine.execute("DETACH warehouse")

    @contextmanager
    def _open(self, path: Path, *, read_only: bool) -> Iterator[Connection]:
        if "?" in str(path):
            raise StudyError(
                f"DuckDB cannot use a path with a question mark. Rename or move {self.path.parent}."
            )
        # Nobody writes to a study on read-only storage, or while another process reads it.
        unlocked = read_only and (self._frozen or self._beside_reader)
        with nullcontext() if unlocked else turn(self._locks / "warehouse.lock"):
            try:
                sealed = read_only and self._sealed
                with _sealed(path) if sealed else self._attached(path, read_only) as connection:
                    yield connection
            except _STORAGE_ERRORS as error:
                raise StudyError(self._explain(str(error))) from None

    def _explain(self, error: str) -> str:
        if re.search(r"(?i)\block\b|different configuration|file handle conflict", error):
            holder = error.partition("is held in ")[2].partition(")")[0]
            return (
                f"Another program, such as a notebook or a DuckDB shell, holds {self.path}"
                f"{f': {holder})' if holder else ''}. Close its connection and try again."
            )
        if re.search(r"(?i)not a valid DuckDB|corrupt|read enough bytes|checksum|deserialize", error):
            return (
                f"{self.path} is damaged or not a warehouse. Move it away, and "
                f"{command('run', self.path.parent)} rebuilds it."
            )
        return f"Could not use {self.path}: {error}\nCheck the disk's space and permissions, then run again."

    @contextmanager
    def _replacement(self) -> Iterator[Path]:
        """A new file gets the warehouse's name only once it is whole, so that a crash cannot leave half."""
        for leftover in self._locks.glob("new.duckdb*"):
            leftover.unlink()
        yield self._locks / "new.duckdb"
        self.path.with_name(self.path.name + ".wal").unlink(missing_ok=True)
        (self._locks / "new.duckdb").replace(self.path)

    def prepare(self) -> None:
        """Create the warehouse, or migrate an older one, in one transaction."""
        if self._current and self.exists():
            return
        with turn(self._locks / "warehouse.lock"):
            if self.exists():
                with self._open(self.path, read_only=False) as connection:
                    migration.migrate(connection, migration.format_version(connection, self.path))
                    self._common = migration.has_common_storage(connection)
            else:
                with self._replacement() as new, self._open(new, read_only=False) as connection:
                    migration.migrate(connection, 0)
                self._common = True
        self._current = True

    def _use_common_storage(self) -> None:
        """Rewrite a file that DuckDB 1.x cannot open."""
        if self._common:
            return
        with turn(self._locks / "warehouse.lock"):
            with self._open(self.path, read_only=True) as connection:
                common = migration.has_common_storage(connection)
            if not common:
                with self._replacement() as new, self._open(new, read_only=False) as connection:
                    connection.execute(f"ATTACH {_quoted(self.path)} AS earlier (TYPE duckdb)")
                    try:
                        connection.execute("CHECKPOINT earlier; COPY FROM DATABASE earlier TO warehouse")
                    finally:
                        connection.execute("DETACH earlier")
        self._common = True

    @contextmanager
    def _readable(self) -> Iterator[Connection]:
        """To the file in today's format: itself, or a copy where it lies on read-only storage."""
        with self._open(self.path, read_only=True) as connection:
            if not self._current:
                version = migration.format_version(connection, self.path)
                self._current = not migration.is_behind(connection, version)
            if self._current:
                yield connection
                return
        if not self._frozen:
            self.prepare()
            with self._open(self.path, read_only=True) as connection:
                yield connection
            return
        with scratch_folder() as folder, Warehouse(folder / self.path.name) as copy:
            for path in self.path.parent.glob(f"{self.path.name}*"):
                shutil.copyfile(path, folder / path.name)
            copy.prepare()
            with self._open(copy.path, read_only=True) as connection:
                yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection to read from: the writer's if that is open, else a read-only one. Reads made inside
        the block share it, and so see one state."""
        if connection := self._writer or self._reader:
            yield connection
            return
        if not self.exists():
            raise StudyError(
                f"{self.path.parent} has no results yet. Compute them with "
                f"{command('run', self.path.parent)}."
            )
        with self._readable() as self._reader:
            try:
                yield self._reader
            finally:
                self._reader = None

    def query(self, statement: str, **parameters: object) -> pd.DataFrame:
        with self.reading() as connection:
            return sql.fetch(connection, statement, **parameters)

    def window(
        self, table: Table, first: str = "0000Q1", last: str = "9999Q4", columns: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """The table from a first to a last quarter, warm-up included, in key order: its key and `columns`,
        or all of it."""
        names = [
            each.name
            for each in table.columns
            if columns is None or each.name in (*table.key_names, *columns)
        ]
        if table.name not in self._kept:
            if not self._ledger or self._ledger.row_count(table.name) > _KEPT_ROWS:
                return self._fetch(table, first, last, names)
            has_rows = self._ledger.row_count(table.name)
            self._kept[table.name] = (
                self._fetch(table, "0000Q1", "9999Q4", table.names) if has_rows else empty(table)
            )
        rows = self._kept[table.name] if names == table.names else self._kept[table.name][names]
        return between(rows, first, last) if table.quarterly else rows.copy(deep=False)

    def _fetch(self, table: Table, first: str, last: str, names: Sequence[str]) -> pd.DataFrame:
        listed, order = (", ".join(f'"{name}"' for name in each) for each in (names, table.key_names))
        rows = " UNION ALL ".join(f"SELECT {listed} FROM {schema}.{table.name}" for schema in schemas(table))
        window = {"first": first, "last": last} if table.quarterly else {}
        where = "WHERE quarter BETWEEN $first AND $last" if window else ""
        return conform(self.query(f"FROM ({rows}) {where} ORDER BY {order}", **window), table, names)

    def table(self, table: Table, quarters: Sequence[str] | None = None) -> pd.DataFrame:
        """The table as its users see it, without the warm-up, in key order."""
        chosen = {"quarters": list(quarters)} if quarters else {}
        where = "list_contains($quarters, quarter)" if quarters else "true"
        order = ", ".join(f'"{name}"' for name in table.key_names)
        return conform(self.query(f"FROM {table.name} WHERE {where} ORDER BY {order}", **chosen), table)

    def ledger(self) -> Ledger:
        if self._ledger or not self.exists():
            return self._ledger or Ledger()
        with self.reading() as connection:
            rows = connection.execute(
                f"SELECT {', '.join(Publication._fields)} FROM ledger.publications"
            ).fetchall()
        return Ledger(Publication._make((*row[:4], json.loads(row[4]), *row[5:])) for row in rows)

    def notices(self, table: Table | None = None) -> list[Notice]:
        """Those of one table, or of all."""
        where = f"table_name = '{table.name}'" if table else "true"
        with self.reading() as connection:
            query = f"SELECT {', '.join(Notice._fields)} FROM ledger.warnings WHERE {where} ORDER BY ALL"
            return [Notice._make(row) for row in connection.execute(query).fetchall()]

    def may_have_remarks(self, table: Table) -> bool:
        """False if the table is known to have neither notices nor rejected rows."""
        if self._ledger and self._remarked is None:
            books = " UNION ".join(
                f"SELECT table_name FROM ledger.{book}" for book in ("warnings", "rejected_rows")
            )
            self._remarked = set(self.query(books)["table_name"])
        return self._remarked is None or table.name in self._remarked

    def preview(self, table: Table, quarters: Sequence[str], rows: int) -> pd.DataFrame:
        """A few rows of the latest quarter that has any: among `quarters`, if they are given."""
        if not self.ledger().row_count(table.name):
            return pd.DataFrame(columns=table.names)
        if not table.quarterly:
            return self.query(f"FROM {table.name} LIMIT {rows}")
        filled = self.ledger().with_rows(table.name, last=max(quarters, default="9999Q4"))
        latest = f"quarter = {_quoted(filled[-1].quarter)}" if filled else "false"
        return self.query(f"FROM {table.name} WHERE {latest} LIMIT {rows}")

    def rejected(self, table: Table) -> pd.DataFrame:
        columns = 'file, "row", quarter, bank_id, rule, value'
        return self.query(
            f"SELECT {columns} FROM ledger.rejected_rows WHERE table_name = $name ORDER BY ALL",
            name=table.name,
        )

    @contextmanager
    def keeping_open(self) -> Iterator[None]:
        """Keep the file open between the publications of this block, since opening it takes longer than
        most writes. It is closed at an error, and when the outermost such block ends."""
        nested, self._keeping_open = self._keeping_open, True
        try:
            yield
        except BaseException:
            # The error passes through `_open` as the file closes, which puts DuckDB's own into plain words.
            self._writer = None
            with self._writer_cleanup:
                raise
        finally:
            self._keeping_open = nested
        if not nested:
            self.close_writer()

    def close_writer(self) -> None:
        """Let other processes open the file. The next publication opens it again."""
        self._writer = None
        self._writer_cleanup.close()

    @property
    def is_awaited(self) -> bool:
        """Whether another process is waiting to open the file."""
        return is_awaited(self._locks / "warehouse.lock")

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self.keeping_open():
            if not self._writer:
                self._writer = self._writer_cleanup.enter_context(self._open(self.path, read_only=False))
            yield self._writer

    def is_whole(self, batch: Batch) -> bool:
        """Whether the batch is known to leave its table no other rows."""
        if not self._ledger or batch.replaces is None:
            return False
        return all(each.quarter in batch.replaces for each in self._ledger.with_rows(batch.table.name))

    @contextmanager
    def as_if_published(self, batch: Batch) -> Iterator[None]:
        """For the block, `ledger` and `window` show the batch, which `is_whole`, as already published."""
        name, ledger = batch.table.name, self.ledger()
        self._ledger, self._kept[name] = (
            ledger.replacing(name, batch.replaces, batch.publications),
            batch.rows,
        )
        try:
            with self._writing():
                yield
        finally:
            self._ledger = ledger
            del self._kept[name]

    def publish(self, batch: Batch) -> None:
        """Replace the batch's quarters, rows and records together: all of it happens, or none."""
        name, rows = batch.table.name, batch.rows
        self._kept.pop(name, None)
        if self._remarked is not None and (
            batch.notices or (batch.rejected is not None and len(batch.rejected))
        ):
            self._remarked.add(name)
        with self._writing() as connection:
            connection.begin()
            connection.execute(_deletions(batch))
            if name in RESULTS and (warmup := rows["quarter"] < batch.first_quarter).any():
                _insert(connection, f"warmup.{name}", rows[warmup])
                rows = rows[~warmup]
            _insert(connection, f"main.{name}", rows)
            _insert_records(connection, "ledger.publications", batch.publications)
            _insert_records(connection, "ledger.warnings", batch.notices)
            if batch.rejected is not None:
                _insert(connection, "ledger.rejected_rows", batch.rejected)
            connection.commit()
            if self.is_whole(batch) and len(batch.rows) <= _KEPT_ROWS:
                self._kept[name] = batch.rows
            if self._ledger:
                self._ledger = self._ledger.replacing(name, batch.replaces, batch.publications)
