"""An input table while an import changes it. Cells are kept as text, so nothing the user typed is lost."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stress_assets.errors import InputError
from stress_assets.files import spreadsheets
from stress_assets.importing.record import Record, as_numbers, same
from stress_assets.inputs import canonical
from stress_assets.inputs.folder import files_of
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.sheets import read_sheets
from stress_assets.settings import InputSettings
from stress_assets.tables import Column, Table

_ROWS_AT_ONCE = 100_000
Edits = Literal["keep", "take_revised", "restore"]
"""What becomes of the user's own cells: all stay, those that the publisher has revised give way, or all
do."""


class Conflict(NamedTuple):
    """A cell that the user has typed, and for which the publisher has a new value."""

    row: str
    column: str
    own: str
    published: str


@dataclass(frozen=True)
class Merged:
    new_rows: int = 0
    new_values: int = 0
    """Empty cells filled in rows that were there."""
    revised_values: int = 0
    kept_values: int = 0
    """The user's own, which differ from the file's."""
    deleted_rows: int = 0
    """Those of the file that the user has deleted."""
    conflicts: tuple[Conflict, ...] = ()

    def __add__(self, other: "Merged") -> "Merged":
        return Merged(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def _written(values: pd.Series, column: Column) -> pd.Series:
    """Values as a clean file has them."""
    if column.kind in ("text", "quarter"):
        return values.astype("str")
    kind = pa.date32() if column.kind == "date" else pa.float64()
    text = pa.array(values, from_pandas=True).cast(kind).cast(pa.large_string())
    return pd.Series(pd.array(text, dtype="str"), values.index)


def _as_fields(cells: pd.Series) -> pd.Series:
    """The cells as they stand between the commas of a CSV file."""
    distinct = pa.array(cells, pa.large_string()).unique()
    if not pc.any(pc.match_substring_regex(distinct, r'^[=+@\t-]|[",\r\n]')).as_py():
        return cells
    cells = spreadsheets.as_text(cells)
    return cells.mask(cells.str.contains(r'[",\r\n]'), '"' + cells.str.replace('"', '""') + '"')


def _as_text(block: Block, table: Table) -> pd.DataFrame:
    """The block's cells: tidied where they can be read, and as typed where they cannot
    or are the user's own."""
    parsed = canonical.parse_block(block, table)
    if len(spilled := block.overflow()):
        raise InputError(
            f"{block.sheet.label} row {spilled.index[0]} has more cells than the header. Mend it first."
        )
    declared = {block.position(column.name): column for column in table.file_columns if column.name in block}
    cells = {}
    for position in block.body:
        if column := declared.get(position):
            cells[column.name] = _written(parsed[column.name], column).fillna(
                block.unread.get(position, pd.NA)
            )
        elif (values := block.text(position)).notna().any() or position < len(block.headers):
            header = block.headers[position] if position < len(block.headers) else ""
            cells[header if header and header not in cells else f"column_{position + 1}"] = values
    return pd.DataFrame(cells, dtype="str")


