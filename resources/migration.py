"""Bringing a warehouse of an earlier release up to today's tables and columns."""

from pathlib import Path

import duckdb

from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.tables import RESULTS, TABLES, Table

Connection = duckdb.DuckDBPyConnection
STORAGE_VERSION = "v1.0.0"
"""DuckDB's file format. Every DuckDB since 1.0 reads this one."""


def schemas(table: Table) -> tuple[str, ...]:
    return ("main", "warmup") if table.name in RESULTS else ("main",)


def format_version(connection: Connection, path: Path) -> int:
    try:
        (version,) = connection.execute("SELECT max(version) FROM ledger.format").fetchall()[0]
    except duckdb.CatalogException:
        raise StudyError(f"{path} is not a bankstress warehouse. Move it away and run again.") from None
    if version > len(sql.migrations()):
        raise StudyError(
            f"{path} has format version {version}, and this bankstress knows up to "
            f"{len(sql.migrations())}. Upgrade bankstress to open it. The file is unchanged."
        )
    return version


def has_common_storage(connection: Connection) -> bool:
    query = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = current_database()"
    return connection.execute(query).fetchall()[0][0].startswith(STORAGE_VERSION)


def _widened(table: Table, schema: str, stored: dict[str, str]) -> list[str]:
    """The table is written anew, so that its columns stand in the order that a new warehouse has."""
    name, declared = f"{schema}.{table.name}", {column.name for column in table.columns}
    others = {column.replace('"', '""'): kind for column, kind in stored.items() if column not in declared}
    return [
        f"ALTER TABLE {name} RENAME TO narrower_{table.name}",
        table.ddl(schema),
        *(f'ALTER TABLE {name} ADD COLUMN "{column}" {kind}' for column, kind in others.items()),
        f"INSERT INTO {name} BY NAME FROM {schema}.narrower_{table.name}",
        f"DROP TABLE {schema}.narrower_{table.name}",
    ]


def _stored(connection: Connection) -> dict[tuple[str, str], dict[str, str]]:
    """By schema and table, its columns' types."""
    stored: dict[tuple[str, str], dict[str, str]] = {}
    for schema, name, column, kind in connection.execute(
        "SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns() "
        "WHERE database_name = current_database()"
    ).fetchall():
        stored.setdefault((schema, name), {})[column] = kind
    return stored


def drop_retired_columns(connection: Connection) -> None:
    """An earlier release's columns stay until the results are computed again."""
    for (schema, name), columns in _stored(connection).items():
        if name in RESULTS and schema in schemas(RESULTS[name]):
            for column in columns.keys() - set(RESULTS[name].names):
                identifier = column.replace('"', '""')
                connection.execute(f'ALTER TABLE {schema}.{name} DROP COLUMN "{identifier}"')


def _newly_declared(connection: Connection) -> list[str]:
    """The statements that add the declared tables and columns which the file lacks."""
    stored, statements = _stored(connection), []
    for table in TABLES.values():
        for schema in schemas(table):
            if (schema, table.name) not in stored:
                statements.append(table.ddl(schema))
            elif any(column.name not in stored[schema, table.name] for column in table.columns):
                statements += _widened(table, schema, stored[schema, table.name])
    return statements


def is_behind(connection: Connection, version: int) -> bool:
    return version < len(sql.migrations()) or bool(_newly_declared(connection))


def migrate(connection: Connection, version: int) -> None:
    """The numbered migrations after `version`, then what has been declared since, in one transaction."""
    connection.begin()
    for path in sql.migrations()[version:]:
        connection.execute(path.read_text(encoding="utf-8"))
    if version < len(sql.migrations()):
        connection.execute(
            f"DELETE FROM ledger.format; INSERT INTO ledger.format VALUES ({len(sql.migrations())})"
        )
    for statement in _newly_declared(connection):
        connection.execute(statement)
    connection.commit()
