"""The study's DuckDB file. DuckDB admits one process at a time, so connections are short and take turns."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import duckdb
import pandas as pd

from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.resources.ledger import Ledger, Notice, Publication
from stress_assets.resources.locks import turn
from stress_assets.tables import RESULTS, TABLES, Table
from stress_assets.tables.frames import conform

Connection = duckdb.DuckDBPyConnection
_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.ConnectionException,
    duckdb.FatalException,
    duckdb.ResourceInUseException,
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


def _schemas(table: Table) -> tuple[str, ...]:
    return ("main", "warmup") if table.name in RESULTS else ("main",)


def _insert(connection: Connection, target: str, rows: pd.DataFrame) -> None:
    if len(rows):
        connection.register("incoming", sql.as_arrow(rows))
        connection.execute(f"INSERT INTO {target} BY NAME FROM incoming")
        connection.unregister("incoming")


def _sealed(path: Path) -> Connection:
    config = sql.OFFLINE | {"enable_external_access": False, "lock_configuration": True}
    return duckdb.connect(path, read_only=True, config=config)


class Warehouse:
    def __init__(self, path: Path, *, sealed: bool = False) -> None:
        """`sealed` is for running a user's SQL: its readers can reach no other file and no setting."""
        self.path, self._sealed = path, sealed
        self._locks = path.parent / ".dagster"
        self._current = False
        self._reader: Connection | None = None
        self._ledger: Ledger | None = None
        """Kept during a writing turn, when nobody else can change it."""

    def exists(self) -> bool:
        return self.path.exists()

    @property
    def run_lock(self) -> Path:
        return self._locks / "run.lock"

    @contextmanager
    def writing_turn(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other runs out, so that what was read still holds at publication. Readers may come."""
        with turn(self.run_lock, on_wait):
            self.prepare()
            outer, self._ledger = self._ledger, self.ledger()
            try:
                yield
            finally:
                self._ledger = self._ledger if outer else None

    @cached_property
    def _engine(self) -> Connection:
        return duckdb.connect(config=sql.OFFLINE | {"temp_directory": str(self._locks / "spill")})

    @contextmanager
    def _attached(self, path: Path, read_only: bool) -> Iterator[Connection]:
        """A run opens the file a hundred times, and attaching it takes a seventh of starting an engine."""
        quoted = str(path).replace("'", "''")
        self._engine.execute(f"ATTACH '{quoted}' AS warehouse (TYPE duckdb, READ_ONLY {read_only})")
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
        # Nobody writes to a study on read-only storage, so its readers need no lock.
        frozen = read_only and not os.access(self.path.parent, os.W_OK)
        with nullcontext() if frozen else turn(self._locks / "warehouse.lock"):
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
        if "not a valid DuckDB" in error or "orrupt" in error:
            return (
                f"{self.path} is damaged or not a warehouse. Move it away, and `bankstress run` rebuilds it."
            )
        return f"Could not use {self.path}: {error}\nCheck the disk's space and permissions, then run again."

    def _version(self, connection: Connection) -> int:
        try:
            (version,) = connection.execute("SELECT max(version) FROM ledger.format").fetchall()[0]
        except duckdb.CatalogException:
            raise StudyError(
                f"{self.path} is not a bankstress warehouse. Move it away and run again."
            ) from None
        if version > len(sql.migrations()):
            raise StudyError(
                f"{self.path} has format version {version}, and this bankstress knows up to "
                f"{len(sql.migrations())}. Upgrade bankstress to open it. The file is unchanged."
            )
        return version

    def _pending(self, connection: Connection, version: int) -> list[str]:
        """The statements that bring the file up to date: migrations, then newly declared tables."""
        statements = [path.read_text(encoding="utf-8") for path in sql.migrations()[version:]]
        if statements:
            statements += [
                "DELETE FROM ledger.format",
                f"INSERT INTO ledger.format VALUES ({len(sql.migrations())})",
            ]
        present = set(connection.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall())
        return statements + [
            table.ddl(schema)
            for table in TABLES.values()
            for schema in _schemas(table)
            if (schema, table.name) not in present
        ]

    def prepare(self) -> None:
        """Create the warehouse, or migrate an older one, in one transaction."""
        if self._current and self.exists():
            return
        with turn(self._locks / "warehouse.lock"):
            new = not self.exists()
            # A new file gets its name only once it is whole, so that a crash cannot leave half a warehouse.
            target = self._locks / "new.duckdb" if new else self.path
            for leftover in self._locks.glob("new.duckdb*"):
                leftover.unlink()
            with self._open(target, read_only=False) as connection:
                if statements := self._pending(connection, 0 if new else self._version(connection)):
                    connection.begin()
                    for statement in statements:
                        connection.execute(statement)
                    connection.commit()
            if new:
                self.path.with_name(self.path.name + ".wal").unlink(missing_ok=True)
                target.replace(self.path)
        self._current = True

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A read-only connection. Reads made inside the block share it, and so see one state."""
        if self._reader:
            yield self._reader
            return
        if not self.exists():
            raise StudyError(f"{self.path.parent} has no results yet. Compute them with `bankstress run`.")
        if not self._current:
            with self._open(self.path, read_only=True) as connection:
                self._current = not self._pending(connection, self._version(connection))
            self.prepare()
        with self._open(self.path, read_only=True) as self._reader:
            try:
                yield self._reader
            finally:
                self._reader = None

    def query(self, statement: str, **parameters: object) -> pd.DataFrame:
        with self.reading() as connection:
            return sql.fetch(connection, statement, **parameters)

    def read(self, *windows: tuple[Table, str, str]) -> list[pd.DataFrame]:
        """Each table from a first to a last quarter, warm-up included, in key order."""
        frames = []
        with self.reading() as connection:
            for table, first, last in windows:
                rows = " UNION ALL BY NAME ".join(f"FROM {schema}.{table.name}" for schema in _schemas(table))
                window = {"first": first, "last": last} if table.quarterly else {}
                where = "WHERE quarter BETWEEN $first AND $last" if window else ""
                order = ", ".join(f'"{name}"' for name in table.key_names)
                found = sql.fetch(connection, f"FROM ({rows}) {where} ORDER BY {order}", **window)
                frames.append(conform(found, table))
        return frames

    def ledger(self) -> Ledger:
        if self._ledger or not self.exists():
            return self._ledger or Ledger()
        with self.reading() as connection:
            rows = connection.execute(
                f"SELECT {', '.join(Publication._fields)} FROM ledger.publications"
            ).fetchall()
        return Ledger(Publication._make((*row[:4], json.loads(row[4]), *row[5:])) for row in rows)

    def notices(self) -> list[Notice]:
        with self.reading() as connection:
            rows = connection.execute(f"SELECT {', '.join(Notice._fields)} FROM ledger.warnings ORDER BY ALL")
            return [Notice._make(row) for row in rows.fetchall()]

    def preview(self, table: Table, quarters: Sequence[str], rows: int) -> pd.DataFrame:
        """A few rows of the latest quarter that has any: among `quarters`, if they are given."""
        if not table.quarterly:
            return self.query(f"FROM {table.name} LIMIT {rows}")
        latest = f"SELECT max(quarter) FROM {table.name} WHERE quarter <= $last"
        last = max(quarters, default="9999Q4")
        return self.query(f"FROM {table.name} WHERE quarter = ({latest}) LIMIT {rows}", last=last)

    def rejected(self, table: Table) -> pd.DataFrame:
        columns = 'file, "row", quarter, bank_id, rule, value'
        return self.query(
            f"SELECT {columns} FROM ledger.rejected_rows WHERE table_name = $name ORDER BY ALL",
            name=table.name,
        )

    def publish(self, batch: Batch) -> None:
        """Replace the batch's quarters, rows and records together: all of it happens, or none."""
        name, rows = batch.table.name, batch.rows
        scope = "true" if batch.replaces is None else "list_contains($quarters, quarter)"
        quarters = {} if batch.replaces is None else {"quarters": list(batch.replaces)}
        records = [each._asdict() | {"sources": json.dumps(each.sources)} for each in batch.publications]
        with self._open(self.path, read_only=False) as connection:
            connection.begin()
            for schema in _schemas(batch.table):
                connection.execute(f"DELETE FROM {schema}.{name} WHERE {scope}", quarters)
            for book in ("publications", "warnings", "rejected_rows"):
                connection.execute(
                    f"DELETE FROM ledger.{book} WHERE table_name = $name AND {scope}",
                    quarters | {"name": name},
                )
            if name in RESULTS:
                warmup = rows["quarter"] < batch.first_quarter
                _insert(connection, f"warmup.{name}", rows[warmup])
                rows = rows[~warmup]
            _insert(connection, f"main.{name}", rows)
            _insert(connection, "ledger.publications", pd.DataFrame(records))
            _insert(connection, "ledger.warnings", pd.DataFrame(batch.notices))
            if batch.rejected is not None:
                _insert(connection, "ledger.rejected_rows", batch.rejected)
            connection.commit()
            if self._ledger:
                self._ledger = self._ledger.replacing(name, batch.replaces, batch.publications)
