"""An input table while an import changes it. Cells are kept as text, so nothing the user typed is lost."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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
    text = pa.array(values, from_pandas=True).cast(kind).cast(pa.large_string())
    return pd.Series(pd.array(text, dtype="str"), values.index)


def _as_numbers(cells: pd.Series) -> pd.Series:
    try:
        return pa.array(cells).cast(pa.float64()).to_pandas().set_axis(cells.index)
    except pa.ArrowInvalid:
        return pd.to_numeric(cells, errors="coerce").astype(float)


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
                cells[column.name] = _as_numbers(cells[column.name])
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

    def _of_the_same_days(self, incoming: pd.DataFrame) -> pd.DataFrame:
        """The stored rows that share the first part of a key with these. No other can be one of them."""
        first = self.table.key[0].name
        return self.cells[self.cells[first].isin(incoming.index.unique(first))]

    def revised_by(self, rows: pd.DataFrame) -> pd.Series:
        """Which of the rows have another value than the stored one."""
        incoming = self._incoming(rows)
        same_days = self._of_the_same_days(incoming)
        stored = same_days.set_axis(self._keys(same_days))
        stored = stored[~stored.index.duplicated()].reindex(index=incoming.index, columns=incoming.columns)
        differs = stored.notna() & incoming.notna() & (stored.astype("str") != incoming)
        return differs.any(axis=1).set_axis(rows.index)

    def merge(self, rows: pd.DataFrame, *, revise: bool = True) -> Merged:
        """Add rows with new keys, and put values into the rows that are there.
        An absent value erases nothing."""
        incoming = self._incoming(rows)
        for name in incoming.columns.difference(self.cells.columns):
            self.cells[name] = pd.Series(None, self.cells.index, "str")
        same_days = self._of_the_same_days(incoming)
        held = self._keys(same_days)
        matched = incoming.reindex(held).set_axis(same_days.index)
        filled = revised = 0
        for name in (column.name for column in self.table.values if column.name in incoming):
            old, new = same_days[name], matched[name]
            new = new if revise else old.fillna(new)
            filled += int((old.isna() & new.notna()).sum())
            revised += int((old.notna() & new.notna() & (old != new)).sum())
            if len(changes := new[new.notna() & (old != new)]):
                self.cells.loc[changes.index, name] = changes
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
        header = ",".join(_as_fields(pd.Series(names, dtype="str")))
        fields = (pa.array(_as_fields(cells[name].fillna("")), pa.large_string()) for name in names)
        lines = pc.binary_join_element_wise(*fields, pa.scalar(",", pa.large_string()))
        return "\n".join([header, *lines.to_pylist(), ""]).encode()

    def content(self) -> bytes:
        return self._csv(self.cells)

    def reshaped(self) -> list[Path]:
        """The files that the rewrite changes in more than their values: layout, formats, notes or name."""
        plain = self._csv(self._before)
        return [
            path for path in self.paths if self.erased or path != self.target or path.read_bytes() != plain
        ]
