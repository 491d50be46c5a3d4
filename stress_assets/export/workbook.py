"""The sheets of a workbook. Text in them stays text."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter

from stress_assets.export.rows import Rows
from stress_assets.export.summary import Summary
from stress_assets.export.writers import writing
from stress_assets.report.parts import Cell, Field
from stress_assets.tables.declaration import MONEY
from stress_assets.tables.glossary import TERMS

_FORMATS: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "bg_color": "#F0F3F6", "bottom": 1},
    "long heading": {"bold": True, "bg_color": "#F0F3F6", "bottom": 1, "text_wrap": True},
    "title": {"bold": True, "font_size": 14},
    "prose": {"text_wrap": True, "valign": "top"},
    "word for a figure": {"align": "right", "valign": "top"},
    "date": {"num_format": "yyyy-mm-dd"},
    "money": {"num_format": "#,##0.0"},
    "number": {"num_format": "0.0000"},
    **{f"{digits} digits": {"num_format": f"#,##{0:.{digits}f}", "valign": "top"} for digits in range(3)},
}
_LINE_POINTS = 15
_DAYS_BEFORE_1970 = 25_569
"""A spreadsheet's date is a count of days."""


def _as_cells(values: pa.Array) -> list[Any]:
    if pa.types.is_date(values.type):
        return [
            None if day is None else day + _DAYS_BEFORE_1970 for day in values.cast(pa.int32()).to_pylist()
        ]
    return values.to_pylist()


def _fit_row(page: Any, row: int, texts: Sequence[str], widths: Sequence[int]) -> None:
    """Not every spreadsheet makes a row as high as its wrapped text."""
    lines = max(len(textwrap.wrap(text, width)) for text, width in zip(texts, widths, strict=True))
    page.set_row(row, _LINE_POINTS * max(lines, 1) + 3)


class Workbook:
    def __init__(self, book: xlsxwriter.Workbook, simulated: bool) -> None:
        self._book, self._simulated = book, simulated
        self._formats = {name: book.add_format(style) for name, style in _FORMATS.items()}

    def _sheet(self, name: str, widths: Sequence[float], formats: Sequence[str | None] = ()) -> Any:
        page = self._book.add_worksheet(name)
        # xlsxwriter would take {=…} for an array formula, whatever its options say.
        page.add_write_handler(str, lambda page, row, column, *rest: page.write_string(row, column, *rest))
        for index, width in enumerate(widths):
            page.set_column(index, index, width, self._formats.get(formats[index] or "") if formats else None)
        if self._simulated:
            page.set_header("&CSimulated data")
        return page

    def _write_lines(
        self, page: Any, first_row: int, heading: Sequence[str], lines: Iterable[Sequence[Any]]
    ) -> None:
        page.write_row(first_row, 0, heading, self._formats["heading"])
        for row, line in enumerate(lines, first_row + 1):
            page.write_row(row, 0, line)

    def _write_cell(self, page: Any, row: int, column: int, cell: Cell, field: Field) -> None:
        if field.digits is None:
            page.write_string(row, column, cell.text, self._formats["prose"])
        elif cell.value is not None and not any(map(str.isalpha, cell.text)):
            page.write_number(row, column, cell.value, self._formats[f"{field.digits} digits"])
        elif cell.value is not None:
            page.write_string(row, column, cell.text, self._formats["word for a figure"])

    def add_summary(self, summary: Summary, notes: Sequence[str]) -> None:
        grid, prose = summary.banks, self._formats["prose"]
        widths = [
            34,
            *(11 if each.picture else 48 if each.digits is None else 18 for each in grid.fields[1:]),
            14,
            60,
        ]
        page, text_columns = self._sheet("Summary", widths), min(8, len(widths))
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.write_string(0, 0, summary.title, self._formats["title"])
        sentences = [*notes, *summary.sentences, grid.caption]
        for row, sentence in enumerate(sentences, 1):
            _fit_row(page, row, [sentence], [sum(widths[:text_columns])])
            page.merge_range(row, 0, row, text_columns - 1, "", prose)
            page.write_string(row, 0, sentence, prose)
        top, last = len(sentences) + 2, len(grid.fields)
        headers = [*(each.header for each in grid.fields), "Id in the other sheets", "Why cells are empty"]
        _fit_row(page, top, headers, widths)
        page.write_row(top, 0, headers, self._formats["long heading"])
        for row, (bank, cells) in enumerate(zip(grid.bank_ids, grid.rows, strict=True), top + 1):
            for column, (cell, field) in enumerate(zip(cells, grid.fields, strict=True)):
                self._write_cell(page, row, column, cell, field)
            reasons = "; ".join(dict.fromkeys(cell.why for cell in cells if cell.why))
            _fit_row(page, row, [*(cell.text for cell in cells), bank, reasons], widths)
            page.write_row(row, last, [bank, reasons], prose)
        page.autofilter(top, 0, top + len(grid.rows), len(headers) - 1)
        page.repeat_rows(top)

    def add_about(
        self, about: Sequence[str], contents: list[list[Any]], dictionary: pd.DataFrame, with_glossary: bool
    ) -> None:
        page = self._sheet("About", [28, 12, 150])
        page.write_column(0, 0, about)
        self._write_lines(page, len(about) + 1, ["table", "rows", "description"], contents)
        if with_glossary:
            page = self._sheet("Glossary", [32, 110, 44], ["prose"] * 3)
            terms = ([term.name, term.definition, term.column] for term in TERMS)
            self._write_lines(page, 0, ["Term", "Meaning", "Sheet and column"], terms)
        page = self._sheet("Dictionary", [26, 28, 9, 16, 150])
        self._write_lines(page, 0, list(dictionary), dictionary.to_numpy().tolist())
        page.freeze_panes(1, 0)

    def add_table(self, rows: Rows, dictionary: pd.DataFrame) -> None:
        """A heading keeps its column's name, and has the column's meaning as a comment."""
        kinds = {each.name: "money" if each.unit == MONEY else each.kind for each in rows.table.columns}
        widths = [30 if name.endswith("name") else max(len(name) + 4, 14) for name in rows.names]
        page = self._sheet(rows.table.name, widths, [kinds.get(name) for name in rows.names])
        page.write_row(0, 0, rows.names, self._formats["heading"])
        for entry in dictionary[dictionary["table"] == rows.table.name].itertuples():
            meaning = f"{entry.description} Unit: {entry.unit}." if entry.unit else entry.description
            size = {"width": 300, "height": 40 + 17 * (len(meaning) // 45)}
            page.write_comment(0, rows.names.index(entry.column), meaning, size)
        # Most of a workbook's time is spent here, so each column's writer is chosen once.
        by_kind = {"text": page.write_string, "quarter": page.write_string, "flag": page.write_boolean}
        writers = [by_kind.get(kinds.get(name, "text"), page.write_number) for name in rows.names]
        count = 0
        for batch in rows.batches():
            for cells in zip(*map(_as_cells, batch.columns), strict=True):
                count += 1
                for column, value in enumerate(cells):
                    if value is not None:
                        writers[column](count, column, value)
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, count, len(rows.names) - 1)


@contextmanager
def workbook(path: Path, simulated: bool) -> Iterator[Workbook]:
    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "use_zip64": True,
    }
    with writing(path) as draft, xlsxwriter.Workbook(draft, options) as book:
        yield Workbook(book, simulated)
