"""What a source's module gets, and what it gives back."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from stress_assets import limits
from stress_assets.errors import InputError
from stress_assets.importing.sources.options import MONEY_UNITS, Options
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.reading.sheets import Sheet
from stress_assets.inputs.series_notes import Series as Series
from stress_assets.tables import Table
from stress_assets.text.commands import command

IDENTIFIERS = ("rssd", "lei", "cert", "permno", "ticker")
"""From the surest to the least sure: tickers change hands."""
NUMERIC_IDS = ("rssd", "cert", "permno")


@dataclass(frozen=True)
class Download:
    path: Path
    sheets: list[Sheet]
    money_unit: str
    companions: Sequence["Download"] = ()
    """All files of the same import."""
    options: Options = field(default_factory=Options)
    typed_as: tuple[str, ...] = ()
    """The study and the file, as a command names them."""
    is_bank: Callable[[str], bool] = lambda label: False
    """Whether the study has a bank that is known so."""
    blocks: list[Block] = field(default_factory=list)
    """Those that were read, so that their unreadable cells and unread columns can be told."""
    decided: dict[str, str] = field(default_factory=dict)
    """Each of `DECISIONS` that the file called for, with its outcome and evidence."""
    currency: str | None = None
    """The study's, if it is set."""
    readers: Mapping[str, Sequence[Callable[..., Any]]] = field(default_factory=dict)
    table: Table | None = None
    """The one that it is named after, if it is a sheet of a typed workbook."""
    workbook: Path | None = None
    """That workbook."""

    def afresh(self) -> "Download":
        return replace(self, blocks=[], decided={})

    def block(self, *headers: str, sheet: Sheet | None = None) -> Block | None:
        """The table with these headers, in the given sheet or the first that has one."""
        found = (Block.best(each, headers, len(headers)) for each in ([sheet] if sheet else self.sheets))
        return self.reading(block) if (block := next(filter(None, found), None)) else None

    def reading(self, block: Block) -> Block:
        self.blocks.append(block)
        return block

    def command(self, **changes: Any) -> str:
        """The import of this file with these options changed, to paste."""
        return command("import", *self.typed_as, *replace(self.options, **changes).flags())

    def decide(self, name: str, found: Any, evidence: str) -> Any:
        """What the flag of that name says, or else what was `found`."""
        given = getattr(self.options, name)
        if given:
            outcome = f"{given}, by --{name.replace('_', '-')}"
        else:
            outcome = f"{found}, {evidence}" if found else evidence
        told = self.decided.get(name, "")
        self.decided[name] = told if outcome in told else "; ".join(filter(None, [told, outcome]))
        return given or found

    def unit(self, units: Mapping[str, float], usual: str, evidence: str = "as this source gives it") -> str:
        """The flag counts only where it names a unit of this kind."""
        if self.options.unit and self.options.unit not in units:
            return usual
        return self.decide("unit", usual, evidence)

    def counted(self, values: pd.Series, unit: str) -> pd.Series:
        """Amounts in `unit`, in the study's."""
        return scaled(values, MONEY_UNITS[unit] / MONEY_UNITS[self.money_unit])

    def money(self, values: pd.Series, usual_unit: str) -> pd.Series:
        """The same for money, whose unit the user may correct."""
        converted = f"as this source gives money; the study is in {self.money_unit}"
        return self.counted(values, self.unit(MONEY_UNITS, usual_unit, converted))


Inputs = Callable[[str], pd.DataFrame]
"""Gives an input table's rows as the import has left them so far."""


@dataclass
class Delivery:
    source: str
    units: str
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Rows of input tables. Their `bank_id` is the file's own label for the bank. Rows with money may
    say in a column `currency` what it is in."""
    banks: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Indexed by those labels: what the file says of each bank, in the columns of the table `banks`.
    `called` is a name that the file's own name gives it."""
    left_out: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    """By reason, the columns, tickers and sheets that were not taken."""
    series: dict[tuple[str, str], Series] = field(default_factory=dict)
    """By table and label, or for `market_indicators` by column. The label "" stands for all."""
    is_vintage: bool = False
    """Whether its macro history is a whole edition, which gives way to one that reaches further."""
    bulk: bool = False
    """Whether the file lists a whole population, of which the study wants its own banks."""
    derive: Callable[["Delivery", Inputs], Mapping[str, pd.DataFrame]] | None = None
    """Gives further rows that rest on other files too, once all are merged. It may add notes."""
    withdrawn: dict[str, tuple[pd.DataFrame, list[str]]] = field(default_factory=dict)
    """By table, the keys and the columns of derived values that `derive` has found not to hold."""
    warnings: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By cause, the `bank_id`, `period_end` and `detail` of filings. Those that are taken are named."""
    is_typed: bool = False
    """Whether it is the user's own table, and no publisher's."""
    lists_failures: bool = False
    """Whether its banks are all failed ones, which a study's bank must never be taken for by its name."""

    def warn(self, cause: str, filings: pd.DataFrame, details: Sequence[str] | None = None) -> None:
        if len(filings):
            self.warnings[cause] = filings[["bank_id", "period_end"]].assign(detail=details or "")

    def pass_over(self, what: str, why: str) -> None:
        if what not in self.passed_over.setdefault(why, []):
            self.passed_over[why].append(what)

    def series_of(self, table: str, key: str) -> Series:
        return self.series.get((table, key)) or self.series.get((table, ""), Series())

    def keep(self, rows: pd.DataFrame, wanted: pd.Series, why_not: str) -> pd.DataFrame:
        """The wanted rows. The others are counted, in words that follow their number."""
        self.left_out[why_not] += int((~wanted).sum())
        return rows[wanted]


def require_few_rows(count: int) -> None:
    if count > limits.IMPORTED_ROWS:
        raise InputError(
            f"It has {count:,} rows of one bank and day, past the limit of {limits.IMPORTED_ROWS:,} for an "
            "import. Keep only the banks and the years that you need."
        )


def identities(labels: pd.Series, **facts: pd.Series | str | None) -> pd.DataFrame:
    """One row for each label, with the last that the file says of it."""
    return pd.DataFrame({"label": labels, **facts}).groupby("label", sort=False).last().astype("str")


def by_ticker(tickers: Collection[str], **facts: Sequence[str | None]) -> pd.DataFrame:
    return pd.DataFrame({"ticker": list(tickers), **facts}, index=list(tickers), dtype="str")


def stacked(keys: pd.Series, columns: Mapping[str, pd.Series], key: str, value: str) -> pd.DataFrame:
    """A column per bank as a row per bank and key."""
    if not columns:
        raise InputError("It has no column of numbers.")
    parts = [pd.DataFrame({key: keys, "bank_id": bank, value: values}) for bank, values in columns.items()]
    return pd.concat(parts, ignore_index=True).dropna(subset=value)
