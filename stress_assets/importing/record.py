"""What imports last gave each cell of a table, by which a user's own edits are told from a publisher's
figures.

It is kept in `inputs/.imported/`. A cell that differs from it is the user's, and so is the absence of a row.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from stress_assets.errors import InputError
from stress_assets.inputs.folder import IMPORTED
from stress_assets.tables import Table


def as_numbers(cells: pd.Series) -> pd.Series:
    try:
        return pa.array(cells).cast(pa.float64()).to_pandas().set_axis(cells.index)
    except pa.ArrowInvalid:
        return pd.to_numeric(cells, errors="coerce").astype(float)


def same(cells: pd.Series, others: pd.Series) -> pd.Series:
    """Where both are empty or say the same. A spreadsheet saves about nine decimals, which is no edit."""
    found = (cells == others) | (cells.isna() & others.isna())
    if (open_cells := ~found & cells.notna() & others.notna()).any():
        ours, theirs = as_numbers(cells[open_cells]), as_numbers(others[open_cells])
        found[open_cells] = np.isclose(ours, theirs, rtol=1e-9, atol=1e-9) & (theirs % 1 != 0)
    return found


class Record:
    """Cells are text, as in a draft, and are indexed by their keys."""

    def __init__(self, folder: Path, table: Table, *, afresh: bool, kind: str = "imported") -> None:
        """A table that was emptied or deleted starts `afresh`. A record of the `kind` "typed" has only what
        the study's own workbook gave."""
        self.target = folder / IMPORTED / f"{table.name}.{kind}.parquet"
        self.paths = [self.target] if self.target.exists() else []
        self._key, self.changed = [column.name for column in table.key], False
        cells = pd.DataFrame(columns=self._key, dtype="str")
        try:
            cells = pd.read_parquet(self.target) if self.paths and not afresh else cells
            self.cells = cells.astype("str").set_axis(
                pd.MultiIndex.from_frame(cells[self._key].astype("str"))
            )
        except (pa.ArrowException, OSError, KeyError):
            raise InputError(
                f"{self.target} is damaged. Delete it: the stored values then all count as your own."
            ) from None
        self.cells = self.cells.drop(columns=self._key)

    def note(self, given: pd.DataFrame) -> None:
        """An empty cell leaves the record as it is."""
        places = self.cells.index.get_indexer(given.index)
        held, known = given[places >= 0], places[places >= 0]
        for name in given:
            column = (
                self.cells[name].copy() if name in self.cells else pd.Series(None, self.cells.index, "str")
            )
            news = (held[name].notna() & (held[name].array != column.array[known])).to_numpy()
            if news.any():
                column.iloc[known[news]] = held[name].array[news]
                self.cells[name], self.changed = column, True
        if len(held) < len(given):
            self.cells, self.changed = pd.concat([self.cells, given[places < 0]]).astype("str"), True

    def forget(self, keys: pd.MultiIndex, columns: list[str] | None = None) -> None:
        """These columns of the rows, or the whole rows."""
        own = self.cells.index.isin(keys)
        if columns is None:
            self.cells = self.cells[~own]
        else:
            self.cells.loc[own, self.cells.columns.intersection(columns)] = None
        self.changed |= bool(own.any())

    def replace(self, given: pd.DataFrame) -> None:
        cells = given.drop(columns=self._key, errors="ignore").astype("str").sort_index()
        self.cells, self.changed = cells, self.changed or not cells.equals(self.cells)

    def content(self) -> bytes:
        return self.cells.reset_index().to_parquet(index=False, compression="zstd")
