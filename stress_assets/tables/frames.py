"""Data frames in the shape that a table declares."""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from stress_assets.tables.declaration import Kind, Table

DTYPES = {
    "text": "str",
    "number": "float64",
    "integer": "Int64",
    "flag": "boolean",
    "date": "datetime64[us]",
    "quarter": "str",
}
_PANDAS_DTYPES = {kind: pd.api.types.pandas_dtype(name) for kind, name in DTYPES.items()}
WHOLE = ""
"""Stands for the quarter of a table that has none."""


def nulls(kind: Kind, count: int) -> pd.Series:
    if DTYPES[kind] == "str":
        return pa.nulls(count, pa.large_string()).to_pandas().astype("str")
    return pd.Series(None, pd.RangeIndex(count), DTYPES[kind])


def conform(frame: pd.DataFrame, table: Table, names: Collection[str] | None = None) -> pd.DataFrame:
    """`frame` with the declared columns, or those `names` of them, in their order and types. An absent
    column is NULL."""
    given, columns = dict(frame.reset_index(drop=True).items()), {}
    for column in table.columns:
        if names is not None and column.name not in names:
            continue
        values = given[column.name] if column.name in given else nulls(column.kind, len(frame))
        dtype = _PANDAS_DTYPES[column.kind]
        columns[column.name] = values if values.dtype == dtype else values.astype(dtype)
    return pd.DataFrame(columns, copy=False)


def empty(table: Table) -> pd.DataFrame:
    return conform(pd.DataFrame(), table)


def in_key_order(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    if frame.empty:
        return frame.reset_index(drop=True)
    return frame.sort_values(table.key_names, ignore_index=True)


def quarters_of(dates: pd.Series) -> pd.Series:
    """The quarter of each date, as text."""
    days = pa.array(dates).dictionary_encode()
    labels = pa.array(
        pd.DatetimeIndex(days.dictionary.to_pandas()).to_period("Q").astype(str), pa.large_string()
    )
    return labels.take(days.indices).to_pandas().astype("str").set_axis(dates.index)


def _positions(frame: pd.DataFrame, first: str, last: str) -> slice:
    quarters = frame["quarter"].array
    return slice(bisect_left(quarters, first), bisect_right(quarters, last))


def between(frame: pd.DataFrame, first: str, last: str) -> pd.DataFrame:
    """The rows of a frame in key order that lie in the quarters `first` to `last`."""
    rows = frame.iloc[_positions(frame, first, last)]
    rows.index = pd.RangeIndex(len(rows))
    return rows


class Contents(NamedTuple):
    row_count: int
    digest: str
    filled: list[str]
    """The columns that hold a value."""


NOTHING = Contents(0, hashlib.sha256().hexdigest()[:16], [])


def contents(frame: pd.DataFrame, quarters: Iterable[str]) -> dict[str, Contents]:
    """Of each quarter of a conformed frame in key order, or of the `WHOLE`. The digest is a fingerprint of
    the values, to which a column of NULLs adds nothing."""
    known = {str(name): values.notna().to_numpy() for name, values in frame.items()}
    hashes = {
        name: pd.util.hash_pandas_object(frame[name], index=False).to_numpy()
        for name in known
        if known[name].any()
    }
    found = {}
    for quarter in quarters:
        rows = slice(0, len(frame)) if quarter == WHOLE else _positions(frame, quarter, quarter)
        filled, fingerprint = [name for name in hashes if known[name][rows].any()], hashlib.sha256()
        for name in filled:
            fingerprint.update(name.encode() + hashes[name][rows].tobytes())
        found[quarter] = Contents(rows.stop - rows.start, fingerprint.hexdigest()[:16], filled)
    return found
