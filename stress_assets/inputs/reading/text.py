"""Delimited text, in whatever encoding and with whatever delimiter it was saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import pandas as pd
import pyarrow as pa
from bs4.dammit import UnicodeDammit
from pyarrow import csv as arrow_csv

from stress_assets import limits
from stress_assets.errors import InputError

_SAMPLE = 1 << 17
_CELLS_AT_ONCE, _SPARSE_CELLS = 2_000_000, 20_000_000
_DELIMITERS = "^\t;|,"
"""In the order in which they win a tie: commas also occur inside numbers."""


def as_utf8(raw: bytes, name: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding had to be assumed. A byte-order mark decides, then UTF-8
    if the bytes are that, and then the code page."""
    found = UnicodeDammit(raw, user_encodings=["utf-8", encoding or "cp1252"])
    text, used = found.unicode_markup or "", found.original_encoding or ""
    if "\0" in text or re.search("[\x01-\x08]", text[:_SAMPLE]):
        raise InputError(
            f"{name} is a binary or damaged file, or UTF-16 without its byte-order mark. Save it as CSV in "
            "UTF-8, or as xlsx."
        )
    advice = "set `encoding` under [inputs] in bankstress.toml."
    if used != (encoding or "cp1252").lower() and not used.startswith("utf") and raw:
        raise InputError(
            f"{name} is cut off, or is not text in {encoding or 'cp1252'}. Save it as UTF-8, or {advice}"
        )
    assumed = used == "cp1252" and not encoding
    notes = [f"{name} is not UTF-8 and was read as cp1252. If names look wrong, {advice}"] * assumed
    return text.removesuffix("\x1a").encode(), notes


def require_width(columns: int, name: str) -> None:
    if columns > limits.COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, past the limit of {limits.COLUMNS:,}. Give a row for each bank "
            "and day, or keep just the columns that the study needs."
        )


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    # The Federal Reserve's caret-separated files do not quote, and some names hold quotation marks.
    return csv.reader(
        lines,
        delimiter=delimiter,
        quoting=csv.QUOTE_NONE if delimiter == "^" else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=strict,
    )


def _rows(text: str, delimiter: str, *, strict: bool) -> list[list[str]]:
    return list(_reader(io.StringIO(text, newline=""), delimiter, strict=strict))


def find_delimiter(data: bytes) -> str:
    """The delimiter that gives the most lines the same number of cells."""
    sample = data[:_SAMPLE].decode(errors="ignore")
    if declared := re.match(r'"?sep=(.)', sample):
        return declared[1]

    def agreeing(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in _rows(sample, delimiter, strict=False) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreeing)
    return best if agreeing(best) else ","


def _rectangle(data: bytes, delimiter: str) -> pd.DataFrame:
    """The fast way, for files whose rows all have the same number of cells."""
    first_line = data[: 1 << 22].decode(errors="ignore").splitlines()[0]
    names = [str(index) for index, _ in enumerate(_rows(first_line, delimiter, strict=True)[0])]
    parsing = arrow_csv.ParseOptions(
        delimiter=delimiter,
        quote_char=False if delimiter == "^" else '"',
        newlines_in_values=b'"' in data,
        ignore_empty_lines=False,
    )
    as_text = arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False)
    reading = arrow_csv.ReadOptions(column_names=names, block_size=1 << 22)
    return arrow_csv.read_csv(pa.BufferReader(data), reading, parsing, as_text).to_pandas()


def _ragged(data: bytes, name: str, delimiter: str, *, strict: bool) -> tuple[pd.DataFrame, list[int]]:
    """Rows of any widths. Some at a time, since a cell takes far more memory as a Python object."""
    reader = _reader(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""), delimiter, strict=strict)
    parts, widths, widest = [], list[int](), 1
    while rows := list(islice(reader, 1 + _CELLS_AT_ONCE // max(widest, 100))):
        widths += map(len, rows)
        require_width(widest := max(widest, *map(len, rows)), name)
        if widest * len(widths) > max(4 * len(data), _SPARSE_CELLS):
            raise InputError(f"{name} has a row of {widest:,} cells among far shorter ones. Remove it.")
        columns = dict(enumerate(zip_longest(*rows, fillvalue="")))
        parts.append(pd.DataFrame(columns, range(len(rows)), dtype="str"))
    cells = pd.concat(parts, ignore_index=True)
    return cells.fillna({name: "" for name in cells if cells[name].hasnans}), widths


def split(data: bytes, name: str, delimiter: str) -> tuple[pd.DataFrame, pd.Series | None]:
    """The cells as text, one row for each of the file's, and by row number how many
    each had, if they differ."""
    if not data or data.isspace():
        return pd.DataFrame(), None
    require_width(re.split(rb"[\r\n]", data[: 1 << 24], maxsplit=1)[0].count(delimiter.encode()) + 1, name)
    quoted = delimiter != "^" and b'"' in data
    balanced = not quoted or data.count(b'"') % 2 == 0
    if balanced and not (quoted and f'{delimiter} "'.encode() in data):
        try:
            return _rectangle(data, delimiter), None
        except (pa.ArrowInvalid, IndexError, csv.Error):
            pass  # Rows of several widths, as under a title.
    try:
        cells, widths = _ragged(data, name, delimiter, strict=not balanced)
    except csv.Error:
        raise InputError(
            f"{name} opens a quotation mark that it never closes. It may be cut off: get or save it again."
        ) from None
    usual = set(widths[-21:-1]) - {0}
    cut = len(usual) == 1 and widths[-1] < max(usual) and not data.endswith((b"\n", b"\r"))
    if cut and widths[-2] and re.fullmatch(r"[\d./: Q-]+", cells.iloc[-1, 0]):
        raise InputError(
            f"{name} ends in the middle of row {len(widths)}. It may be cut off: get or save it again."
        )
    return cells, pd.Series(widths, cells.index + 1, "int32")
