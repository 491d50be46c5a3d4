"""`bankstress sql`."""

import csv
import json
import sys

import duckdb

from stress_assets.cli.terminal import print_table
from stress_assets.errors import StudyError
from stress_assets.resources.warehouse import Warehouse
from stress_assets.spreadsheets import text_cell
from stress_assets.study import Study

_SIMULATED = "These results rest on simulated data."


def _cell(value: object) -> str:
    return "NULL" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def print_query(study: Study, query: str, style: str) -> None:
    with Warehouse(study.warehouse, sealed=True).reading() as connection:
        try:
            found = connection.execute(query)
            names = [column[0] for column in found.description or []] if found else []
            rows = found.fetchall() if names else []
        except duckdb.Error as error:
            refused = isinstance(error, duckdb.PermissionException) or "read-only" in str(error)
            hint = "\n`bankstress sql` reads the warehouse and nothing else." if refused else ""
            raise StudyError(f"{error}{hint}") from None
    if style == "csv":
        lines = (
            [text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in [names, *rows]
        )
        csv.writer(sys.stdout, lineterminator="\n").writerows(lines)
    elif style == "json":
        print(json.dumps([dict(zip(names, row, strict=True)) for row in rows], default=str))
    else:
        numeric = [i for i in range(len(names)) if any(isinstance(row[i], int | float) for row in rows[:100])]
        print_table(names, ([_cell(value) for value in row] for row in rows), right=numeric)
    if study.settings.simulated:
        print(_SIMULATED, file=sys.stderr)
