"""How a table is declared. Its DDL, Dagster schema, basic expectations and documentation follow."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

Kind = Literal["text", "number", "integer", "flag", "date", "quarter"]

_SQL_TYPES = {
    "text": "VARCHAR",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "flag": "BOOLEAN",
    "date": "DATE",
    "quarter": "VARCHAR",
}
MONEY = "money"


@dataclass(frozen=True)
class Column:
    name: str
    description: str
    kind: Kind = "number"
    unit: str = ""
    """Left empty where the name carries it (`_pct`, `_bp`) or there is none."""
    required: bool = False
    """An input file must have the column; a result must fill it wherever the status promises values."""
    default: float | str | None = None

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES[self.kind]

    @property
    def shown_unit(self) -> str:
        return self.unit or {"pct": "percent", "bp": "basis points"}.get(self.name.rpartition("_")[2], "")

    @property
    def needed(self) -> "Column":
        return replace(self, required=True)


QUARTER = Column("quarter", "Calendar quarter, as 2008Q3.", "quarter")
JUMP_OFF = Column("quarter", "The jump-off quarter of the stress test.", "quarter")
DATE = Column("date", "The day.", "date")
BANK = Column("bank_id", "The bank, as in `banks`.", "text")
SCENARIO = Column("scenario", "The scenario's name; `baseline` is the unstressed one.", "text")
STEP = Column("step", "Quarters after the jump-off.", "integer")

FEW_BANKS = {
    "few_banks": "It takes the study's banks for the banking system, and they are too few for that. If they "
    "are the whole system, lower min_banks under [system]."
}

Need = tuple[str, ...]
"""Inputs, as `table` or `table.column`, any one of which will do."""


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    stage: str
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    statuses: Mapping[str, str] = field(default_factory=dict)
    """The statuses of rows that have their values, with their meanings."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """The statuses of rows whose values are NULL, with their causes."""
    needs: tuple[Need, ...] = ()
    parts: Mapping[str, tuple[Need, ...]] = field(default_factory=dict)
    """Parts of the table that need more than the whole does, by what they are called in a sentence."""
    headline: tuple[str, str] | None = None
    """A label and an SQL aggregate: the number that the UI plots for each quarter."""
    notable: str | None = None
    """SQL that orders the rows from those that matter most, for the UI's preview."""
    suite_file: Path | None = None
    """A plug-in's expectations. Those of a built-in table are in `expectations/`."""
    quarterly: bool = True
    empty_is_good: bool = False
    from_other_banks: Collection[str] | Literal["all"] = ()
    """The columns of a bank's rows that depend on which other banks the study has."""

    @property
    def is_input(self) -> bool:
        return self.stage == "inputs"

    @property
    def file_columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def money_names(self) -> list[str]:
        """The columns that are in the study's currency: amounts and prices."""
        return [column.name for column in self.values if column.unit in (MONEY, "currency")]

    @property
    def key_names(self) -> list[str]:
        names = [column.name for column in self.key]
        return ["quarter", *names] if self.quarterly and "quarter" not in names else names

    @property
    def all_statuses(self) -> dict[str, str]:
        return {"ok": "Computed.", **self.statuses, **self.failures} if self.statuses or self.failures else {}

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The stored columns, in order."""
        quarter = (QUARTER,) if len(self.key_names) > len(self.key) else ()
        status = Column("status", "`ok`, or what is special about the row or why it has no value.", "text")
        return (*quarter, *self.key, *self.values, *((status,) if self.all_statuses else ()))

    def ddl(self, schema: str) -> str:
        columns = ", ".join(f'"{column.name}" {column.sql_type}' for column in self.columns)
        return f"CREATE TABLE IF NOT EXISTS {schema}.{self.name} ({columns})"


def _either(need: Need) -> str:
    """`a.x or y` for two columns of one table."""
    table, dot, _ = need[0].partition(".")
    return " or ".join([need[0], *(name.removeprefix(table + dot) if dot else name for name in need[1:])])


def unmet(needs: tuple[Need, ...], available: Collection[str]) -> list[Need]:
    """The needs that none of the available input tables and `table.column`s meets."""
    return [need for need in needs if not any(name in available for name in need)]


def lacking(needs: tuple[Need, ...], available: Collection[str]) -> str:
    """The same in words."""
    open_needs = unmet(needs, available)
    whole_tables = {need[0] for need in open_needs if len(need) == 1 and "." not in need[0]}
    return ", and without ".join(
        _either(need)
        for need in open_needs
        if not all("." in name and name.partition(".")[0] in whole_tables for name in need)
    )
