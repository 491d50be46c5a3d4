"""A workbook that the user has typed, with a sheet for each input table.

Nobody else will correct such a file, so a cell that cannot be read stops the import, and so does a bank that
its sheet of banks does not have.
"""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stress_assets.errors import InputError, closest, did_you_mean
from stress_assets.importing.drafts import Draft
from stress_assets.importing.matching import Register
from stress_assets.importing.sources import study_layout
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.inputs import canonical
from stress_assets.inputs.reading.sheets import Sheet, squeezed
from stress_assets.tables import INPUTS, Table
from stress_assets.text.wording import plural, tally

GUIDE = "Read me"
_BY_TITLE = {squeezed(name): table for name, table in INPUTS.items()}


def _key(table: Table) -> list[str]:
    return [column.name for column in table.key if column.default is None]


def is_typed(download: Download) -> bool:
    """Whether a sheet is named after a table and has its key. --as and --source say that it is not."""
    if download.options.target or download.options.source not in (None, "study"):
        return False
    tables = ((sheet, _BY_TITLE.get(squeezed(sheet.title))) for sheet in download.sheets)
    return any(table and download.afresh().block(*_key(table), sheet=sheet) for sheet, table in tables)


def tables_of(download: Download) -> list[Table]:
    """Those for which it has a sheet, with rows or without."""
    return [table for sheet in download.sheets if (table := _BY_TITLE.get(squeezed(sheet.title)))]


def _why_not(sheet: Sheet, table: Table | None) -> str | None:
    if not table:
        match = closest(sheet.title, INPUTS)
        return (
            f"the sheet is named after no table. Did you mean {match}?"
            if match
            else "sheets named after no table"
        )
    return "sheets without rows" if canonical.find_blocks([sheet], table)[0][0].body.empty else None


def split(download: Download) -> Iterator[Download | tuple[str, str]]:
    """Each sheet as a download of its own, the banks first, or else its name and why it is passed over."""
    for sheet in sorted(download.sheets, key=lambda each: squeezed(each.title) != "banks"):
        table = _BY_TITLE.get(squeezed(sheet.title))
        if why := _why_not(sheet, table):
            yield from [(sheet.title, why)] * (sheet.title != GUIDE)
        else:
            path = download.path.with_name(sheet.label)
            yield replace(download.afresh(), path=path, sheets=[sheet], table=table, workbook=download.path)


def read(download: Download, table: Table) -> Delivery:
    delivery = study_layout.read_as(download, table)
    (block,), label = download.blocks, download.path.name
    for position, cells in block.unread.items():
        if len(cells):
            raise InputError(
                f"{label} row {cells.index[0]}: '{cells.iloc[0]}' cannot be read as "
                f"{block.headers[position]}."
            )
    rows = canonical.parse_block(block, table)
    # A filing's other items may be in the study already, and a row of a list has no other source.
    needed = canonical.mandatory(table) if len(table.key) > 2 else _key(table)
    blank = rows.loc[rows.drop(columns=_key(table)).notna().any(axis=1), needed].isna().stack()
    for row, name in blank.index[blank][:1]:
        raise InputError(f"{label} row {row} has no {name}.")
    if table.name == "banks":
        delivery.banks["called"] = delivery.banks.index
    return delivery


def require_listed(register: Register, download: Download, delivery: Delivery) -> None:
    """For a workbook with a sheet of banks, in which any other id is a slip."""
    for label in delivery.banks.index:
        if label and not register.knows(label):
            hint = did_you_mean(label, register.facts)
            raise InputError(f"It has a bank '{label}', and the sheet banks does not. {hint}")


def replace_lists(draft: Draft, rows: pd.DataFrame) -> Iterator[str]:
    """Once a sheet's rows are merged. A bank's list of classes, borrowers or buckets on one day is a whole,
    in which a renamed row would count twice."""
    key = draft.table.key
    if len(key) > 2 and key[0].name == "period_end" and (gone := draft.drop_others(rows)):
        yield f"Removed {plural(gone, 'row')} that an earlier import gave for the same banks and days."


def tell_the_rest(draft: Draft, rows: pd.DataFrame) -> Iterator[str]:
    """What the study has beyond a sheet's rows may come from another file, and stays."""
    others, unmatched = draft.beyond(rows)
    if kept := tally({"row": others, "value": unmatched}):
        yield (
            f"For the same dates, the study keeps {kept} that this sheet lacks. If you meant to remove "
            f"{'them' if others + unmatched > 1 else 'that'}, do so in inputs/{draft.target.name}."
        )
