"""The SQL of bankstress, one statement or script to a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

FOLDER = Path(__file__).parent
OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


@cache
def text(name: str) -> str:
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def migrations() -> list[Path]:
    """The scripts that bring a warehouse to each format version, in order. The first makes version 1."""
    return sorted((FOLDER / "migrations").glob("[0-9]*.sql"))


@cache
def _engine() -> duckdb.DuckDBPyConnection:
    settings = {
        # So that sums add up in the same order every time, and results repeat to the last bit.
        "threads": 1,
        # DuckDB takes frames for far smaller than they are, and would make ASOF joins loops over all pairs.
        "asof_loop_join_threshold": 0,
    }
    return duckdb.connect(config=OFFLINE | settings | {"enable_external_access": False})


def as_arrow(frame: pd.DataFrame) -> pa.Table:
    """`frame` as DuckDB reads it fastest, with NaN as NULL."""
    return pa.table({str(name): pa.array(values, from_pandas=True) for name, values in frame.items()})


def as_frame(rows: pa.Table) -> pd.DataFrame:
    """With dates as timestamps, and DuckDB's decimals, such as sums of integers, as floats."""
    kinds = [each.with_type(pa.float64()) if pa.types.is_decimal(each.type) else each for each in rows.schema]
    plain = rows if kinds == list(rows.schema) else rows.cast(pa.schema(kinds))
    # pandas cannot join text columns that have no chunk at all, which is how DuckDB gives no rows.
    plain = plain if plain.num_rows else plain.schema.empty_table()
    return plain.to_pandas(date_as_object=False, use_threads=False)


def fetch(connection: duckdb.DuckDBPyConnection, statement: str, **parameters: object) -> pd.DataFrame:
    return as_frame(connection.sql(statement, params=parameters).to_arrow_table())


@contextmanager
def _relation(statement: str, arguments: dict[str, object]) -> Iterator[duckdb.DuckDBPyRelation]:
    frames = {name: value for name, value in arguments.items() if isinstance(value, pd.DataFrame)}
    with _engine().cursor() as cursor:
        for name, frame in frames.items():
            cursor.register(name, as_arrow(frame))
        parameters = {name: value for name, value in arguments.items() if name not in frames}
        yield cursor.sql(statement, params=parameters)


def evaluate(statement: str, **arguments: object) -> pd.DataFrame:
    """Run a query in memory. Frames among the arguments are its tables, the others its `$parameters`."""
    with _relation(statement, arguments) as found:
        return as_frame(found.to_arrow_table())


def in_parts(statement: str, rows: int, **arguments: object) -> Iterator[pd.DataFrame]:
    """The same, so many rows at a time."""
    with _relation(statement, arguments) as found:
        for batch in found.to_arrow_reader(rows):
            yield as_frame(pa.Table.from_batches([batch]))


def query(name: str, /, **arguments: object) -> pd.DataFrame:
    """Run the query in the file `name`.sql in memory."""
    return evaluate(text(name), **arguments)
