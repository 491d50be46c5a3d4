"""The empty workbook of `init --workbook`: a sheet to type each input into, and one that explains them."""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from stress_assets.export.writers import writing
from stress_assets.importing.workbook import GUIDE
from stress_assets.inputs.own_workbook import FILE, note_as_imported
from stress_assets.study import Study
from stress_assets.tables import INPUTS, Column, Table
from stress_assets.tables.declaration import MONEY

_FIRST_SHEETS = (
    *("banks", "balance_sheets", "loan_books", "large_exposures", "capital_requirements", "scenarios"),
    *("loss_rates", "interbank_exposures"),
)
_FIRST_ITEMS = (
    *("total_assets", "book_equity", "cet1_capital", "rwa", "loans", "nonperforming_assets", "allowance"),
    *("deposits", "cash", "afs_fair_value", "htm_cost", "net_fx_position", "unhedged_fx_loans"),
    *("pre_provision_revenue", "provisions", "net_income", "tier1_capital", "uninsured_deposits"),
)
"""Those of a filing that the single shocks and a scenario use."""
_NOT_TYPED = ("rolled_from",)
_CELL_FORMATS = {"text": "@", "quarter": "@", "date": "yyyy-mm-dd"}
"""A spreadsheet would take the zeros off an id in any other format."""
_MOST_IN_A_HINT = 255
_LAST_ROW = 1_048_575


@cache
def _examples() -> dict[tuple[str, str], str]:
    lines = Path(__file__).with_name("examples.csv").read_text(encoding="utf-8").splitlines()
    return {(row["table"], row["column"]): row["example"] for row in csv.DictReader(lines)}


def example(table: Table, column: Column) -> str:
    return _examples().get((table.name, column.name)) or _examples()["", column.name]


def _in_order(names: tuple[str, ...], name: str) -> int:
    return names.index(name) if name in names else len(names)


def _columns(table: Table) -> list[Column]:
    first = _FIRST_ITEMS if table.name == "balance_sheets" else ()
    values = sorted(table.values, key=lambda column: _in_order(first, column.name))
    return [column for column in (*table.key, *values) if column.name not in _NOT_TYPED]


def _is_needed(table: Table, column: Column) -> bool:
    return column.required or (column in table.key and column.default is None)


def _unit(column: Column, money: str) -> str:
    kinds = {"date": "a date", "quarter": "a quarter", "text": "text", "integer": "a whole number"}
    return money if column.unit == MONEY else column.shown_unit or kinds.get(column.kind, "a number")


def _guide_rows(tables: list[Table], money: str) -> Iterator[tuple[list[str], bool]]:
    """Each with whether it heads a sheet's columns."""
    for table in tables:
        yield [table.name, "", "", "", table.description.replace("`", "")], True
        for column in _columns(table):
            needed, meaning = "needed" * _is_needed(table, column), column.description.replace("`", "")
            yield [column.name, needed, _unit(column, money), example(table, column), meaning], False


def _add_guide(book: xlsxwriter.Workbook, tables: list[Table], money: str) -> None:
    page = book.add_worksheet(GUIDE)
    plain = book.add_format({"text_wrap": True, "valign": "top"})
    heading = book.add_format({"text_wrap": True, "valign": "top", "bold": True, "bg_color": "#DDE7F0"})
    for index, width in enumerate((30, 9, 20, 22, 100)):
        page.set_column(index, index, width)
    opening = [
        "Type under the headings of the other sheets, and leave empty the sheets and columns that you have "
        "no figures for. Only banks is needed.",
        f"All money is in {money}, and a percentage is typed as 12.5. The examples are made up.",
        "Then save the workbook and give it to the command bankstress import.",
    ]
    page.write_column(0, 0, opening)
    page.write_row(
        4, 0, ["Sheet and column", "", "Unit", "Example", "Meaning"], book.add_format({"bold": True})
    )
    for row, (cells, is_heading) in enumerate(_guide_rows(tables, money), 5):
        page.write_row(row, 0, cells, heading if is_heading else plain)
        if is_heading:
            page.write_url(row, 0, f"internal:'{cells[0]}'!A2", heading, cells[0])
    page.freeze_panes(5, 0)


def _add_sheet(book: xlsxwriter.Workbook, table: Table, money: str) -> None:
    """The meaning of a column shows at its heading, and at any of its cells that is picked."""
    page: Any = book.add_worksheet(table.name)
    for index, column in enumerate(_columns(table)):
        cells = book.add_format({"num_format": _CELL_FORMATS.get(column.kind, "General")})
        page.set_column(index, index, max(len(column.name) + 3, len(example(table, column)) + 3, 12), cells)
        shade = "#FBE3B8" if _is_needed(table, column) else "#F0F3F6"
        page.write_string(
            0, index, column.name, book.add_format({"bold": True, "bg_color": shade, "bottom": 1})
        )
        meaning = column.description.replace("`", "")
        hint = f"Unit: {_unit(column, money)}. Example: {example(table, column)}. {meaning}"
        page.write_comment(0, index, hint, {"width": 300, "height": 40 + 17 * (len(hint) // 45)})
        page.data_validation(
            1, index, _LAST_ROW, index, {"validate": "any", "input_message": hint[:_MOST_IN_A_HINT]}
        )
    page.freeze_panes(1, min(len(table.key), 2))


def write_template(study: Study) -> Path | None:
    """`None` if the study has its workbook, which is then left alone."""
    if (path := study.root / FILE).exists():
        return None
    tables = sorted(INPUTS.values(), key=lambda table: _in_order(_FIRST_SHEETS, table.name))
    money = study.settings.money_in_words
    with writing(path) as draft, xlsxwriter.Workbook(draft) as book:
        _add_guide(book, tables, money)
        for table in tables:
            _add_sheet(book, table, money)
    note_as_imported(study)
    return path
