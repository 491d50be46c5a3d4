"""`bankstress sql`."""

import csv
import json
import sys

from stress_assets.cli.terminal import print_table
from stress_assets.files.spreadsheets import text_cell
from stress_assets.resources.querying import answer
from stress_assets.study import Study

_SIMULATED = "These results rest on simulated data."


def _cell(value: object) -> str:
    return "NULL" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def print_query(study: Study, query: str, style: str) -> None:
    names, rows = answer(study, query, lambda found: (found.columns, found.fetchall()))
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
