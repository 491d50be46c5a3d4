"""An input table while an import changes it. Cells are kept as text, so nothing the user typed is lost."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa

from stress_assets.errors import InputError
from stress_assets.files import spreadsheets
from stress_assets.inputs import canonical
from stress_assets.inputs.folder import files_of
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.sheets import read_sheets
from stress_assets.settings import InputSettings
from stress_assets.tables import Column, Table


@dataclass(frozen=True)
class Merged:
    new_rows: int = 0
    new_values: int = 0
    """Empty cells filled in rows that were there."""
    revised_values: int = 0

    def __add__(self, other: "Merged") -> "Merged":
        return Merged(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def _written(values: pd.Series, column: Column) -> pd.Series:
    """Values as a clean file has them."""
    if column.kind in ("text", "quarter"):
        return values.astype("str")
    kind = pa.date32() if column.kind == "date" else pa.float64()
    text = pa.array(values, from_pandas=True).cast(kind).cast(pa.large_string()).to_pandas()
    return text.set_axis(values.index).astype("str")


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
    def __init__(self, folder: Path, table: Table, settings: InputSettings) -> None:
        self.table, self.paths = table, files_of(folder, table.name)
        self.target = folder / f"{table.name}.csv"
        found = [canonical.find_blocks(read_sheets(path, settings), table)[0] for path in self.paths]
        blocks = [block for each in found for block in each]
        parts = [_as_text(block, table) for block in blocks]
        self.cells = pd.concat(
            [pd.DataFrame(columns=canonical.mandatory(table), dtype="str"), *parts], ignore_index=True
        )
        self._order = [name for part in parts for name in part]
        self._before, self.erased = self.cells.copy(), False

    @property
    def changed(self) -> bool:
        return not self.cells.equals(self._before)

    def _keys(self, cells: pd.DataFrame) -> pd.MultiIndex:
        keys = cells.reindex(columns=[column.name for column in self.table.key]).astype("str")
        defaults = {
            column.name: f"{column.default:g}" for column in self.table.key if column.default is not None
        }
        return pd.MultiIndex.from_frame(keys.fillna(defaults).fillna(""))

    def respell(self, banks: pd.Series) -> None:
        """Let rows whose bank is written in another case meet the imported ones. That alone is no change."""
        if "bank_id" in self.cells:
            for cells in (self.cells, self._before):
                cells["bank_id"] = canonical.as_in_banks(cells["bank_id"], banks)

    def rows(self) -> pd.DataFrame:
        """The declared columns as values, for the rows with a whole key."""
        cells = self.cells.reindex(columns=[column.name for column in self.table.file_columns]).astype("str")
        for column in self.table.file_columns:
            if column.kind == "date":
                cells[column.name] = pd.to_datetime(cells[column.name], format="%Y-%m-%d", errors="coerce")
            elif column.kind in ("number", "integer"):
                cells[column.name] = pd.to_numeric(cells[column.name], errors="coerce").astype(float)
        return cells.dropna(subset=[column.name for column in self.table.key if column.default is None])

    def erase(self, columns: list[str], bank: str | None) -> None:
        """Empty these columns, for one bank or all, and drop the rows that this leaves without a value."""
        own = self.cells["bank_id"] == bank if bank else pd.Series(True, self.cells.index)
        self.cells.loc[own, columns] = None
        values = self.cells.drop(columns=[column.name for column in self.table.key], errors="ignore")
        self.cells = self.cells[~own | values.notna().any(axis=1)].reset_index(drop=True)
        self.erased = True

    def withdraw(self, keys: pd.DataFrame, columns: list[str]) -> None:
        """Empty these columns in the rows with these keys."""
        if len(keys):
            own = self._keys(self.cells).isin(self._incoming(keys).index)
            self.cells.loc[own, self.cells.columns.intersection(columns)] = None

    def _incoming(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows as cells, by their keys."""
        given = [column for column in self.table.file_columns if column.name in rows]
        cells = pd.DataFrame({column.name: _written(rows[column.name], column) for column in given})
        return cells.dropna(axis=1, how="all").set_axis(self._keys(cells))

    def merge(self, rows: pd.DataFrame, *, revise: bool = True) -> Merged:
        """Add rows with new keys, and put values into the rows that are there.
        An absent value erases nothing."""
        incoming = self._incoming(rows)
        for name in incoming.columns.difference(self.cells.columns):
            self.cells[name] = pd.Series(None, self.cells.index, "str")
        held = self._keys(self.cells)
        matched = incoming.reindex(held).set_axis(self.cells.index)
        filled = revised = 0
        for name in (column.name for column in self.table.values if column.name in incoming):
            old, new = self.cells[name], matched[name]
            new = new if revise else old.fillna(new)
            filled += int((old.isna() & new.notna()).sum())
            revised += int((old.notna() & new.notna() & (old != new)).sum())
            self.cells[name] = new.fillna(old)
        added = incoming[~incoming.index.isin(held)]
        if len(added) or filled or revised:
            self.cells = pd.concat([self.cells, added], ignore_index=True).astype("str")
        else:
            self.cells = self.cells.loc[
                :, self.cells.notna().any() | self.cells.columns.isin(self._before.columns)
            ]
        return Merged(len(added), filled, revised)

    def _csv(self, cells: pd.DataFrame) -> bytes:
        declared = [column.name for column in self.table.file_columns]
        names = [name for name in dict.fromkeys([*self._order, *declared]) if name in cells]
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(spreadsheets.as_text(pd.Series(names)))
        writer.writerows(
            zip(*(spreadsheets.as_text(cells[name].fillna("")).tolist() for name in names), strict=True)
        )
        return text.getvalue().encode()

    def content(self) -> bytes:
        return self._csv(self.cells)

    def reshaped(self) -> list[Path]:
        """The files that the rewrite changes in more than their values: layout, formats, notes or name."""
        plain = self._csv(self._before)
        return [
            path for path in self.paths if self.erased or path != self.target or path.read_bytes() != plain
        ]
