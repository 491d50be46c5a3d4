"""Steps that a reader can check with a calculator."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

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
    _files: dict[str, pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def legend(self) -> str:
        return f"Money is in {self.snapshot.money}. {_LEGEND}"

    def stored(self, table: str, quarter: str, since: str | None = None, **equal: object) -> pd.DataFrame:
        """The bank's rows of a table, warm-up included."""
        wanted = equal | ({"bank_id": self.bank} if "bank_id" in TABLES[table].key_names else {})
        rows = self.snapshot.warehouse.window(TABLES[table], since or quarter, quarter)
        return rows[(rows[list(wanted)] == list(wanted.values())).all(axis=1)]

    def place(self, table: str, rows: pd.DataFrame) -> str:
        """The file and the row numbers of these stored rows of an input."""
        if table not in self._files:
            self._files[table] = as_of.load(
                self.snapshot.study, INPUTS[table], self.snapshot.names.index.to_frame()
            ).rows
        found = rows[INPUTS[table].key_names].merge(self._files[table]).sort_values("row")
        if found.empty:
            return f"{table}, no longer in its file"
        file, first, last = found["file"].iloc[0], found["row"].iloc[0], found["row"].iloc[-1]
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
        last = rows.dropna(subset=column).tail(1)
        if last.empty:
            return float("nan")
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
