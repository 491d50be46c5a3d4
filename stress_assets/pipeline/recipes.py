"""How an asset is declared: a table, and a function whose arguments are what it is computed from."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pkgutil import resolve_name
from typing import Any, get_args

import pandas as pd

from stress_assets.models.section import Section
from stress_assets.settings import Settings
from stress_assets.tables import TABLES, Table
from stress_assets.text.quarters import shift

ALL_HISTORY = "0000Q1"

Reach = int | str
"""How far back a window goes: a number of quarters, or a fixed first quarter."""
Lookback = Mapping[str, Reach | Callable[[Settings], Reach]]
Tasks = Sequence[Callable[[], pd.DataFrame]]
"""Pure functions that together give a quarter's rows, and may run on any core or machine."""

Sections = Mapping[type[Section], Section]
"""Several sections of the settings as one argument, which is `Annotated` with a tuple of their classes."""

_BANKS_IN_A_TASK = 64


@dataclass(frozen=True)
class Recipe:
    table: Table
    function: Callable[..., Any]
    lookback: Lookback = field(default_factory=dict)
    over: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    """Tables that it depends on without reading their rows."""
    given: tuple[Callable[..., Any], ...] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    together: bool = False

    def __reduce__(self) -> tuple[Callable[[str], "Recipe"], tuple[str]]:
        """A worker gets its name, and imports it."""
        return resolve_name, (f"{self.function.__module__}:{self.function.__name__}",)

    @property
    def name(self) -> str:
        return self.table.name

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        signatures = map(inspect.signature, (*self.given, self.function))
        return {name: parameter for each in signatures for name, parameter in each.parameters.items()}

    @cached_property
    def heavy(self) -> bool:
        return inspect.signature(self.function).return_annotation is Tasks

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return tuple(name for name in self._parameters if name in TABLES)

    @cached_property
    def upstream(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.reads, *self.over, *self.after)))

    @cached_property
    def _sections(self) -> dict[str, type[Section]]:
        kinds = {name: parameter.annotation for name, parameter in self._parameters.items()}
        return {
            name: kind for name, kind in kinds.items() if isinstance(kind, type) and issubclass(kind, Section)
        }

    @cached_property
    def _groups(self) -> dict[str, tuple[type[Section], ...]]:
        kinds = {name: get_args(parameter.annotation) for name, parameter in self._parameters.items()}
        return {name: kind[1] for name, kind in kinds.items() if kind and kind[0] == Sections}

    def settings(self, settings: Settings) -> list[Section]:
        """The sections that the table rests on."""
        kinds = [*self._sections.values(), *(kind for group in self._groups.values() for kind in group)]
        return [settings.section(kind) for kind in dict.fromkeys(kinds)]

    def _settings_arguments(self, settings: Settings) -> dict[str, Section | Sections]:
        return {name: settings.section(kind) for name, kind in self._sections.items()} | {
            name: {kind: settings.section(kind) for kind in group} for name, group in self._groups.items()
        }

    def reach(self, upstream: str, settings: Settings) -> Reach:
        reach = self.lookback.get(upstream, 0)
        return reach(settings) if callable(reach) else reach

    def window_start(self, upstream: str, quarter: str, settings: Settings) -> str:
        reach = self.reach(upstream, settings)
        return shift(quarter, -reach) if isinstance(reach, int) else reach

    def call(self, frames: Mapping[str, pd.DataFrame], settings: Settings, **offered: object) -> Any:
        available = {**frames, **self._settings_arguments(settings), **offered}

        def apply(function: Callable[..., Any]) -> Any:
            return function(**{name: available[name] for name in inspect.signature(function).parameters})

        available |= {shared.__name__: apply(shared) for shared in self.given}
        return apply(self.function)


def quarterly_table(
    table: Table,
    *,
    over: str | tuple[str, ...] = (),
    lookback: Lookback | None = None,
    given: Callable[..., Any] | tuple[Callable[..., Any], ...] = (),
    columns: Mapping[str, Sequence[str]] | None = None,
    together: bool = False,
) -> Callable[[Callable[..., Any]], Recipe]:
    """Declare the function that computes one quarter of `table`.

    An argument named after a table gets that table's rows for the quarter and its `lookback`, and never a
    later row. One annotated with a section of the settings gets that section, and `quarter` the quarter.
    Where no table in `over` has a row in the quarter the result has none, and the function is not
    called. It returns a frame or, for heavy work, `Tasks`. `given` is a function of the same kind that
    several assets share: the argument named after it gets its result. `columns` names, beside its key,
    the only columns of a large table that are needed.

    With `together` it gets several quarters in a row at once, and each row that it returns has a `quarter` or
    a `date`. It must itself keep each quarter to its own windows.
    """
    tables = (over,) if isinstance(over, str) else over
    shared = given if isinstance(given, tuple) else (given,)
    return lambda function: Recipe(
        table, function, lookback or {}, tables, given=shared, columns=columns or {}, together=together
    )


def input_table(table: Table) -> Callable[[Callable[..., Any]], Recipe]:
    """Declare an input. Its function gets the files' `rows` and the other inputs that it names, and returns
    any further frames that the table's suite queries."""
    return lambda function: Recipe(table, function)


def by_banks(function: Callable[..., pd.DataFrame], rows: pd.DataFrame, *arguments: object) -> Tasks:
    """`function(rows, *arguments)` for a few banks at a time."""
    groups = pd.factorize(rows["bank_id"], sort=True)[0] // _BANKS_IN_A_TASK
    return [partial(function, part, *arguments) for _, part in rows.groupby(groups)]
