"""The study's tables and their ledger, read and written a transaction at a time."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa

from stress_assets import sql
from stress_assets.resources.database import Database, quoted
from stress_assets.resources.ledger import Ledger, Notice, Publication
from stress_assets.resources.locks import turn
from stress_assets.resources.migration import Connection, drop_retired_columns, schemas
from stress_assets.tables import RESULTS, TABLES, Table
from stress_assets.tables.frames import between, conform, empty

_KEPT_ROWS = 100_000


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
        scope = f"quarter IN ({', '.join(map(quoted, batch.replaces))})" if batch.replaces else "false"
    books = ("publications", "warnings") if name in RESULTS else ("publications", "warnings", "rejected_rows")
    return ";".join(
        [f"DELETE FROM {schema}.{name} WHERE {scope}" for schema in schemas(batch.table)]
        + [f"DELETE FROM ledger.{book} WHERE table_name = '{name}' AND {scope}" for book in books]
    )


class Warehouse(Database):
    def __init__(self, path: Path, *, sealed: bool = False) -> None:
        super().__init__(path, sealed=sealed)
        self._ledger: Ledger | None = None
        """Kept during a writing turn, when nobody else can change it."""
        self._kept: dict[str, pd.DataFrame] = {}
        """So are the small tables that have been read or written whole."""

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
                    self._ledger, self._kept = None, {}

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

    def of_bank(self, table: Table, first: str, last: str, bank: str) -> pd.DataFrame:
        """As `window`, of one bank."""
        return self._fetch(table, first, last, table.names, bank)

    def _fetch(
        self, table: Table, first: str, last: str, names: Sequence[str], bank: str | None = None
    ) -> pd.DataFrame:
        listed, order = (", ".join(f'"{name}"' for name in each) for each in (names, table.key_names))
        rows = " UNION ALL ".join(f"SELECT {listed} FROM {schema}.{table.name}" for schema in schemas(table))
        where = f"quarter BETWEEN {quoted(first)} AND {quoted(last)}" if table.quarterly else "true"
        where += "" if bank is None else f" AND bank_id = {quoted(bank)}"
        return conform(self.query(f"FROM ({rows}) WHERE {where} ORDER BY {order}"), table, names)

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

    def preview(self, table: Table, quarter: str, rows: int) -> pd.DataFrame:
        """The most notable rows of a quarter, or of a `WHOLE` table."""
        where = f"WHERE quarter = {quoted(quarter)}" if quarter else ""
        order = ", ".join([*filter(None, [table.notable]), *(f'"{name}"' for name in table.key_names)])
        return self.query(f"FROM {table.name} {where} ORDER BY {order} LIMIT {rows}")

    def rejected(self, inputs: Sequence[str]) -> pd.DataFrame:
        statement = "FROM ledger.rejected_rows WHERE list_contains($inputs, table_name) ORDER BY ALL"
        return conform(self.query(statement, inputs=list(inputs)), TABLES["quarantine"])

    def drop_retired_columns(self) -> None:
        with self._writing() as connection:
            drop_retired_columns(connection)

    def drop(self, name: str) -> None:
        """Remove a table's rows and records, and the table itself unless it is declared."""
        removal = "DELETE FROM" if name in TABLES else "DROP TABLE IF EXISTS"
        identifier = name.replace('"', '""')
        with self._writing() as connection:
            connection.begin()
            for schema in ("main", "warmup"):
                connection.execute(f'{removal} {schema}."{identifier}"')
            for book in ("publications", "warnings"):
                connection.execute(f"DELETE FROM ledger.{book} WHERE table_name = ?", [name])
            connection.commit()
        self._ledger = self._ledger and self._ledger.replacing(name, None, [])

    def publish(self, batch: Batch) -> None:
        """Replace the batch's quarters, rows and records together: all of it happens, or none."""
        name, rows = batch.table.name, batch.rows
        self._kept.pop(name, None)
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
        if self._ledger:
            self._ledger = self._ledger.replacing(name, batch.replaces, batch.publications)
            if self._ledger.row_count(name) == len(batch.rows) <= _KEPT_ROWS:
                self._kept[name] = batch.rows
