"""Finding the dates and the header in a table of no known layout."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Download
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.dates import looks_like_date
from stress_assets.inputs.reading.sheets import HEADER_ROWS, Sheet, squeezed
from stress_assets.text.wording import listed

_DATE_HEADERS = (
    "date",
    "dates",
    "observationdate",
    "periodend",
    "quarter",
    "datum",
    "day",
    "period",
    "exchangedate",
    "timestamp",
    "timeperiod",
    "timeperiodtimeperiodorrange",
    "time",
)
_ABOUT = ("currency", "ccy", "curr", "währung", "code", "ticker", "date", "name", "unit", "field")


class Dated(NamedTuple):
    block: Block
    when: int
    """The position of the dates."""
    about: dict[str, pd.Series]
    """Rows between the header and the numbers, such as one of currencies, by their squeezed label."""


def code_of(cell: str) -> str:
    """Statistical offices write a code with its label, as in `DE: Germany`."""
    return cell.partition(":")[0].strip()


def _is_date(cell: str) -> bool:
    """A bare number may be an Excel serial, but is more likely an amount."""
    return looks_like_date(cell) and not (cell.replace(".", "", 1).isdigit() and len(cell) != 8)


def _by_header(sheet: Sheet, column: str | None) -> tuple[int, int] | None:
    for name in _DATE_HEADERS:
        for row, cells in sheet.top.items():
            if name in cells and len(cells - {""}) > 1 and (not column or squeezed(column) in cells):
                return row, [squeezed(cell) for cell in sheet.cells.loc[row]].index(name)
    return None


def _by_first_date(sheet: Sheet, column: str | None) -> tuple[int, int] | None:
    """The header is the first of the fullest rows above the first date."""
    top = sheet.cells.head(HEADER_ROWS)
    for position in top.columns[:3]:
        dated = top[position].map(looks_like_date if position == 0 else _is_date)
        if (
            dated.any()
            and dated.loc[dated.idxmax() :].mean() > 0.7
            and len(above := top.loc[: dated.idxmax() - 1])
        ):
            named = [row for row in above.index if column and squeezed(column) in sheet.top[row]]
            return named[-1] if named else (above.drop(columns=position) != "").sum(axis=1).idxmax(), position
    return None


def _names_of_rows(labels: pd.DataFrame, column: str | None) -> int:
    """Of the columns before the dates, the one that holds --column, or else one that names each row."""
    holding = [at for at in labels if column and (labels[at].map(squeezed) == squeezed(column)).any()]
    unique = [at for at in labels if labels[at].is_unique and labels[at].ne("").all()]
    keys = [at for at in unique if labels[at].str.fullmatch(r"\w+([:.]\w+){2,}").all()]
    return int((holding or keys or unique or [0])[0])


def _turned(sheet: Sheet, column: str | None) -> Sheet | None:
    """The sheet with its rows as columns, if its dates run across."""
    for row, cells in sheet.cells.head(10).iterrows():
        filled = [cell for cell in cells.iloc[1:] if cell]
        if filled and sum(map(_is_date, filled)) > 0.6 * len(filled) and not _is_date(cells.iloc[0]):
            first, grid = int(cells.map(_is_date).argmax()), sheet.cells.loc[row:]
            names = _names_of_rows(grid.iloc[1:, :first], column)
            grid = grid.iloc[:, [names, *range(first, grid.shape[1])]].T
            grid = (
                grid.set_axis(range(grid.shape[1]), axis=1).set_axis([1, *grid.index[1:] + 1]).astype("str")
            )
            grid.loc[1, 0] = "date"
            return replace(
                sheet, cells=grid[(grid != "").any(axis=1)], label=f"{sheet.label} (turned)", widths=None
            )
    return None


def _in_sheet(sheet: Sheet, column: str | None) -> Dated | None:
    place = _by_header(sheet, column) or _by_first_date(sheet, column)
    across = place and sum(map(_is_date, sheet.cells.loc[place[0]])) > 0
    if (not place or across) and (turned := _turned(sheet, column)):
        sheet, place = turned, (1, 0)
    if not place:
        return None
    block, when = Block.under(sheet, place[0]), place[1]
    labels = block.body[when].head(10).map(squeezed)
    about = labels[labels.isin(_ABOUT)]
    rows = {label: block.body.loc[row] for row, label in about.items()}
    return Dated(block.where(~pd.Series(block.body.index.isin(about.index), block.body.index)), when, rows)


def find(download: Download, works: Callable[[Download], bool]) -> Dated:
    """`works` says whether a sheet can be read as the user asks, and so is worth suggesting."""
    found = {
        sheet.title: dated
        for sheet in download.sheets
        if (dated := _in_sheet(sheet, download.options.column))
    }
    if not found:
        raise InputError(
            "It has no dates, down a column under a header or across a row. Call their column date."
        )
    if len(found) > 1:
        usable = [
            sheet.title
            for sheet in download.sheets
            if sheet.title in found and works(replace(download.afresh(), sheets=[sheet]))
        ]
        if not usable:
            raise InputError(
                f"It has several sheets, and none can be read as {download.options.target} as it is. Name "
                f"one of {listed(list(found), 12)} with --sheet, to be told why."
            )
        choices = "\n".join(download.command(sheet=title) for title in usable)
        raise InputError(f"It has several sheets. Say which one to take:\n{choices}")
    (dated,) = found.values()
    download.reading(dated.block)
    return dated
