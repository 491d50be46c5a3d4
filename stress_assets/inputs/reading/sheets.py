"""A file as sheets of text cells. Its content says what kind it is, whatever its name."""

import re
import unicodedata
import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa

from stress_assets.errors import InputError
from stress_assets.inputs.reading import text, typed
from stress_assets.settings import InputSettings

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_PUNCTUATION = re.compile(r"[\W_]+")
HEADER_ROWS = 50


def squeezed(header: str) -> str:
    """A header without its case, spaces and punctuation: `CET1 start (%)` meets `cet1_start_pct`."""
    return _PUNCTUATION.sub("", unicodedata.normalize("NFC", header).casefold().replace("%", "pct"))


@dataclass(frozen=True)
class Sheet:
    label: str
    """The file's name, with the sheet's where there are several."""
    cells: pd.DataFrame
    """Trimmed text, without empty rows, indexed by row number."""
    settings: InputSettings
    title: str = ""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    widths: pd.Series | None = None
    """The number of cells in each row, where a text file's rows differ."""

    @cached_property
    def top(self) -> dict[int, set[str]]:
        """The rows among which the header is looked for, each as its squeezed cells."""
        rows = self.cells.head(HEADER_ROWS)
        return {
            row: set(map(squeezed, set(cells)))
            for row, cells in zip(rows.index, rows.to_numpy(), strict=True)
        }


def _tidy(cells: pd.DataFrame, *, padded: bool = True) -> pd.DataFrame:
    trimmed = pd.DataFrame(
        {
            index: cells.pop(name).str.strip() if padded else cells[name]
            for index, name in enumerate(list(cells))
        },
        copy=False,
    )
    trimmed.index += 1
    blank = trimmed.index
    for name in trimmed:
        if not len(blank):
            return trimmed
        values = trimmed[name] if len(blank) == len(trimmed) else trimmed[name].loc[blank]
        blank = blank[(values == "").to_numpy()]
    return trimmed.drop(blank)


def _limit(path: Path, size: int, settings: InputSettings, verb: str) -> None:
    if size > settings.max_file_mb * 1e6:
        raise InputError(
            f"{path.name} {verb} {size / 1e6:,.0f} MB, past the limit of {settings.max_file_mb:,} MB. Cut it "
            "down to the banks and years of the study, or raise `max_file_mb` under [inputs]."
        )


def read_sheets(path: Path, settings: InputSettings) -> list[Sheet]:
    """The sheets that hold anything. A text or Parquet file has one, and an empty file none."""
    _limit(path, path.stat().st_size, settings, "has")
    with path.open("rb") as file:
        magic = file.read(4)
    if magic in (_ZIP, _OLD_EXCEL, _PARQUET):
        try:
            if magic == _ZIP and not zipfile.is_zipfile(path):
                raise zipfile.BadZipFile("its directory is missing")
            if magic != _OLD_EXCEL:
                _limit(path, typed.unpacked_size(path), settings, "unpacks to")
            grids = {"": typed.parquet_cells(path)} if magic == _PARQUET else typed.workbook_cells(path)
        except (pa.ArrowException, zipfile.BadZipFile, OSError) as error:
            raise InputError(f"{path.name} is cut off or damaged ({error}). Get or save it again.") from None
        filled = {title: cells for title, grid in grids.items() if len(cells := _tidy(grid))}
        return [
            Sheet(f"{path.name}[{title}]" if len(filled) > 1 else path.name, cells, settings, title)
            for title, cells in filled.items()
        ]
    data, notes = text.as_utf8(path.read_bytes(), path.name, settings.encoding)
    if re.match(rb'\s*(\{|\[\s*\{)\s*"', data):
        grid, cut = typed.json_cells(data, path.name)
        return [Sheet(path.name, _tidy(grid), settings, "", ",", notes + cut)] if grid.size else []
    delimiter = text.find_delimiter(data)
    grid, widths = text.split(data, path.name, delimiter)
    padded = not data.isascii() or any(each in data for each in (b" ", b"\t", b'"'))
    del data
    cells = _tidy(grid, padded=padded)
    return [Sheet(path.name, cells, settings, "", delimiter, notes, widths)] if len(cells) else []
