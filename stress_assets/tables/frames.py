"""Data frames in the shape that a table declares."""

import hashlib
from bisect import bisect_left, bisect_right

import pandas as pd

from stress_assets.tables.declaration import Table

DTYPES = {
    "text": "str",
    "number": "float64",
    "integer": "Int64",
    "flag": "boolean",
    "date": "datetime64[us]",
    "quarter": "str",
}
WHOLE = ""
"""Stands for the quarter of a table that has none."""


def conform(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """`frame` with the declared columns, in their order and types. An absent column is NULL."""
    frame = frame.reset_index(drop=True)
    columns = {}
    for column in table.columns:
        dtype = DTYPES[column.kind]
        given = column.name in frame
        columns[column.name] = (
            frame[column.name].astype(dtype) if given else pd.Series(None, frame.index, dtype)
        )
    return pd.DataFrame(columns, copy=False)


def empty(table: Table) -> pd.DataFrame:
    return conform(pd.DataFrame(), table)


def in_key_order(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    return frame.sort_values(table.key_names, ignore_index=True)


def quarters_of(dates: pd.Series) -> pd.Series:
    """The quarter of each date, as text."""
    codes, distinct = pd.factorize(dates)
    labels = pd.array([*distinct.to_period("Q").astype(str), None], dtype="str")
    return pd.Series(labels.take(codes), index=dates.index)


def between(frame: pd.DataFrame, first: str, last: str) -> pd.DataFrame:
    """The rows of a frame in key order that lie in the quarters `first` to `last`."""
    quarters = frame["quarter"].array
    return frame.iloc[bisect_left(quarters, first) : bisect_right(quarters, last)].reset_index(drop=True)


def digest(frame: pd.DataFrame) -> str:
    """A fingerprint of the values of a conformed frame in key order. A column of NULLs adds nothing."""
    fingerprint = hashlib.sha256()
    for name, values in frame.items():
        if values.notna().any():
            fingerprint.update(str(name).encode())
            fingerprint.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
    return fingerprint.hexdigest()[:16]
