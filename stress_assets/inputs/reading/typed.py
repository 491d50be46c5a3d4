"""Workbooks and Parquet files, whose cells have types. They become text that can be read one way only."""

import json
import re
import warnings
import zipfile
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import parquet
from python_calamine import CalamineError, CalamineWorkbook

from stress_assets.errors import InputError
from stress_assets.inputs.reading.text import require_width

HIGHER_LIMIT = "A higher limit in the request gets the rest."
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
        return value.isoformat().removesuffix("T00:00:00")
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


def _frame_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """With the column names as the first rows, one for each of their levels, as in any other file."""
    columns = {}
    for index, (name, values) in enumerate(frame.items()):
        header = pd.Series(list(map(str, name if isinstance(name, tuple) else [name])), dtype="str")
        columns[index] = pd.concat([header, _column_text(values)], ignore_index=True)
    return pd.DataFrame(columns)


def parquet_cells(path: Path) -> pd.DataFrame:
    require_width(len(pq.read_schema(path)), path.name)
    frame = pd.read_parquet(path)
    return _frame_cells(frame.reset_index(drop=not any(frame.index.names) and frame.index.dtype.kind != "M"))


def _company_facts(answer: dict[str, Any], name: str) -> list[dict[str, Any]]:
    """The SEC nests a firm's figures by taxonomy, concept and unit. Each becomes a record."""
    firm = {"cik": answer["cik"], "entityName": answer.get("entityName")}
    try:
        records = [
            {**firm, "taxonomy": taxonomy, "concept": concept, "unit": unit}
            | {key: figure.get(key) for key in ("start", "end", "val", "form", "filed")}
            for taxonomy, concepts in answer["facts"].items()
            for concept, about in concepts.items()
            for unit, figures in about["units"].items()
            for figure in figures
        ]
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{name} has company facts, but not in the SEC's layout. Get it again.") from None
    if not records:
        raise InputError(f"{name} has the layout of the SEC's company facts, but no figures.")
    return records


def _records(answer: Any, name: str) -> Any:
    if not isinstance(answer, dict):
        return answer
    if "cik" in answer and "facts" in answer:
        return _company_facts(answer, name)
    is_numbered = all(key.isdigit() for key in answer)
    return list(answer.values()) if is_numbered else answer.get("data")


def json_cells(text: bytes, name: str) -> tuple[pd.DataFrame, list[str]]:
    """A list of records, bare or as the FDIC and the SEC wrap them, and a note if it is cut short."""
    try:
        answer = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is JSON that is cut off or damaged ({error}). Get it again.") from None
    records = _records(answer, name)
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise InputError(f"{name} is JSON, but not a list of records. Save it as CSV.")
    records = [each["data"] if isinstance(each.get("data"), dict) else each for each in records]
    names = list(dict.fromkeys(key for each in records for key in each))
    require_width(len(names), name)
    rows = [["" if each.get(key) is None else _text(each[key], False) for key in names] for each in records]
    about = answer.get("meta") if isinstance(answer, dict) else None
    total = about.get("total") if isinstance(about, dict) else None
    cut = isinstance(total, int) and total > len(records)
    notes = [f"{name} holds {len(records):,} of the {total:,} records found. {HIGHER_LIMIT}"] if cut else []
    return pd.DataFrame([names, *rows], dtype="str"), notes
