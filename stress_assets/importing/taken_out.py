"""What the user has taken out of the study's own workbook leaves the study too.

Otherwise a claim whose lender was corrected would count twice. Only the dates that a sheet still has are
touched, so that typing the next quarter over the last one loses no history.
"""

from pathlib import Path

import pandas as pd

from stress_assets.importing.drafts import Draft
from stress_assets.importing.record import Record
from stress_assets.tables import Table
from stress_assets.text.quarters import quarter_of
from stress_assets.text.wording import plural


def typed_before(folder: Path, table: Table) -> bool:
    return bool(Record(folder, table, afresh=True, kind="typed").paths)


def _dates(draft: Draft, rows: pd.DataFrame, filings: pd.DataFrame) -> list[str]:
    """Those for which the sheet speaks. One without rows speaks for the days of the workbook's filings,
    unless it is a time series."""
    first, *others = draft.table.key
    if len(rows):
        return list(draft.as_cells(rows).index.unique(first.name))
    days = filings["period_end"].unique() if others and len(filings) else []
    written = {"period_end": "{:%Y-%m-%d}".format, "quarter": quarter_of}.get(first.name)
    return [written(day) for day in days] if written else []


def take_out(folder: Path, draft: Draft, rows: pd.DataFrame, filings: pd.DataFrame) -> tuple[Record, str]:
    """`rows` are those of the draft's sheet, and are merged already. It gives the record of what that sheet
    has given, to be saved, and what to tell the user."""
    record = Record(folder, draft.table, afresh=False, kind="typed")
    now = draft.as_cells(rows) if len(rows) else record.cells.iloc[:0]
    before = record.cells[record.cells.index.isin(_dates(draft, rows, filings), level=0)]
    lost = before.where(now.reindex(index=before.index, columns=before.columns).isna())
    removed, emptied = draft.retract(lost, keep=now.index)
    record.replace(before.index, now)
    counts = ((removed, "row"), (emptied, "value"))
    what = " and ".join(plural(count, noun) for count, noun in counts if count)
    return record, what and f"Removed {what} that you have taken out of the sheet {draft.table.name}."
