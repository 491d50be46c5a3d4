"""Importing as the tests do it."""

import io
import re
import shlex

import openpyxl
import pandas as pd

from stress_assets.inputs import canonical
from stress_assets.tables import INPUTS
from tests.driver import bankstress


def rows(study, name):
    """The table as a run reads it, by its key."""
    loaded = canonical.load(study.root / "inputs", INPUTS[name], study.study.settings.inputs)
    assert not loaded.notes and loaded.rows.unread.isna().all()
    found = loaded.rows.astype({column.name: str for column in INPUTS[name].key if column.kind == "date"})
    return found.set_index([column.name for column in INPUTS[name].key]).sort_index()


def take(study, content, *options, name="download.csv", fails=False):
    path = study.root.parent / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return study("import", path, *options, fails=fails)


def files(study):
    return {path.name: path.read_bytes() for path in (study.root / "inputs").rglob("*") if path.is_file()}


def suggested(output):
    return [shlex.split(each) for each in re.findall(r"`bankstress ([^`]*)`", output)]


def paste(output, which=0):
    return bankstress(*suggested(output)[which])


def type_into(path, **sheets):
    """As a user fills in the workbook's sheets, each from the text of a CSV file. Earlier rows are
    deleted."""
    book = openpyxl.load_workbook(path)
    for name, text in sheets.items():
        sheet, rows = book[name], pd.read_csv(io.StringIO(text), dtype={"bank_id": str})
        headers = [cell.value for cell in sheet[1]]
        sheet.delete_rows(2, sheet.max_row)
        for row, cells in enumerate(rows.to_dict("records"), 2):
            for column, value in ((column, value) for column, value in cells.items() if pd.notna(value)):
                typed = pd.Timestamp(value) if column in ("period_end", "date") else value
                sheet.cell(row, headers.index(column) + 1, typed)
    book.save(path)
