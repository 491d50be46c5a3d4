"""The files of an export. Text in them stays text."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter
from pyarrow import csv, parquet
from xlsxwriter.exceptions import FileCreateError

from stress_assets.errors import StudyError
from stress_assets.export.rows import Rows
from stress_assets.files import spreadsheets
from stress_assets.files.saving import replacing
from stress_assets.tables.declaration import MONEY


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """As `replacing`, with a full disk as a message. xlsxwriter has an error of its own for it."""
    try:
        with replacing(path) as draft:
            yield draft
    except (OSError, FileCreateError) as error:
        # xlsxwriter leaves its archive open, which would fail once more when it is collected.
        with redirect_stderr(None):
            traceback.clear_frames(error.__traceback__)
            traceback.clear_frames((error.__context__ or error).__traceback__)
        raise StudyError(
            f"Could not write {path}: {error}. Check the disk's space and permissions."
        ) from None


def write_file(rows: Rows, path: Path, style: str, about: Sequence[str]) -> None:
    reader = rows.batches()
    with _writing(path) as draft:
        if style == "parquet":
            writer = parquet.ParquetWriter(
                draft, reader.schema.with_metadata({"bankstress": " ".join(about)})
            )
        else:
            writer = csv.CSVWriter(draft, reader.schema)
        with writer:
            for batch in reader:
                for index, column in enumerate(batch.schema):
                    if style == "csv" and pa.types.is_string(column.type):
                        text = spreadsheets.as_text(batch[index].to_pandas().astype("str"))
                        batch = batch.set_column(index, column, pa.array(text).cast(column.type))
                writer.write_batch(batch)


def write_workbook(
    path: Path,
    about: Sequence[str],
    contents: list[list[Any]],
    dictionary: pd.DataFrame,
    tables: Sequence[Rows],
    simulated: bool,
) -> None:
    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "use_zip64": True,
    }
    with _writing(path) as draft, xlsxwriter.Workbook(draft, options) as book:
        bold = book.add_format({"bold": True, "bg_color": "#F0F3F6", "bottom": 1})
        styles = {
            name: book.add_format({"num_format": code})
            for name, code in (("date", "yyyy-mm-dd"), ("money", "#,##0.0"), ("number", "0.0000"))
        }

        def sheet(name: str, widths: Sequence[int], formats: Sequence[Any] = ()) -> Any:
            page = book.add_worksheet(name)
            # xlsxwriter would take {=…} for an array formula, whatever its options say.
            page.add_write_handler(
                str, lambda page, row, column, *rest: page.write_string(row, column, *rest)
            )
            for index, width in enumerate(widths):
                page.set_column(index, index, width, formats[index] if formats else None)
            if simulated:
                page.set_header("&CSimulated data")
            return page

        page = sheet("About", [28, 12, 150])
        page.write_column(0, 0, about)
        for index, line in enumerate([["table", "rows", "description"], *contents], len(about) + 1):
            page.write_row(index, 0, line, bold if index == len(about) + 1 else None)
        page = sheet("Dictionary", [26, 28, 9, 16, 150])
        for index, line in enumerate([list(dictionary), *dictionary.to_numpy().tolist()]):
            page.write_row(index, 0, line, None if index else bold)
        page.freeze_panes(1, 0)
        for rows in tables:
            columns, count = rows.table.columns, 0
            formats = [styles.get("money" if column.unit == MONEY else column.kind) for column in columns]
            page = sheet(
                rows.table.name,
                [max(len(each.name) + 4, 30 if each.name == "name" else 14) for each in columns],
                formats,
            )
            page.write_row(0, 0, [column.name for column in columns], bold)
            for batch in rows.batches():
                for cells in zip(*(values.to_pylist() for values in batch.columns), strict=True):
                    count += 1
                    page.write_row(count, 0, cells)
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, count, len(columns) - 1)
