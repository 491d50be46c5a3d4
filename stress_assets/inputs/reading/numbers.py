"""Numbers as people write them. The decimal mark is decided for a column, never for a cell."""

import unicodedata
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_NOTHING = r"(?i)(|[.…:–—-]+|n\.?/?a\.?|nan|nat|null|none|nd|n\.v\.|<na>|#n/a.*|#nv|\$\$er:.*)"
_DECIDING_ROWS = 2000


def _pattern(mark: str) -> str:
    group = "[,' ]" if mark == "." else "[.' ]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
    return rf"[+-]?({whole}(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?"


def is_nothing(cells: pd.Series) -> pd.Series:
    """Which cells are empty, or say in some vendor's way that there is no value."""
    return cells.str.fullmatch(_NOTHING)


def ascii_digits(cells: pd.Series) -> pd.Series:
    """With full-width, Arabic and other digits, and full-width signs, as ASCII has them."""
    foreign = cells.str.contains(r"[^\x00-\x7f]")
    if not foreign.any():
        return cells

    def plain(sign: str) -> str:
        if sign.isdecimal():
            return str(int(sign))
        return unicodedata.normalize("NFKC", sign) if "\uff01" <= sign <= "\uff5e" else sign

    return cells.mask(foreign, cells[foreign].map(lambda cell: "".join(map(plain, cell))))


def _bare(cells: pd.Series) -> pd.Series:
    """Without units, and with any way of writing a negative turned into a leading minus."""
    cells = ascii_digits(cells)
    for pattern, replacement in (
        ("[\u00a0\u202f\u2009]", " "),
        ("’", "'"),
        ("[−–]", "-"),
        (r"(?i) ?(%|bps?\b|[$€£]) ?", ""),
        (r"^\( ?(.+?) ?\)$", r"-\1"),
        (r"^([\d.,' ]+)-$", r"-\1"),
    ):
        cells = cells.str.replace(pattern, replacement, regex=True)
    return cells


def _readable(cells: pd.Series) -> dict[str, pd.Series]:
    return {mark: cells.str.fullmatch(_pattern(mark)) for mark in ".,"}


def is_number(cells: pd.Series) -> pd.Series:
    """Which cells can be read as a number, with either decimal mark."""
    fits = _readable(_bare(cells))
    return fits["."] | fits[","]


def votes(cells: pd.Series) -> Counter[str]:
    """For each decimal mark, how many cells can be read with it alone."""
    fits = _readable(_bare(cells))
    return Counter({".": int((fits["."] & ~fits[","]).sum()), ",": int((fits[","] & ~fits["."]).sum())})


def winner(count: Counter[str]) -> str | None:
    return None if count["."] == count[","] else max(".,", key=count.__getitem__)


def _shows_decimal_point(plain: pd.Series) -> bool:
    """The usual sign, and quicker than a vote: a point that cannot stand between thousands."""
    return bool(pc.any(pc.match_substring_regex(pa.array(plain), r"^-?\d+\.(\d\d?|\d{4,})$")).as_py())


def _floats(cells: pd.Series) -> pd.Series:
    """Arrow rounds correctly, so a number that was written out comes back to the last bit."""
    text = pa.array(cells)
    values = pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(np.where(np.isfinite(values), values, np.nan), cells.index)


def scaled(values: pd.Series, factor: float) -> pd.Series:
    """`values × factor` to 15 digits, so that 1981.7 billion is 1981700 million and not a hair more."""
    if factor == 1:
        return values
    product = values.to_numpy(dtype=float, na_value=np.nan) * factor
    digits = (14 - np.floor(np.log10(np.where(product != 0, np.abs(product), 1)))).clip(0, 22)
    return pd.Series((product * 10**digits).round() / 10**digits, values.index, name=values.name)


def parse_numbers(cells: pd.Series, unit: str, undecided: Callable[[pd.Series], str]) -> pd.Series:
    """The cells' values, NaN where there is none or it cannot be read.

    `unit` is `percent`, `basis points`, empty for a plain number, or any other, which takes no % sign.
    `undecided` gets the cells that could go either way, if the column does not settle its decimal mark.
    """
    try:
        values = _floats(cells)
        if not pc.any(pc.match_substring(pa.array(cells), ".")).as_py():
            return values
        if _shows_decimal_point(first := cells.head(_DECIDING_ROWS)) or votes(first)["."]:
            return values
    except pa.ArrowInvalid:
        pass  # Not all are plain numbers.
    bare = _bare(cells)
    fits = _readable(bare)
    mark = winner(votes(cells))
    if not mark:
        open_cells = cells[(fits["."] | fits[","]) & bare.str.contains("[.,]")]
        mark = undecided(open_cells) if len(open_cells) else "."
    digits = bare.where(fits[mark], "").str.replace("[,' ]" if mark == "." else "[.' ]", "", regex=True)
    values = _floats(digits.str.replace(",", ".").str.removeprefix("+"))
    in_bp = {"percent": 100, "basis points": 1, "": 10_000}.get(unit, np.nan)
    for sign, basis_points in (("%", 100), ("(?i)bp", 1)):
        if (marked := ascii_digits(cells).str.contains(sign)).any():
            values = values.mask(marked, scaled(values, basis_points / in_bp))
    return values
