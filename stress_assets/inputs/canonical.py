"""An input table's files as one frame with the declared columns and types."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stress_assets.errors import InputError, did_you_mean
from stress_assets.inputs.folder import files_of
from stress_assets.settings import Settings
from stress_assets.tables import Column, Table
from stress_assets.tables.frames import conform, quarters_of


@dataclass(frozen=True)
class Loaded:
    """The declared columns, then each row's `file` and `row`, and in `unread` its first unreadable cell."""

    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def _parse(cells: pd.Series, column: Column) -> pd.Series:
    if column.kind == "date":
        return pd.to_datetime(cells, format="ISO8601", errors="coerce")
    if column.kind == "quarter":
        return cells.where(cells.str.fullmatch(r"\d{4}Q[1-4]"))
    if column.kind == "text":
        return cells
    numbers = pd.to_numeric(cells, errors="coerce")
    return numbers.where(numbers % 1 == 0) if column.kind == "integer" else numbers


def _read(path: Path, table: Table) -> pd.DataFrame:
    as_text = {"dtype": "str", "keep_default_na": False, "na_values": [""]}
    if path.suffix == ".parquet":
        cells = pd.read_parquet(path).astype("str")
    elif path.suffix == ".xlsx":
        cells = pd.read_excel(path, engine="calamine", **as_text)
    else:
        cells = pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",", **as_text)
    parsed = pd.DataFrame({"unread": pd.Series(None, cells.index, "str")})
    for column in table.file_columns:
        if column.name in cells:
            values = parsed[column.name] = _parse(cells[column.name], column)
            failed = values.isna() & cells[column.name].notna() & parsed["unread"].isna()
            parsed.loc[failed, "unread"] = f"{column.name}: " + cells.loc[failed, column.name]
        elif column.required or (column in table.key and column.default is None):
            raise InputError(f"{path.name} has no column {column.name}. {did_you_mean(column.name, cells)}")
    return parsed.assign(file=path.name, row=cells.index + 2)


def load(folder: Path, table: Table, settings: Settings, banks: pd.DataFrame | None = None) -> Loaded:
    """Read the table's files. Exact duplicates and rows that hold nothing but a key are dropped."""
    frames = [_read(path, table) for path in files_of(folder, table.name)]
    found = (
        pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["file", "row", "unread"])
    )
    rows = conform(found, table)
    for column in table.key:
        if column.default is not None:
            rows[column.name] = rows[column.name].fillna(column.default)
        if column.kind == "date":
            rows["quarter"] = quarters_of(rows[column.name])
    rows = rows.join(
        found[["file", "row", "unread"]].astype({"file": "str", "row": "int64", "unread": "str"})
    )
    values = [*(column.name for column in table.values), "unread"]
    if table.quarterly:
        rows = rows[rows[values].notna().any(axis=1)]
    return Loaded(rows.drop_duplicates([*table.key_names, *values], ignore_index=True))
