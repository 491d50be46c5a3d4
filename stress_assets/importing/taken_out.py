"""What the user has taken out of the study's own workbook leaves the study too.

Otherwise a claim whose lender was corrected would count twice. But a row over which another quarter was typed
is history, and stays.
"""

from pathlib import Path

import pandas as pd

from stress_assets.importing.drafts import Draft
from stress_assets.importing.record import Record
from stress_assets.models.arrays import Flags
from stress_assets.tables import Table
from stress_assets.text.quarters import quarter_of
from stress_assets.text.wording import plural, tally


def typed_before(folder: Path, table: Table) -> bool:
    return bool(Record(folder, table, afresh=True, kind="typed").paths)


def _filed_dates(table: Table, filings: pd.DataFrame) -> list[str]:
    """Those of the workbook's filings, as the table writes them. A time series has none."""
    first, *others = table.key
    days = filings["period_end"].unique() if others and len(filings) else []
    written = {"period_end": "{:%Y-%m-%d}".format, "quarter": quarter_of}.get(first.name)
    return [written(day) for day in days] if written else []


def _is_taken_out(before: pd.MultiIndex, now: pd.MultiIndex) -> Flags:
    """Of a sheet's rows at the last import. The key's first part is a date, and its second a bank or a
    scenario."""
    dates, had = before.get_level_values(0), now.unique(0)
    # Rows after the last date that the sheet has kept were dated wrongly.
    too_late = (dates > had.max()) & (had.max() in dates) & (before.names[0] in ("period_end", "quarter"))
    if before.nlevels == 1:
        return dates.isin(had) | too_late
    old, new = (each.droplevel(list(range(2, each.nlevels))) for each in (before, now))
    arrivals = new[~new.isin(old)].to_frame(index=False)
    latest = arrivals.groupby(new.names[1])[new.names[0]].max().reindex(old.get_level_values(1))
    typed_over = ~old.isin(new) & (latest.fillna("").to_numpy() > dates.to_numpy())
    return (dates.isin(had) & ~typed_over) | too_late


def take_out(
    folder: Path, draft: Draft, rows: pd.DataFrame, filings: pd.DataFrame
) -> tuple[Record, list[str]]:
    """`rows` are those of the draft's sheet, and are merged already. It gives the record of what that sheet
    has given, to be saved, and what to tell the user."""
    table, record = draft.table, Record(folder, draft.table, afresh=False, kind="typed")
    before, now = record.cells, draft.as_cells(rows) if len(rows) else record.cells.iloc[:0]
    taken_out = (
        _is_taken_out(before.index, now.index)
        if len(rows)
        else before.index.isin(_filed_dates(table, filings), level=0)
    )
    lost = before.where(now.reindex(index=before.index, columns=before.columns).isna())
    removed, emptied = draft.retract(lost[taken_out], keep=now.index)
    record.replace(now)
    told = []
    if what := tally({"row": removed, "value": emptied}):
        told.append(f"Removed {what} that you have taken out of the sheet {table.name}.")
    if kept := int((~taken_out & ~before.index.isin(now.index)).sum()):
        told.append(
            f"The study keeps {plural(kept, 'row')} that the sheet {table.name} no longer has. Any that you "
            f"do not want as history, delete in inputs/{draft.target.name}."
        )
    return record, told
