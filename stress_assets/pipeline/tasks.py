"""What a worker does: from the frames that some quarters rest on to their rows, ready for the gate."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.errors import did_you_mean
from stress_assets.pipeline.recipes import Recipe
from stress_assets.settings import Settings
from stress_assets.tables import TABLES, Table
from stress_assets.tables.frames import Contents, between, conform, contents, in_key_order, quarters_of

Frames = Mapping[str, pd.DataFrame]
Result = tuple[str, pd.DataFrame]
"""The first quarter that a function or one of its tasks was called for, and the rows that it gave."""


class Part(NamedTuple):
    """Whole quarters of a table, in its declared shape and in key order."""

    rows: pd.DataFrame
    contents: dict[str, Contents]
    headlines: dict[str, float]


def windows(recipe: Recipe, upstream: Frames, quarters: Sequence[str], settings: Settings) -> Frames:
    """The rows that these quarters may see."""
    return {
        name: between(frame, recipe.window_start(name, quarters[0], settings), quarters[-1])
        if name in TABLES and TABLES[name].quarterly
        else frame
        for name, frame in upstream.items()
    }


def _headlines(table: Table, rows: pd.DataFrame) -> dict[str, float]:
    if not table.headline or rows.empty:
        return {}
    statement = f"SELECT quarter, ({table.headline[1]})::DOUBLE AS headline FROM this GROUP BY 1"
    found = sql.evaluate(statement, this=rows[[name for name in table.names if name in statement]])
    pairs = zip(found["quarter"].tolist(), found["headline"].tolist(), strict=True)
    return {quarter: value for quarter, value in pairs if not pd.isna(value)}


def _require_declared(recipe: Recipe, frame: pd.DataFrame) -> None:
    declared = recipe.table.names
    for name in frame.columns:
        if name not in declared and name not in recipe.working_columns:
            raise KeyError(
                f"The model of {recipe.name} returns a column '{name}', which the table does not declare. "
                f"{did_you_mean(str(name), declared)}"
            )


def _joined(recipe: Recipe, results: Iterable[Result]) -> pd.DataFrame:
    """As one frame, in which each row has its quarter."""
    filled = [(quarter, rows) for quarter, rows in results if len(rows)]
    if not filled:
        return pd.DataFrame()
    quarters, frames = zip(*filled, strict=True)
    rows = pd.concat(frames)
    if not recipe.together:
        owners = np.repeat(np.arange(len(frames)), [len(each) for each in frames])
        return rows.assign(quarter=pd.array(quarters, dtype="str").take(owners))
    return rows if "quarter" in rows else rows.assign(quarter=quarters_of(rows["date"]))


def as_part(recipe: Recipe, results: Iterable[Result], quarters: Sequence[str]) -> Part:
    table, joined = recipe.table, _joined(recipe, results)
    _require_declared(recipe, joined)
    rows = in_key_order(conform(joined, table), table)
    return Part(rows, contents(rows, quarters), _headlines(table, rows))


def call(recipe: Recipe, upstream: Frames, quarters: Sequence[str], settings: Settings) -> Any:
    """The recipe's frame or tasks, for a single quarter or for those that it takes together."""
    frames = windows(recipe, upstream, quarters, settings)
    return recipe.call(frames, settings, quarter=quarters[0], quarters=quarters)


def compute(recipe: Recipe, upstream: Frames, quarters: Sequence[str], settings: Settings) -> Part:
    """Each quarter is computed from its own windows alone, so it comes out the same whichever others run
    with it, and cannot see a later row."""
    results: list[Result] = []
    for group in [quarters] if recipe.together else [[quarter] for quarter in quarters]:
        found = call(recipe, upstream, group, settings)
        frames = [task() for task in found] if recipe.returns_tasks else [found]
        results += [(group[0], rows) for rows in frames]
    return as_part(recipe, results, quarters)
