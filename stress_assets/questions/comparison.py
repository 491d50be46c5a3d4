"""What differs between two studies: their settings, their inputs, and the results that moved most."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Money, flat
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS, Table
from stress_assets.tables.declaration import MONEY
from stress_assets.tables.frames import empty
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed, plural

_HEADLINES = (
    "bank_outcomes",
    "watch_list",
    "deposit_runs",
    "failure_scores",
    "depletion_forecasts",
)
_MOVES_KEPT, _MOVES_SHOWN, _ROUNDING = 10, 24, 1e-9
_LEAST_MOVE = 1e-6
"""A smaller move, in itself or as a share of the value, is the solvers' noise."""
_MOVE = ["table", "quarter", "row", "column", "before", "after", "relative"]


@dataclass(frozen=True, repr=False)
class Comparison:
    """`before` is the first study's and `after` the second's, with money in the first's unit."""

    headings: tuple[str, str]
    settings: pd.DataFrame
    """Each `setting` that differs."""
    inputs: pd.DataFrame
    """Each input `table` that differs, with the rows `added`, `removed` and `changed`."""
    tables: pd.DataFrame
    """Each result `table` that differs, and the `quarters` in which it does."""
    results: pd.DataFrame
    """Of each such table's latest such quarter, each column's largest moves. `relative` is a move over its
    column's mean size, and 1 where a value came or went."""
    notes: list[str]
    share_quarters: bool = True
    """Without a quarter in common, no result was compared."""

    def _lines(self) -> Iterator[str]:
        yield " → ".join(self.headings)
        yield from self.notes
        yield "\nSettings: the same" if self.settings.empty else "\nSettings"
        for row in self.settings.itertuples():
            yield f"  {row.setting}: {_shown(row.before)} → {_shown(row.after)}"
        yield "\nInputs: the same" if self.inputs.empty else "\nInputs"
        for row in self.inputs.itertuples():
            counts = [
                f"{plural(getattr(row, what), 'row')} {what}"
                for what in ("added", "removed", "changed")
                if getattr(row, what)
            ]
            yield f"  {row.table}: {', '.join(counts)}" + (f" ({row.where})" if row.where else "")
        if not self.share_quarters:
            yield "\nResults: not compared, since the studies have results for no quarter in common"
            return
        yield "\nResults" + (
            ": the same" if self.tables.empty else f" that differ: {listed(list(self.tables['table']), 12)}"
        )
        moves = (
            self.results.groupby(["table", "column"], sort=False).head(2).groupby("table", sort=False).head(8)
        )
        for (table, quarter), rows in moves.head(_MOVES_SHOWN).groupby(["table", "quarter"], sort=False):
            yield f"\nMoved most in {table}, {quarter}"
            for row in rows.itertuples():
                yield f"  {row.row}: {row.column} {_shown(row.before)} → {_shown(row.after)}"

    def __repr__(self) -> str:
        return "\n".join(self._lines())


def _shown(value: object) -> str:
    if isinstance(value, float) and not np.isnan(value):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
    if value is None or value != value:
        return "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


class _Side:
    def __init__(self, study: Study, warehouse: Warehouse, scale: float) -> None:
        self.study, self._warehouse, self._scale, self.ledger = study, warehouse, scale, warehouse.ledger()
        span = Freshness(study, self.ledger).span
        computed = {quarter for name in RESULTS for quarter in self.ledger.quarters(name)}
        self.quarters = set(span.quarters if span else ()) & computed

    def digest(self, table: Table, quarter: str = "") -> tuple[str, float] | None:
        published = self.ledger.get(table.name, quarter)
        return (published.digest, self._scale) if published and published.row_count else None

    def rows(self, table: Table, quarters: list[str] | None) -> pd.DataFrame:
        rows = self._warehouse.table(table, quarters) if self.ledger.row_count(table.name) else empty(table)
        money = {each.name: rows[each.name] * self._scale for each in table.values if each.unit == MONEY}
        return rows.assign(**money).set_index(table.key_names)


def _aligned(sides: list[_Side], table: Table, quarters: list[str] | None) -> tuple[pd.DataFrame, ...]:
    """Both sides' rows on the keys of either, with a column `present`, and the cells that differ."""
    before, after = (side.rows(table, quarters).assign(present=1.0) for side in sides)
    before, after = before.align(after, axis=0)
    differs = ~(before.isna() & after.isna())
    for name, values in before.items():
        if values.dtype.kind == "f":
            differs[name] &= ~np.isclose(
                values, after[name], _ROUNDING, 1e-12 if table.is_input else _ROUNDING
            )
        else:
            differs[name] &= values.ne(after[name]).fillna(True).astype(bool)
    return before, after, differs


