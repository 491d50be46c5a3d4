"""Text that a spreadsheet must show and not compute."""

import re

import pandas as pd

_FORMULA = r"^([=+@\t\r-])"
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"


def as_text(cells: pd.Series) -> pd.Series:
    """The cells for a CSV file, with an apostrophe before any that would open as a formula."""
    return cells.mask(~cells.str.fullmatch(_NUMBER), cells.str.replace(_FORMULA, r"'\1", regex=True))


def text_cell(cell: str) -> str:
    """The same for one cell."""
    return cell if re.fullmatch(_NUMBER, cell) else re.sub(_FORMULA, r"'\1", cell)
