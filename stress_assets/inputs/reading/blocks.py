"""The table in a sheet: its header, the rows under it, and their cells as values."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from stress_assets.errors import AmbiguousError, InputError, did_you_mean
from stress_assets.inputs.reading import dates, numbers
from stress_assets.inputs.reading.sheets import HEADER_ROWS, Sheet, squeezed

_NOTE = re.compile(r"(sources?|notes?|quelle|footnote|disclaimer)\b|[*#©†]|\(?\d\) ", re.IGNORECASE)
_REMARKS = re.compile(r"(remark|comment|(foot)?note|source)s?|bemerkung(en)?|kommentar", re.IGNORECASE)
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|all banks):?", re.IGNORECASE)


def _is_footnote(cells: Sequence[str], width: int, after_gap: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if width > 1 and TOTAL.fullmatch(filled[0]) and not all(cells[:width]):
        return True
    if dates.looks_like_date(filled[0]) or any(
        re.fullmatch(r"[-+(]?[\d.,]+[%)]?", cell) for cell in filled[1:]
    ):
        return False
    prose = len(filled[0].split()) >= 3
    if width == 1:
        return bool(_NOTE.match(filled[0])) or (prose and after_gap)
    return bool(_NOTE.match(filled[0])) or (
        prose and (len(filled) == 1 or (after_gap and len(filled) < width))
    )


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    header_row: int
    headers: list[str]
    """As written, by position. Cells beyond the last have none."""
    body: pd.DataFrame
    footnotes: list[int] = field(default_factory=list)
    unread: dict[int, pd.Series] = field(default_factory=dict)
    """By position, the cells that were asked for and hold something, but not what they should."""
    taken: set[int] = field(default_factory=set)
    """The positions of the columns that were asked for."""

    @classmethod
    def under(cls, sheet: Sheet, row: int) -> "Block":
        """The rows below `row`, without rules of dashes, repeats of the header, and footnotes or totals at
        the end."""
        headers = sheet.cells.loc[row].tolist()
        while not headers[-1]:
            headers.pop()
        body = sheet.cells.loc[row + 1 :]
        first = next(index for index, header in enumerate(headers) if header)
        suspects = body[(body[first] == headers[first]) | body[first].str.startswith("--")]
        if len(suspects):
            shown = suspects.iloc[:, : min(len(headers), 10)]
            layout = [
                all(
                    cell == header or not cell.strip("-")
                    for cell, header in zip(cells, headers, strict=False)
                )
                for cells in shown.to_numpy()
            ]
            body = body.drop(suspects.index[layout])
        end = len(body)
        tail = body.index[-HEADER_ROWS:]
        gap = next(
            (after for before, after in zip(tail[-2::-1], tail[::-1], strict=False) if after > before + 1),
            None,
        )
        # A list of banks may fill nothing but its first column, and a name there is no footnote.
        width = int((body.head(1).to_numpy() != "").sum())
        while end > 1 and _is_footnote(
            body.iloc[end - 1].tolist(), width, gap is not None and body.index[end - 1] >= gap
        ):
            end -= 1
        return cls(sheet, row, headers, body.iloc[:end], list(body.index[end:]))

    @classmethod
    def best(cls, sheet: Sheet, names: Collection[str], least: int = 1) -> "Block | None":
        """The block under the first of the top rows that has the most of these
        headers, and at least so many."""
        wanted = {squeezed(name) for name in names}
        row = max(sheet.top, key=lambda row: len(wanted & sheet.top[row]))
        return cls.under(sheet, row) if len(wanted & sheet.top[row]) >= least else None

    @cached_property
    def titles(self) -> list[str]:
        """The cells above the header, but for those of a second header."""
        rows = self.sheet.cells.loc[: self.header_row - 1].to_numpy()
        return [cell for row in rows if (row != "").sum() <= 3 for cell in row if cell]

    def where(self, rows: pd.Series) -> "Block":
        return replace(self, body=self.body[rows])

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for index, header in enumerate(self.headers):
            positions.setdefault(squeezed(header), []).append(index)
        return positions

    def __contains__(self, name: str) -> bool:
        return squeezed(name) in self._positions

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self), None)

    def besides(self, column: str | int) -> list[tuple[int, str]]:
        """The positions and headers of all other columns."""
        position = self.position(column)
        return [(index, header) for index, header in enumerate(self.headers) if header and index != position]

    def position(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if column not in self:
            hint = did_you_mean(column, filter(None, self.headers))
            raise InputError(f"{self.sheet.label} has no column {column}. {hint}")
        first, *others = self._positions[squeezed(column)]
        if any(not self.body[other].equals(self.body[first]) for other in others):
            raise InputError(f"{self.sheet.label} has two columns called {column}. Remove or rename one.")
        return first

    def text(self, column: str | int) -> pd.Series:
        """The cells as written, but for the apostrophe that keeps a spreadsheet from computing one."""
        self.taken.add(self.position(column))
        cells = self.body[self.position(column)]
        if cells.str.startswith("'").any():
            cells = cells.str.replace(r"^'([=+@-])", r"\1", regex=True)
        return cells.where(cells != "")

    def labels(self, column: str | int) -> pd.Series:
        """Names of banks. Spellings that differ only in case or in their form of Unicode become the usual
        one."""
        cells = self.text(column)
        usual: dict[str, str] = {}
        spellings = {
            each: usual.setdefault(unicodedata.normalize("NFKC", each).casefold(), each)
            for each in cells.value_counts().index
        }
        return cells if len(usual) == len(spellings) else cells.map(spellings).astype("str")

    def digits(self, column: str | int) -> pd.Series:
        """Ids that are whole numbers, such as RSSD ids, without the marks that a number format adds."""
        cells = numbers.ascii_digits(self.text(column)).str.replace(r"[.,]00?$", "", regex=True)
        grouped = cells.str.fullmatch(r"\d{1,3}([^\w-]\d{3})+")
        return cells.mask(grouped, cells.str.replace(r"\D", "", regex=True))

    def holds_numbers(self, position: int) -> bool:
        """Whether it is no column of remarks: its header is not one's, and its cells are mostly numbers."""
        if _REMARKS.fullmatch(self.headers[position]):
            return False
        cells = self.body[position]
        filled = cells[cells != ""].head(1000)
        filled = filled[~numbers.is_nothing(filled)]
        return filled.empty or numbers.is_number(filled).mean() >= 0.5

    def numbers_under(self, besides: int, fits: Callable[[str], object]) -> dict[str, int]:
        """By header, the positions of the other columns of numbers. It is empty unless each header `fits`."""
        found = {}
        for position, header in self.besides(besides):
            if self.holds_numbers(position):
                if not fits(header):
                    return {}
                found[header] = position
        return found

    def _noting_unread(self, position: int, values: pd.Series) -> pd.Series:
        self.taken.add(position)
        failed = self.body[position][values.isna()]
        self.unread[position] = failed[~numbers.is_nothing(failed)] if len(failed) else failed
        return values

    def _ambiguous(self, position: int, row: int, ways: str, setting: str, *choices: str) -> AmbiguousError:
        place = f"{self.sheet.label} row {row}, column {self.headers[position] or position + 1}"
        return AmbiguousError(f"{place}: '{self.body.loc[row, position]}' {ways}.", setting, choices)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """What the sheet's columns show, taken together."""
        sample = self.body.head(5000)
        return numbers.winner(
            sum((numbers.votes(sample[position]) for position in sample.columns[:100]), Counter[str]())
        )

    def numbers(self, column: str | int, unit: str = "") -> pd.Series:
        position = self.position(column)

        def undecided(cells: pd.Series) -> str:
            # Where commas divide the cells, a point is a decimal point: that is what a clean file is.
            clean = self.sheet.delimiter in (",", "^") and not cells.str.contains(",").any()
            if mark := self._decimal_mark or ("." if clean else self.sheet.settings.decimal_mark):
                return mark
            ways = "may have a decimal mark or a thousands separator, and the file does not settle which"
            raise self._ambiguous(position, cells.index[0], ways, "decimal_mark", ".", ",")

        return self._noting_unread(position, numbers.parse_numbers(self.body[position], unit, undecided))

    def dates(self, column: str | int, usual_order: str | None = None) -> pd.Series:
        """`usual_order` is the one that the file's publisher writes."""
        position = self.position(column)
        cells = self.body[position]

        def undecided(text: str) -> str:
            orders = [order for order in dates.ORDERS if dates.in_order([text], order)]
            if order := usual_order or self.sheet.settings.date_order:
                return order
            ways = "may have the day or the month first, and the column does not settle which"
            raise self._ambiguous(position, (cells == text).idxmax(), ways, "date_order", *orders)

        days = dates.parse_dates(cells, undecided)
        if cells.head(50).str.contains(":", regex=False).any():
            days = self._at_the_exchange(position, days)
        return self._noting_unread(position, days)

    def _at_the_exchange(self, position: int, days: pd.Series) -> pd.Series:
        cells = self.body[position]
        local = dates.exchange_days(cells, days, self.sheet.settings.timezone)
        if local is None:
            ways = "is in UTC, and may be that day's close or the next day's start at the exchange"
            zones = ("America/New_York", "Europe/Berlin")
            raise self._ambiguous(position, days.first_valid_index(), ways, "timezone", *zones)
        if len(moved := cells[days.notna() & (local != days)]):
            note = (
                f"{self.sheet.label} has its times in UTC, so '{moved.iloc[0]}' was read as "
                f"{local[moved.index[0]]:%Y-%m-%d}, and so on."
            )
            if note not in self.sheet.notes:
                self.sheet.notes.append(note)
        return local

    def overflow(self) -> pd.Series:
        """Cells to the right of the header. An unquoted comma leaves them, and shifts the row's others."""
        spilled = [self.body[position] for position in self.body.columns[len(self.headers) :]]
        if not spilled or not self.sheet.delimiter:
            return pd.Series(dtype="str")
        found = [each[each != ""] for each in spilled]
        if (widths := self.sheet.widths) is not None:
            own = widths[self.body.index]
            found.append(
                pd.Series("an empty one", own.index[own > max(widths[self.header_row], own.median())])
            )
        cells = pd.concat(found)
        return cells[~cells.index.duplicated()]
