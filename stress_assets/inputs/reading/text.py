"""Delimited text, in whatever encoding and with whatever delimiter it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import zip_longest

import pandas as pd
import pyarrow as pa
from charset_normalizer import from_bytes
from pyarrow import csv as arrow_csv

from stress_assets.errors import InputError

_SAMPLE = 1 << 17
_DELIMITERS = "^\t;|,"
"""In the order in which they win a tie: commas also occur inside numbers."""
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > 0.4 * len(start) and not start[1 - offset :: 2].count(0):
            return encoding
    return None


def _code_page(raw: bytes) -> str:
    """Windows-1252, unless whole words lie outside ASCII. Statistics cannot tell Latin code pages apart."""
    words = re.findall(rb"[^\r\n]*[\x80-\xff]{4}[^\r\n]*", raw[:_SAMPLE])
    match = from_bytes(b"\n".join(words), cp_isolation=_OTHER_SCRIPTS).best() if words else None
    return match.encoding if match else "cp1252"


def _mended(raw: bytes, encoding: str) -> str:
    """The text in `encoding`. But UTF-8 with a few stray bytes, as pasting leaves, is read as UTF-8."""
    text = raw.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]+")
    if encoding == "cp1252" and len(re.findall("[\x80-\u07ff]", text)) >= len(strays.findall(text)):
        return strays.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode(encoding), text)
    return raw.decode(encoding)


def as_utf8(raw: bytes, name: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding had to be assumed."""
    notes = []
    try:
        if marked := _marked_encoding(raw):
            raw = raw.decode(marked).encode()
        elif not raw.isascii():
            try:
                raw.decode()
            except UnicodeDecodeError:
                assumed = encoding or _code_page(raw)
                raw = _mended(raw, assumed).encode()
                if not encoding:
                    notes.append(
                        f"{name} is not UTF-8 and was read as {assumed}. If names look wrong, set `encoding` "
                        "under [inputs] in bankstress.toml."
                    )
    except UnicodeDecodeError as error:
        if b"\0" in raw and not _marked_encoding(raw):
            raise InputError(f"{name} is a binary file, not a table. Save it as CSV or xlsx.") from None
        raise InputError(
            f"{name} is cut off, or is not text in {error.encoding}. Save it as UTF-8, or set `encoding` "
            "under [inputs] in bankstress.toml."
        ) from None
    if b"\0" in raw or re.search(rb"[\x01-\x08]", raw[:_SAMPLE]):
        raise InputError(f"{name} is a binary or damaged file, not a table. Save it as CSV or xlsx.")
    return raw.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), notes


def _rows(text: str, delimiter: str, *, strict: bool) -> list[list[str]]:
    # The Federal Reserve's caret-separated files do not quote, and some names hold quotation marks.
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=delimiter,
        quoting=csv.QUOTE_NONE if delimiter == "^" else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=strict,
    )
    return list(reader)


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
    first_line = data[:_SAMPLE].decode(errors="ignore").splitlines()[0]
    names = [str(index) for index, _ in enumerate(_rows(first_line, delimiter, strict=True)[0])]
    parsing = arrow_csv.ParseOptions(
        delimiter=delimiter,
        quote_char=False if delimiter == "^" else '"',
        newlines_in_values=b'"' in data,
        ignore_empty_lines=False,
    )
    as_text = arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False)
    reading = arrow_csv.ReadOptions(column_names=names, block_size=1 << 23)
    return arrow_csv.read_csv(pa.BufferReader(data), reading, parsing, as_text).to_pandas()


def split(data: bytes, name: str, delimiter: str) -> tuple[pd.DataFrame, pd.Series | None]:
    """The cells as text, one row for each of the file's, and by row number how many
    each had, if they differ."""
    if not data or data.isspace():
        return pd.DataFrame(), None
    quoted = delimiter != "^" and b'"' in data
    balanced = not quoted or data.count(b'"') % 2 == 0
    if balanced and not (quoted and f'{delimiter} "'.encode() in data):
        try:
            return _rectangle(data, delimiter), None
        except (pa.ArrowInvalid, IndexError, csv.Error):
            pass  # Rows of several widths, as under a title.
    try:
        rows = _rows(data.decode(), delimiter, strict=not balanced)
    except csv.Error:
        raise InputError(
            f"{name} opens a quotation mark that it never closes. It may be cut off: get or save it again."
        ) from None
    widths = {len(row) for row in rows[-21:-1] if row}
    cut = len(widths) == 1 and len(rows[-1]) < max(widths) and not data.endswith((b"\n", b"\r"))
    if cut and len(rows[-2]) and re.fullmatch(r"[\d./: Q-]+", rows[-1][0]):
        raise InputError(
            f"{name} ends in the middle of row {len(rows)}. It may be cut off: get or save it again."
        )
    cells = pd.DataFrame(dict(enumerate(zip_longest(*rows, fillvalue=""))), dtype="str")
    return cells, pd.Series(map(len, rows), cells.index + 1)
