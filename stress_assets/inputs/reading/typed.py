"""Workbooks and Parquet files, whose cells have types. They become text that can be read one way only."""

import re
import warnings
import zipfile
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from python_calamine import CalamineError, CalamineWorkbook

from stress_assets.errors import InputError

_LIKE_THOUSANDS = re.compile(r"^(-?[1-9]\d{0,2}\.\d{3})$")
"""A typed number such as 1.234 gets a trailing zero, so that its point cannot pass for a separator."""
_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')


def unpacked_size(path: Path) -> int:
    """The bytes that a workbook or Parquet file would take when opened, from its directory alone."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist())
    about = parquet.read_metadata(path)
    stored = sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
    return max(stored, 8 * about.num_rows * about.num_columns)


def _text(value: object, percent: bool) -> str:
    if isinstance(value, float):
        if percent:
            return f"{100 * value:.15g}e0%"
        return f"{value:.0f}" if value.is_integer() else _LIKE_THOUSANDS.sub(r"\g<1>0", repr(value))
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)


def _percent_cells(path: Path) -> set[tuple[str, int, int]]:
    """The cells that hold 0.125 and show 12.5 %. Calamine gives no formats, and openpyxl is slower."""
    if not zipfile.is_zipfile(path):
        return set()
    with zipfile.ZipFile(path) as archive:
        if "xl/styles.xml" not in archive.namelist() or not _PERCENT_STYLE.search(
            archive.read("xl/styles.xml")
        ):
            return set()
    from openpyxl import load_workbook

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        return {
            (sheet.title, cell.row - 1, cell.column - 1)
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        }


def workbook_cells(path: Path) -> dict[str, pd.DataFrame]:
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = {
                name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in book.sheet_names
            }
    except CalamineError as error:
        raise InputError(
            f"{path.name} cannot be opened as a workbook ({error}). It may be cut off or have a password."
        ) from None
    percent = _percent_cells(path)
    return {
        name: pd.DataFrame(
            [
                [_text(value, (name, i, j) in percent) for j, value in enumerate(row)]
                for i, row in enumerate(rows)
            ],
            dtype="str",
        )
        for name, rows in sheets.items()
    }


def _column_text(values: pd.Series) -> pd.Series:
    if values.dtype.kind == "f":
        text = pa.array(values).cast(pa.large_string()).to_pandas()
        return text.str.replace(_LIKE_THOUSANDS.pattern, r"\1e0", regex=True).fillna("")
    return values.astype("str").where(values.notna(), "")


def parquet_cells(path: Path) -> pd.DataFrame:
    """With the column names as the first row, as in any other file."""
    frame = pd.read_parquet(path)
    frame = frame.reset_index(drop=not any(frame.index.names))
    return pd.DataFrame(
        {
            index: pd.concat([pd.Series([str(name)], dtype="str"), _column_text(values)], ignore_index=True)
            for index, (name, values) in enumerate(frame.items())
        }
    )