def _input_changes(sides: list[_Side], table: Table) -> Iterator[tuple[object, ...]]:
    if sides[0].digest(table) == sides[1].digest(table):
        return
    before, after, differs = _aligned(sides, table, None)
    changed = differs.any(axis=1) & ~differs["present"]
    if differs.any(axis=None):
        keys = differs.index[differs.any(axis=1)].to_frame()
        where = [
            listed(list(keys["bank_id"].unique()), 3) if "bank_id" in keys else "",
            describe(set(keys.get("quarter", ()))),
        ]
        where.append(listed(list(differs.columns[differs[changed].any()]), 3))
        yield (
            table.name,
            before["present"].isna().sum(),
            after["present"].isna().sum(),
            changed.sum(),
            "; ".join(filter(None, where)),
        )


def _moves(
    table: Table, quarter: str, before: pd.DataFrame, after: pd.DataFrame, differs: pd.DataFrame
) -> Iterator[tuple[object, ...]]:
    for name in (
        each.name for each in table.values if each.kind in ("number", "integer") and differs[each.name].any()
    ):
        old, new = (rows[name].astype(float) for rows in (before, after))
        relative = ((new - old).abs() / (pd.concat([old, new]).abs().mean() or 1)).fillna(1.0)
        flag = "feedback_no_estimate" if "with_feedback" in name else "no_estimate"
        doubts = [flag] if flag in after else []
        is_noise = np.isclose(old, new, _LEAST_MOVE, _LEAST_MOVE)
        for key, size in (
            relative[differs[name] & ~differs["present"] & ~is_noise].nlargest(_MOVES_KEPT).items()
        ):
            row = ", ".join(str(each).removesuffix(" 00:00:00") for each in key[1:])
            if doubts and any(rows.loc[key, doubts].fillna(False).any() for rows in (before, after)):
                row += " (no estimate)"
            yield table.name, quarter, row, name, old[key], new[key], size


def compare(one: Study, other: Study) -> Comparison:
    """As of each one's last run. Results are compared in the quarters that both cover."""
    units = [study.settings.section(Money).model_dump()["millions"] for study in (one, other)]
    with ExitStack() as held:
        # They are opened in one order, so that two comparisons cannot wait for each other.
        opened = {
            path: held.enter_context(Warehouse(path)) for path in sorted({one.warehouse, other.warehouse})
        }
        for warehouse in filter(Warehouse.exists, opened.values()):
            held.enter_context(warehouse.reading())
        first, second = opened[one.warehouse], opened[other.warehouse]
        return _compared([_Side(one, first, 1.0), _Side(other, second, units[0] / units[1])])


def _compared(sides: list[_Side]) -> Comparison:
    notes = []
    for side in sides:
        if not side.study.warehouse.exists() or outdated(side.study, side.ledger):
            state = "is stale or half-finished" if side.study.warehouse.exists() else "has not been run"
            notes.append(
                f"{side.study.title} {state}, so this may mislead. First {command('run', side.study.root)}."
            )
    for side, rest in (sides, sides[::-1]):
        if only := side.quarters - rest.quarters:
            notes.append(f"Only {side.study.title} has results for {describe(only)}.")
    values = [dict(flat(side.study.settings.model_dump())) for side in sides]
    settings = [
        (key, *pair)
        for key in values[0] | values[1]
        if (pair := [each.get(key) for each in values])[0] != pair[1]
    ]
    inputs = [row for table in INPUTS.values() for row in _input_changes(sides, table)]

    tables, moves, shared = [], list[tuple[object, ...]](), sorted(sides[0].quarters & sides[1].quarters)
    for table in RESULTS.values():
        if quarters := [
            each for each in shared if sides[0].digest(table, each) != sides[1].digest(table, each)
        ]:
            before, after, differs = _aligned(sides, table, quarters[-1:])
            if differs.any(axis=None):
                tables.append((table.name, describe(quarters)))
                moves += _moves(table, quarters[-1], before, after, differs)
    results = pd.DataFrame(moves, columns=_MOVE)
    order = results.assign(headline=results["table"].isin(_HEADLINES)).sort_values(
        ["headline", "relative"], ascending=False
    )
    return Comparison(
        (sides[0].study.heading, sides[1].study.heading),
        pd.DataFrame(settings, columns=["setting", "before", "after"], dtype=object),
        pd.DataFrame(inputs, columns=["table", "added", "removed", "changed", "where"]),
        pd.DataFrame(tables, columns=["table", "quarters"]),
        results.loc[order.index].reset_index(drop=True),
        notes,
        bool(shared),
    )