class Draft:
    def __init__(self, folder: Path, table: Table, settings: InputSettings, edits: Edits = "keep") -> None:
        self._edits, self.table, self.paths = edits, table, files_of(folder, table.name)
        self.target = folder / f"{table.name}.csv"
        found = [canonical.find_blocks(read_sheets(path, settings), table)[0] for path in self.paths]
        blocks = [block for each in found for block in each]
        parts = [_as_text(block, table) for block in blocks]
        self.cells = pd.concat(
            [pd.DataFrame(columns=canonical.mandatory(table), dtype="str"), *parts], ignore_index=True
        )
        self._order = [name for part in parts for name in part]
        self._before, self.erased = self.cells.copy(), False
        self.record = Record(folder, table, afresh=self.cells.empty)

    @property
    def changed(self) -> bool:
        return not self.cells.equals(self._before)

    def _keys(self, cells: pd.DataFrame) -> pd.MultiIndex:
        keys = cells.reindex(columns=[column.name for column in self.table.key]).astype("str")
        defaults = {
            column.name: str(column.default).removesuffix(".0")
            for column in self.table.key
            if column.default is not None
        }
        return pd.MultiIndex.from_frame(keys.fillna(defaults).fillna(""))

    def respell(self, banks: pd.Series) -> None:
        """Let rows whose bank is written in another case meet the imported ones. That alone is no change."""
        if "bank_id" in self.cells and not set(self.cells["bank_id"].unique().tolist()) <= set(
            banks.tolist()
        ):
            for cells in (self.cells, self._before):
                cells["bank_id"] = canonical.as_in_banks(cells["bank_id"], banks)

    def rows(self) -> pd.DataFrame:
        """The declared columns as values, for the rows with a whole key."""
        cells = self.cells.reindex(columns=[column.name for column in self.table.file_columns]).astype("str")
        for column in self.table.file_columns:
            if column.kind == "date":
                cells[column.name] = pd.to_datetime(cells[column.name], format="%Y-%m-%d", errors="coerce")
            elif column.kind in ("number", "integer"):
                cells[column.name] = as_numbers(cells[column.name])
        return cells.dropna(subset=[column.name for column in self.table.key if column.default is None])

    def without(self, column: str, rows: pd.DataFrame) -> pd.DataFrame:
        """Of the stored rows with the keys of these, those in which the column is empty."""
        empty = self.cells[self.cells[column].isna()]
        return empty[self._keys(empty).isin(self.as_cells(rows).index)]

    def deleted(self) -> pd.DataFrame:
        """The rows that were imported, and that the user has deleted since."""
        gone = self.record.cells[~self.record.cells.index.isin(self._keys(self.cells))]
        return gone.reset_index()

    def erase(self, columns: list[str], bank: str | None) -> None:
        """Empty these columns, for one bank or all, and drop the rows that this leaves without a value."""
        own = self.cells["bank_id"] == bank if bank else pd.Series(True, self.cells.index)
        self.cells.loc[own, columns] = None
        values = self.cells.drop(columns=[column.name for column in self.table.key], errors="ignore")
        emptied = own & values.isna().all(axis=1)
        self.record.forget(self._keys(self.cells[own]), columns)
        self.record.forget(self._keys(self.cells[emptied]))
        self.cells = self.cells[~emptied].reset_index(drop=True)
        self.erased = True

    def withdraw(self, keys: pd.DataFrame, columns: list[str]) -> None:
        """Empty what imports have put into these columns, in the rows with these keys."""
        if len(keys):
            withdrawn = self.as_cells(keys).index
            rows = self.cells[self._keys(self.cells).isin(withdrawn)]
            last = self._last_imported(rows)
            for name in self.cells.columns.intersection(columns):
                self.cells.loc[rows.index[same(rows[name], last[name])], name] = None
            self.record.forget(withdrawn, columns)

    def retract(self, lost: pd.DataFrame, keep: pd.MultiIndex) -> tuple[int, int]:
        """Empty the cells that still have the `lost` values, and drop the rows that this leaves without any,
        unless they are to `keep`. It gives the number of those rows, and of the values in others."""
        stored = self.cells[self._keys(self.cells).isin(lost.index)]
        keys, values = self._keys(stored), stored.drop(columns=lost.index.names, errors="ignore")
        last = lost.reindex(index=keys, columns=values.columns).astype("str").set_axis(values.index)
        hit = values.notna() & pd.DataFrame({name: same(values[name], last[name]) for name in values})
        gone = (hit | values.isna()).all(axis=1).to_numpy() & ~keys.isin(keep)
        for name in hit.columns[hit.any()]:
            self.cells.loc[hit.index[hit[name]], name] = None
            self.record.forget(keys[hit[name].to_numpy()], [name])
        self.record.forget(keys[gone])
        self.cells = self.cells.drop(stored.index[gone]).reset_index(drop=True)
        self.erased |= bool(gone.any() or hit.any(axis=None))
        return int(gone.sum()), int(hit[~gone].to_numpy().sum())

    def drop_others(self, rows: pd.DataFrame) -> int:
        """Drop the imported and unedited rows that share the first two parts of a key with these, and are
        none of them. It gives their number."""
        given, held = self.as_cells(rows).index, self._keys(self.cells)
        later = list(range(2, given.nlevels))
        others = self.cells[held.droplevel(later).isin(given.droplevel(later)) & ~held.isin(given)]
        last, key = self._last_imported(others), [column.name for column in self.table.key]
        unedited = pd.DataFrame({name: same(others[name], last[name]) for name in others.columns.drop(key)})
        gone = others[unedited.all(axis=1)]
        self.record.forget(self._keys(gone))
        self.cells = self.cells.drop(gone.index).reset_index(drop=True)
        self.erased |= len(gone) > 0
        return len(gone)

    def beyond(self, rows: pd.DataFrame) -> tuple[int, int]:
        """How many stored rows of the same days are none of these, and how many values these leave empty."""
        incoming = self.as_cells(rows)
        stored = self._of_the_same_days(incoming)
        held, names = self._keys(stored), stored.columns.intersection(rows.columns)
        is_given = held.isin(incoming.index)
        blank = incoming.reindex(index=held[is_given], columns=names).isna().to_numpy()
        return int((~is_given).sum()), int((stored.loc[is_given, names].notna().to_numpy() & blank).sum())

    def _last_imported(self, rows: pd.DataFrame) -> pd.DataFrame:
        last = self.record.cells.reindex(index=self._keys(rows), columns=self.cells.columns)
        return last.astype("str").set_axis(rows.index)

    def as_cells(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows as cells, by their keys."""
        given = [column for column in self.table.file_columns if column.name in rows]
        cells = pd.DataFrame({column.name: _written(rows[column.name], column) for column in given})
        return cells.dropna(axis=1, how="all").set_axis(self._keys(cells))

    def _of_the_same_days(self, incoming: pd.DataFrame) -> pd.DataFrame:
        """The stored rows that share the first part of a key with these. No other can be one of them."""
        first = self.table.key[0].name
        return self.cells[self.cells[first].isin(incoming.index.unique(first))]

    def revised_by(self, rows: pd.DataFrame) -> pd.Series:
        """Which of the rows have another value than the stored one."""
        if self.cells.empty:
            return pd.Series(False, rows.index)
        incoming = self.as_cells(rows)
        same_days = self._of_the_same_days(incoming)
        stored = same_days.set_axis(self._keys(same_days))
        stored = stored[~stored.index.duplicated()].reindex(index=incoming.index, columns=incoming.columns)
        differs = stored.notna() & incoming.notna() & (stored.astype("str") != incoming)
        return differs.any(axis=1).set_axis(rows.index)

    def _merge_column(
        self, old: pd.Series, new: pd.Series, last: pd.Series, keys: pd.MultiIndex
    ) -> tuple[Merged, pd.Series]:
        """Put in the `new` values, but not over the user's: the cells that differ from the `last` import.
        Also gives the cells whose conflict stays open."""
        differs = new.notna() & (old != new)
        own = differs.copy()
        own[differs] = ~same(old[differs], last[differs]) & ~same(old[differs], new[differs])
        revised = own.copy()
        revised[own] = ~same(last[own], new[own])
        kept = {"keep": own, "take_revised": own & ~revised, "restore": own & False}[self._edits]
        taken, conflicts = differs & ~kept, kept & revised
        self.erased |= bool((own & taken & old.notna()).any())
        self.cells.loc[taken.index[taken], old.name] = new[taken]
        told = tuple(
            Conflict(", ".join(reversed(key)), str(old.name), typed, published)
            for key, typed, published in zip(
                keys[conflicts.to_numpy()], old[conflicts].fillna("empty"), new[conflicts], strict=True
            )
        )
        filled = int((taken & old.isna()).sum())
        return Merged(0, filled, int(taken.sum()) - filled, int(kept.sum()), 0, told), conflicts

    def merge(self, rows: pd.DataFrame, *, revise: bool = True, deleted_too: bool = False) -> Merged:
        """Add rows with new keys, and put values into the rows that are there. An absent value erases
        nothing, and what the user has typed, emptied or deleted stays so."""
        incoming = self.as_cells(rows)
        for name in incoming.columns.difference(self.cells.columns):
            self.cells[name] = pd.Series(None, self.cells.index, "str")
        same_days = self._of_the_same_days(incoming)
        held, last = self._keys(same_days), self._last_imported(same_days)
        values = [column.name for column in self.table.values if column.name in incoming]
        matched, merged = incoming[values].reindex(held).set_axis(same_days.index), Merged()
        for name in values:
            new = matched[name] if revise else matched[name].where(same_days[name].isna())
            found, conflicts = self._merge_column(same_days[name], new, last[name], held)
            # An open conflict is told again, until the user or the flag settles it.
            matched[name], merged = new.mask(conflicts), merged + found
        added = incoming[~incoming.index.isin(held)]
        deleted = added.index.isin(self.record.cells.index) & (self._edits != "restore" and not deleted_too)
        added = added[~deleted]
        self.record.note(matched.set_axis(held)[held.isin(incoming.index) & ~held.duplicated()])
        self.record.note(added[values])
        if len(added) or merged.new_values or merged.revised_values:
            self.cells = pd.concat([self.cells, added], ignore_index=True).astype("str")
        else:
            self.cells = self.cells.loc[
                :, self.cells.notna().any() | self.cells.columns.isin(self._before.columns)
            ]
        return merged + Merged(len(added), deleted_rows=int(deleted.sum()))

    def _csv(self, cells: pd.DataFrame) -> bytes:
        declared = [column.name for column in self.table.file_columns]
        names = [name for name in dict.fromkeys([*self._order, *declared]) if name in cells]
        header = ",".join(_as_fields(pd.Series(names, dtype="str")))
        parts = [f"{header}\n".encode()]
        for start in range(0, len(cells), _ROWS_AT_ONCE):
            some = cells.iloc[start : start + _ROWS_AT_ONCE]
            fields = (pa.array(_as_fields(some[name].fillna("")), pa.large_string()) for name in names)
            lines = pc.binary_join_element_wise(*fields, pa.scalar(",", pa.large_string()))
            parts.append("\n".join([*lines.to_pylist(), ""]).encode())
        return b"".join(parts)

    def content(self) -> bytes:
        return self._csv(self.cells)

    def reshaped(self) -> list[Path]:
        """The files that the rewrite changes in more than their values: layout, formats, notes or name."""
        plain = self._csv(self._before)
        return [
            path for path in self.paths if self.erased or path != self.target or path.read_bytes() != plain
        ]
