"""Numbers as a reader sees them."""

from collections.abc import Iterable

import pandas as pd

ABSENT = "–"


def number(value: float, digits: int = 1, signed: bool = False) -> str:
    if pd.isna(value):
        return ABSENT
    rounded = round(value, digits) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{digits}f}".replace("-", "−")


def money_digits(amounts: Iterable[float]) -> int:
    """One decimal where a small bank's amount would otherwise read as 0."""
    return int(any(0 < abs(amount) < 10 for amount in amounts))
