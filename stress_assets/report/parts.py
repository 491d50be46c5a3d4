"""What a report is made of. The page's template shows each kind, and escapes all their text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

ABSENT = "–"


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""
    """`lead` for a finding, `caution`, or `missing` for what stands in for a part without data."""
    kind = "text"


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    caption: str
    figure: dict[str, Any]
    """As Plotly takes it."""
    half: bool = False
    choices: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """Other traces that the reader can pick, by label."""
    kind = "chart"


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


class Cell(NamedTuple):
    text: str
    value: float | None = None


def number(value: float, digits: int = 1, signed: bool = False) -> str:
    if pd.isna(value):
        return ABSENT
    rounded = round(value, digits) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{digits}f}".replace("-", "−")


def capital_ratio(value: float) -> str:
    return "exhausted" if value <= 0 else number(value)


def _cell(row: dict[str, Any], shown: Field) -> Cell:
    value = row[shown.column]
    if shown.digits is None:
        return Cell("" if pd.isna(value) else str(value))
    if pd.isna(value):
        return Cell(ABSENT)
    if shown.shown_as:
        return Cell(row[shown.shown_as], float(value))
    return Cell(
        capital_ratio(value) if shown.capital_ratio else number(value, shown.digits, shown.signed),
        float(value),
    )


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    caption: str
    fields: list[Field]
    rows: list[list[Cell]]
    half: bool = False
    kind = "grid"

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        caption: str,
        rows: pd.DataFrame,
        fields: Sequence[Field],
        half: bool = False,
    ) -> "Grid":
        """A table of those fields that have anything to show."""
        shown = [
            each
            for each in fields
            if each.column in rows and (rows[each.column].notna() & (rows[each.column] != "")).any()
        ]
        cells = [[_cell(row, each) for each in shown] for row in rows.to_dict("records")]
        return cls(name, title, caption, shown, cells, half)


def sentences(*each: str | None) -> str:
    """Those that are there, as one text."""
    return " ".join(filter(None, each))


Part = Text | Chart | Grid
