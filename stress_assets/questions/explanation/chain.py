"""Steps that a reader can check with a calculator."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.inputs import as_of
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.tables import INPUTS, TABLES

_LEGEND = "N is the normal distribution, ln the natural logarithm and ^ a power."


def figure(value: float) -> str:
    return f"{value + 0.0:.9g}"


class Step(NamedTuple):
    section: str
    name: str
    value: float | None
    formula: str = ""
    calculation: str = ""
    """The formula with its values."""
    source: str = ""


@dataclass(frozen=True, repr=False)
class Explanation:
    heading: str
    steps: list[Step]
    fallbacks: list[str]

    def _lines(self) -> Iterator[str]:
        yield self.heading
        for index, step in enumerate(self.steps):
            if not index or step.section != self.steps[index - 1].section:
                yield f"\n{step.section}"
            source = f"  [{step.source}]" if step.source else ""
            if step.value is None:
                yield f"  {step.name}{source}"
            elif step.calculation:
                yield (
                    f"  {step.name} = {step.formula}{source}\n      = {step.calculation} = "
                    f"{figure(step.value)}"
                )
            else:
                yield f"  {step.name} = {figure(step.value)}{source}"
        yield "\nFallbacks, warnings and findings" + ("" if self.fallbacks else ": none")
        yield from (f"  {line}" for line in self.fallbacks)

    def __repr__(self) -> str:
        return "\n".join(self._lines())


@dataclass
class Chain:
    """One bank's steps as they are written. Results come from the warehouse, never from the formulas
    shown."""

    snapshot: Snapshot
    bank: str
    steps: list[Step] = field(default_factory=list)
    section: str = ""
    _stored: dict[tuple[str, str, str], pd.DataFrame] = field(default_factory=dict)
    _files: dict[str, dict[tuple[object, ...], tuple[int, str]]] = field(default_factory=dict)
    """By input and key, the row's number and its file."""

    @cached_property
    def legend(self) -> str:
        return f"Money is in {self.snapshot.money}. {_LEGEND}"

    def stored(self, table: str, quarter: str, since: str | None = None, **equal: object) -> pd.DataFrame:
        """The bank's rows of a table, warm-up included."""
        if (key := (table, since or quarter, quarter)) not in self._stored:
            warehouse, window = self.snapshot.warehouse, (TABLES[table], *key[1:])
            is_own = "bank_id" in TABLES[table].key_names
            self._stored[key] = warehouse.of_bank(*window, self.bank) if is_own else warehouse.window(*window)
        rows = self._stored[key]
        for name, value in equal.items():
            rows = rows[rows[name] == value]
        return rows.copy(deep=False)

    def place(self, table: str, rows: pd.DataFrame) -> str:
        """The file and the row numbers of these stored rows of an input."""
        key = INPUTS[table].key_names
        if table not in self._files:
            banks = self.snapshot.names.index.to_frame()
            read = as_of.load(self.snapshot.study, INPUTS[table], banks).rows[[*key, "file", "row"]]
            read = read[read["bank_id"] == self.bank] if "bank_id" in key else read
            self._files[table] = {
                tuple(each[:-2]): (each[-1], each[-2]) for each in read[::-1].itertuples(index=False)
            }
        places = self._files[table]
        found = sorted(
            places[each] for each in zip(*(rows[name] for name in key), strict=True) if each in places
        )
        if not found:
            return f"{table}, no longer in its file"
        (first, file), (last, _) = found[0], found[-1]
        return f"{file} row {first}" if first == last else f"{file}, {len(found)} rows from {first} to {last}"

    def _write(self, step: Step) -> None:
        """A step that two chains share is told once."""
        if step[1:] not in [each[1:] for each in self.steps]:
            self.steps.append(step)

    def say(self, text: str, source: str = "") -> None:
        self._write(Step(self.section, text, None, source=source))

    def given(self, name: str, value: float, source: str) -> float:
        self._write(Step(self.section, name, float(value), source=source))
        return float(value)

    def read(self, table: str, rows: pd.DataFrame, column: str) -> float:
        """The last of the rows' values in a column of an input, or NaN."""
        if not len(known := np.flatnonzero(rows[column].notna())):
            return float("nan")
        last = rows.iloc[known[-1] : known[-1] + 1]
        when = str(last[INPUTS[table].key[0].name].iloc[0]).removesuffix(" 00:00:00")
        return self.given(column, last[column].iloc[0], f"{self.place(table, last)}, {when}")

    def filed(self, column: str, quarter: str) -> float:
        """An item of the books in force at the quarter's end, or NaN."""
        if self.stored("quarter_end_balances", quarter)[column].isna().all():
            return float("nan")
        return self.read("balance_sheets", self.stored("balance_sheets", quarter, "0000Q1"), column)

    def work(self, name: str, value: float, formula: str, *source: str, **terms: float) -> float:
        """A step whose `formula` names its terms in braces."""
        numbers = {key: f"({figure(each)})" if each < 0 else figure(each) for key, each in terms.items()}
        words = formula.format(**{key: key for key in terms})
        self._write(Step(self.section, name, float(value), words, formula.format(**numbers), "".join(source)))
        return float(value)

    def add_up(self, name: str, value: float, formula: str, terms: list[str], source: str = "") -> float:
        self._write(Step(self.section, name, float(value), formula, " + ".join(terms) or "0", source))
        return float(value)
