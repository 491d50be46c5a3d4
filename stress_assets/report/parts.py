"""What a report is made of. The page, the Word briefing, the workbook and the terminal each show these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import pandas as pd

from stress_assets.text.figures import ABSENT, number
from stress_assets.text.wording import sentences, single_stops

SHOWN = "Shown: the"
"""How a caption begins to say that only some banks are shown."""
NOTE = "note"
"""The column of a table's notes, which are phrases with semicolons between."""
UNEXPLAINED = "no value is stored"
"""Stands for the reason of an empty cell that was given none."""
MARKS = {"warning": "▲", "weak": "◐", "sound": "✓", "not judged": "·"}
"""A bank's standing in one view, from the worst. Their shapes differ, so that none needs its colour."""


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""
    """`lead` for a finding, `caution`, `small`, or `missing` for what stands in for a part without data."""
    kind = "text"

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", single_stops(self.text))


class Choice(NamedTuple):
    label: str
    traces: list[dict[str, Any]]
    bank_id: str | None = None


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    caption: str
    figure: dict[str, Any]
    """As Plotly takes it."""
    source: str
    """The tables that it is drawn from."""
    half: bool = False
    choices: Sequence[Choice] = ()
    """What the reader can pick. The figure shows the first."""
    kind = "chart"

    def __post_init__(self) -> None:
        object.__setattr__(self, "caption", single_stops(self.caption))

    def of(self, choice: Choice) -> "Chart":
        """The chart with this choice alone."""
        return replace(self, figure=self.figure | {"data": choice.traces}, choices=())


class Field(NamedTuple):
    header: str
    column: str
    digits: int | None = None
    """`None` for text."""
    signed: bool = False
    shown_as: str = ""
    """A column whose text stands in for the number, which still sorts the rows."""
    capital_ratio: bool = False
    """Whether it is one: at 0 or below there is no bank left for a ratio to describe."""
    why: str = ""
    """Why a cell is empty, as a phrase."""
    why_from: str = ""
    """A column that holds that phrase for each row. Where it has none, `why` holds."""
    picture: Literal["", "mark", "line"] = ""
    """A `mark` shows one of the `MARKS`, and a `line` the points of one, as SVG has them."""


class Cell(NamedTuple):
    text: str
    value: float | None = None
    why: str = ""
    """Why it is empty, if it is."""


def _is_absent(value: object) -> bool:
    return value is None or value is pd.NA or value != value


def _cells(rows: pd.DataFrame, shown: Field) -> list[Cell]:
    """None at all if the field has nothing to show."""
    values = rows[shown.column].tolist() if shown.column in rows else []
    if all(_is_absent(value) or value == "" for value in values):
        return []
    if shown.digits is None:
        return [Cell("" if _is_absent(value) else str(value)) for value in values]
    texts = rows[shown.shown_as].tolist() if shown.shown_as else []
    reasons = rows[shown.why_from].tolist() if shown.why_from else [""] * len(values)
    cells = []
    for place, (value, reason) in enumerate(zip(values, reasons, strict=True)):
        if _is_absent(value):
            cells.append(Cell(ABSENT, why=("" if _is_absent(reason) else reason) or shown.why or UNEXPLAINED))
        elif texts:
            cells.append(Cell(texts[place], float(value)))
        elif shown.capital_ratio and value <= 0:
            cells.append(Cell("exhausted", float(value)))
        else:
            cells.append(Cell(number(value, shown.digits, shown.signed), float(value)))
    return cells


def split_notes(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """Each row's own notes, and the phrases that all rows share."""
    phrases = [each.split("; ") if each else [] for each in notes]
    shared = [note for note in phrases[0] if all(note in each for each in phrases)] if phrases[1:] else []
    return ["; ".join(note for note in each if note not in shared) for each in phrases], shared


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    caption: str
    fields: list[Field]
    rows: list[list[Cell]]
    source: str
    """The tables that its figures are from."""
    half: bool = False
    bank_ids: Sequence[str] = field(default_factory=list)
    """The bank of each row, if the first column names banks."""
    listed: int | None = None
    """How many of the rows a page shows until the reader asks for others. By default, all."""
    kind = "grid"

    def __post_init__(self) -> None:
        object.__setattr__(self, "caption", single_stops(self.caption))

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        caption: str,
        rows: pd.DataFrame,
        fields: Sequence[Field],
        source: str,
        half: bool = False,
    ) -> "Grid":
        """A table of those fields that have anything to show. A note that all rows share is said once."""
        shown, columns = [], []
        for each in fields:
            cells = _cells(rows, each)
            if each.column == NOTE:
                own, shared = split_notes(cell.text for cell in cells)
                cells = [Cell(note) for note in own] if any(own) else []
                caption = sentences(caption, f"For every row: {'; '.join(shared)}." if shared else None)
            if cells:
                shown.append(each)
                columns.append(cells)
        by_row, ids = [list(row) for row in zip(*columns, strict=True)], rows.get("bank_id", rows.index)
        of_banks = bool(shown) and shown[0].column == "bank"
        return cls(name, title, caption, shown, by_row, source, half, ids.tolist() if of_banks else [])

    def by_bank(self, name: str, title: str) -> "list[tuple[str, Part]]":
        """A table whose first column names banks, as one table for each."""
        rows: dict[str, list[list[Cell]]] = {}
        for bank, cells in zip(self.bank_ids, self.rows, strict=True):
            rows.setdefault(bank, []).append(cells[1:])
        return [
            (bank, Grid(name, title, self.caption, self.fields[1:], own, self.source))
            for bank, own in rows.items()
        ]

    @property
    def leaves_banks_out(self) -> bool:
        return SHOWN in self.caption

    def footnotes(self) -> dict[str, str]:
        """For each reason why a cell is empty, the letter that marks it."""
        reasons = dict.fromkeys(cell.why for row in self.rows for cell in row if cell.why)
        return {why: chr(ord("a") + place % 26) * (1 + place // 26) for place, why in enumerate(reasons)}


Part = Text | Chart | Grid
