"""A sweep's two files: its page, and the table of every bank at every point."""

from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from stress_assets.errors import StudyError
from stress_assets.export.writers import writing
from stress_assets.files import spreadsheets
from stress_assets.report.page.rendering import render_sweep
from stress_assets.snapshot.swept import Sweep
from stress_assets.study import Study


def require_place(study: Study, page: Path) -> None:
    if page.suffix.lower() != ".html":
        raise StudyError(f"A sweep is written as NAME.html, with NAME.csv beside it, and not as {page.name}.")
    if page.resolve().is_relative_to(study.inputs.resolve()):
        raise StudyError("A sweep's table does not belong in inputs/. Choose another place.")


def write_sweep(study: Study, sweep: Sweep, page: Path) -> None:
    with writing(page) as draft:
        draft.write_text(render_sweep(study, sweep), encoding="utf-8")
    rows = sweep.lowest
    texts = rows.select_dtypes("category")
    rows = rows.assign(**{name: cells.map(spreadsheets.text_cell) for name, cells in texts.items()})
    with writing(page.with_suffix(".csv")) as draft:
        simulated = {"simulated": True} if study.settings.simulated else {}
        csv.write_csv(pa.Table.from_pandas(rows.assign(**simulated), preserve_index=False), draft)
