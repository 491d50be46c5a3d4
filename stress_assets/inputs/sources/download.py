"""What a source's module gets, and what it gives back."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.reading.sheets import Sheet

MONEY_UNITS = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
IDENTIFIERS = ("rssd", "lei", "permno", "ticker")
"""From the surest to the least sure: tickers change hands."""


@dataclass(frozen=True)
class Download:
    path: Path
    sheets: list[Sheet]
    money_unit: str
    companions: Sequence["Download"] = ()
    """All files of the same import."""
    blocks: list[Block] = field(default_factory=list)
    """Those that were read, so that their unreadable cells can be told."""

    def block(self, *headers: str, sheet: Sheet | None = None) -> Block | None:
        """The table with these headers, in the given sheet or the first that has one."""
        found = (Block.best(each, headers, len(headers)) for each in ([sheet] if sheet else self.sheets))
        return self.reading(block) if (block := next(filter(None, found), None)) else None

    def reading(self, block: Block) -> Block:
        self.blocks.append(block)
        return block

    def money(self, values: pd.Series, unit: str) -> pd.Series:
        """Money or share counts in `unit`, in the study's."""
        return scaled(values, MONEY_UNITS[unit] / MONEY_UNITS[self.money_unit])

    def money_note(self, unit: str) -> str:
        return f"money in {unit}" + (f", converted to {self.money_unit}" if unit != self.money_unit else "")


Inputs = Callable[[str], pd.DataFrame]
"""Gives an input table's rows as the import has left them so far."""


@dataclass
class Delivery:
    source: str
    units: str
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Rows of input tables. Their `bank_id` is the file's own label for the bank."""
    banks: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Indexed by those labels: what the file says of each bank, in the columns of the table `banks`."""
    left_out: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    bulk: bool = False
    """Whether the file lists a whole population, of which the study wants its own banks."""
    derive: Callable[["Delivery", Inputs], Mapping[str, pd.DataFrame]] | None = None
    """Gives further rows that rest on other files too, once all are merged. It may add notes."""

    def keep(self, rows: pd.DataFrame, wanted: pd.Series, why_not: str) -> pd.DataFrame:
        """The wanted rows. The others are counted, in words that follow their number."""
        self.left_out[why_not] += int((~wanted).sum())
        return rows[wanted]


def identities(labels: pd.Series, **facts: pd.Series | str | None) -> pd.DataFrame:
    """One row for each label, with the last that the file says of it."""
    return pd.DataFrame({"label": labels, **facts}).groupby("label", sort=False).last().astype("str")


def by_ticker(tickers: Collection[str], **facts: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({"ticker": list(tickers), **facts}, index=list(tickers), dtype="str")


def stacked(keys: pd.Series, columns: Mapping[str, pd.Series], key: str, value: str) -> pd.DataFrame:
    """A column per bank as a row per bank and key."""
    if not columns:
        raise InputError("It has no column of numbers.")
    parts = [pd.DataFrame({key: keys, "bank_id": bank, value: values}) for bank, values in columns.items()]
    return pd.concat(parts, ignore_index=True).dropna(subset=value)
