"""Data frames in the shape that a table declares."""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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
_MANY_ROWS = 500_000
"""From here on, memory counts for more than the overhead of a call."""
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
    # Absent columns share their memory until one is written to.
    absent = cache(lambda kind: nulls(kind, len(frame)))
    for column in table.columns:
        if names is not None and column.name not in names:
            continue
        values = given[column.name] if column.name in given else absent(column.kind)
        dtype = _PANDAS_DTYPES[column.kind]
        columns[column.name] = values if values.dtype == dtype else values.astype(dtype)
    return pd.DataFrame(columns, copy=False)


def empty(table: Table) -> pd.DataFrame:
    return conform(pd.DataFrame(), table)


def in_key_order(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    if frame.empty:
        return frame.reset_index(drop=True)
    if len(frame) < _MANY_ROWS:
        return frame.sort_values(table.key_names, ignore_index=True)
    frame = frame.reset_index(drop=True)
    order = pc.sort_indices(
        pa.table(frame[table.key_names]), [(name, "ascending") for name in table.key_names]
    ).to_numpy()
    return pd.DataFrame(
        {
            name: values.array.take(order) if values.notna().any() else values
            for name, values in frame.items()
        },
        copy=False,
    )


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
    places = {
        each: slice(0, len(frame)) if each == WHOLE else _positions(frame, each, each) for each in quarters
    }
    filled: dict[str, list[str]] = {quarter: [] for quarter in places}
    fingerprints = {quarter: hashlib.sha256() for quarter in places}
    for name in (name for name in known if known[name].any()):
        values = (
            frame[name].astype("category")
            if frame[name].dtype == "str" and len(frame) > _MANY_ROWS
            else frame[name]
        )
        hashes = pd.util.hash_pandas_object(values, index=False).to_numpy()
        for quarter, rows in places.items():
            if known[name][rows].any():
                filled[quarter].append(name)
                fingerprints[quarter].update(name.encode() + hashes[rows].tobytes())
    return {
        quarter: Contents(rows.stop - rows.start, fingerprints[quarter].hexdigest()[:16], filled[quarter])
        for quarter, rows in places.items()
    }


def may_repeat(keys: pd.DataFrame) -> bool:
    """Faster and leaner than looking for duplicates, which most tables do not have."""
    combined = np.zeros(len(keys), np.int64)
    for _, values in keys.items():
        codes, distinct = pd.factorize(values)
        combined *= len(distinct) + 1
        combined += codes
    combined.sort(kind="stable")
    return bool((combined[1:] == combined[:-1]).any())


def repeated(keys: pd.DataFrame) -> pd.Series | bool:
    """The rows that share a whole key with another."""
    return may_repeat(keys) and keys.duplicated(keep=False) & keys.notna().all(axis=1)


def release_memory() -> None:
    """Give back what a large table's last stage has freed, or it would count on top of the next stage's."""
    pa.default_memory_pool().release_unused()
