"""How an asset is declared: a table, and a function whose arguments are what it is computed from."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

import pandas as pd

from stress_assets.models.section import Section
from stress_assets.pipeline.arguments import Arguments, arguments_of, call_with
from stress_assets.settings import Settings
from stress_assets.tables import INPUTS, Table, declare
from stress_assets.text.quarters import shift

ALL_HISTORY = "0000Q1"
REJECTED = "rejected_rows"

Reach = int | str
"""How far back a window goes: a number of quarters, or a fixed first quarter."""
Lookback = Mapping[str, Reach | Callable[[Settings], Reach]]
Tasks = Sequence[Callable[[], pd.DataFrame]]
"""Pure functions that together give a quarter's rows, and may run on any core or machine."""

_BANKS_IN_A_TASK = 64


class Added(NamedTuple):
    """Rows that an input gets beyond those of its files, and by quarter the warnings that say so."""

    rows: pd.DataFrame
    notes: list[tuple[str, str]]


@dataclass(frozen=True)
class Recipe:
    """How one table is computed. `quarterly_table` explains the fields."""

    table: Table
    function: Callable[..., Any]
    lookback: Lookback = field(default_factory=dict)
    over: tuple[str, ...] = ()
    given: tuple[Callable[..., Any], ...] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    together: bool = False
    returns_tasks: bool = False
    working_columns: Collection[str] = ()
    pairs_of: str | None = None
    adds: Callable[..., Added | None] | None = None

    def __reduce__(self) -> tuple[Callable[[str], "Recipe"], tuple[str]]:
        """A worker gets its name, and imports it."""
        return resolve_name, (f"{self.function.__module__}:{self.function.__name__}",)

    def __post_init__(self) -> None:
        declare(self.table)
        if unread := {*self.lookback, *self.columns} - {*self.upstream}:
            raise TypeError(
                f"{self.name} sets a window on {', '.join(sorted(unread))}, which it does not read."
            )

    @property
    def name(self) -> str:
        return self.table.name

    @cached_property
    def arguments(self) -> Arguments:
        return arguments_of(self.function, (*self.given, *filter(None, [self.adds])))

    @property
    def reads(self) -> tuple[str, ...]:
        """The tables whose rows it gets."""
        return tuple(self.arguments.tables)

    @cached_property
    def upstream(self) -> tuple[str, ...]:
        """All tables that it depends on."""
        return tuple(dict.fromkeys((*self.reads, *self.over)))

    @cached_property
    def rejects(self) -> tuple[str, ...]:
        """The inputs whose quarantined rows it gets."""
        return tuple(name for name in self.upstream if name in INPUTS and REJECTED in self.arguments.others)

    def settings(self, settings: Settings) -> list[Section]:
        """The sections of the settings that it depends on."""
        return [settings.section(each) for each in self.arguments.section_classes]

    def reach(self, upstream: str, settings: Settings) -> Reach:
        reach = self.lookback.get(upstream, 0)
        return reach(settings) if callable(reach) else reach

    def window_start(self, upstream: str, quarter: str, settings: Settings) -> str:
        reach = self.reach(upstream, settings)
        return reach if isinstance(reach, str) else shift(quarter, -reach) if reach else quarter

    def call(self, frames: Mapping[str, pd.DataFrame], settings: Settings, **from_pipeline: object) -> Any:
        values = {**frames, **self.arguments.from_settings(settings), **from_pipeline}
        values.setdefault("quarters", [values.get("quarter")])
        for shared in self.given:
            values[shared.__name__] = call_with(shared, values)
        return call_with(self.function, values)

    def added(
        self, frames: Mapping[str, pd.DataFrame], settings: Settings, rows: pd.DataFrame
    ) -> Added | None:
        values = {**frames, **self.arguments.from_settings(settings), "rows": rows}
        return call_with(self.adds, values) if self.adds else None


def quarterly_table(
    table: Table,
    *,
    over: str | tuple[str, ...] = (),
    lookback: Lookback | None = None,
    given: Callable[..., Any] | tuple[Callable[..., Any], ...] = (),
    columns: Mapping[str, Sequence[str]] | None = None,
    together: bool = False,
    returns_tasks: bool = False,
    working_columns: Collection[str] = (),
    pairs_of: str | None = None,
) -> Callable[[Callable[..., Any]], Recipe]:
    """Declare the function that computes one quarter of `table`, and returns its rows as a frame.

    The function's arguments are what it is computed from, as `arguments` lists. It gets each table's rows
    of the quarter, and never a later row.

    - `over`: in a quarter in which none of these tables has a row, the result is empty, and the function
      is not called.
    - `lookback`: for a table, how many earlier quarters the function gets too.
    - `given`: functions that several recipes share. They take the same kinds of argument, and the results of
    those before them. - `columns`: for a large table, the only columns that are needed beside its key.
    - `together`: the function gets several quarters in a row at once. It must keep each to its own
      windows, and give each row a `quarter` or a `date`.
    - `returns_tasks`: the function returns `Tasks`, so that heavy work can be shared among cores.
    - `working_columns`: columns of the frame that are not stored. Any other that the table does not declare
      is an error, so that a misspelt one cannot pass as a column of NULLs.
    - `pairs_of`: a table for each pair of whose rows the result may have one. Fewer quarters then fit into
      memory at once.
    """
    return partial(
        Recipe,
        table,
        lookback=lookback or {},
        over=(over,) if isinstance(over, str) else over,
        given=given if isinstance(given, tuple) else (given,),
        columns=columns or {},
        together=together,
        returns_tasks=returns_tasks,
        working_columns=working_columns,
        pairs_of=pairs_of,
    )


def input_table(
    table: Table, adds: Callable[..., Added | None] | None = None
) -> Callable[[Callable[..., Any]], Recipe]:
    """Declare an input. Its function gets the files' `rows` and the other inputs that it names, and returns
    any further frames that the table's suite queries. `adds` gets the `rows` that passed the gate, and may
    give more."""
    return lambda function: Recipe(table, function, adds=adds)


def by_quarter(rows_of: Callable[[str], pd.DataFrame], quarters: Sequence[str]) -> pd.DataFrame:
    """The rows of each quarter in turn, for a function that takes them `together` to share some work."""
    frames = [rows.assign(quarter=quarter) for quarter in quarters if len(rows := rows_of(quarter))]
    return pd.concat(frames) if frames else pd.DataFrame()


def by_banks(function: Callable[..., pd.DataFrame], rows: pd.DataFrame, *arguments: object) -> Tasks:
    """`function(rows, *arguments)` for a few banks at a time."""
    places, banks = pd.factorize(rows["bank_id"], sort=True)
    if 0 < len(banks) <= _BANKS_IN_A_TASK:
        return [partial(function, rows, *arguments)]
    return [partial(function, part, *arguments) for _, part in rows.groupby(places // _BANKS_IN_A_TASK)]
