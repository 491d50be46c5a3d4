"""A table whose columns are not banks: telling so, and asking which of them holds the values."""

from contextlib import suppress
from typing import Any

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import plausibility, price_columns
from stress_assets.importing.sources.dated_tables import Dated
from stress_assets.importing.sources.download import Download
from stress_assets.importing.sources.labels import (
    OF_A_SHARE,
    bank_in_name,
    column_named,
    is_field,
    is_no_share,
    names_another,
)
from stress_assets.inputs.reading.numbers import parse_numbers
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.tables import Column
from stress_assets.tables.declaration import MONEY
from stress_assets.text.wording import listed

Columns = list[tuple[int, str]]
"""Positions and headers."""

_ROWS_JUDGED = 500
_MATURITIES = {"rate_3m_pct": "3m", "rate_5y_pct": "5y", "rate_10y_pct": "10y"}


class WhichColumnError(InputError):
    """Several columns could hold the values. `choices` has the options of each command that is suggested."""

    def __init__(self, message: str, choices: list[dict[str, Any]]) -> None:
        super().__init__(message)
        self.choices = choices


def _sample(dated: Dated, columns: Columns) -> pd.DataFrame:
    """Some rows' numbers by header, in the order of their dates. It marks no column as read."""
    body = dated.block.body.head(_ROWS_JUDGED)
    with suppress(InputError):
        body = body.loc[dated.block.dates(dated.when)[body.index].sort_values(kind="stable").index]
    return pd.DataFrame({header: parse_numbers(body[at], "", lambda cells: ".") for at, header in columns})


def are_one_banks(download: Download, dated: Dated, declared: Column, columns: Columns) -> bool:
    """Whether these are several figures of one bank, such as its share's open, high, low and close."""
    headers = [header for _, header in columns]
    if len(headers) < 2 or any(map(download.is_bank, headers)):
        return False
    fields = sum(bool(is_field(each) or price_columns.meaning(each)) for each in headers)
    if fields >= min(2, len(headers) / 2):
        return True
    picked = {flag.partition("=")[0] for flag in download.options.banks}
    if declared.kind == "text" or picked.intersection(headers):
        return False
    return price_columns.day_range(_sample(dated, columns)) is not None


def _closes(sample: pd.DataFrame) -> list[str]:
    """The close of a share's day, if these are its prices and anything tells which it is."""
    headers = list(sample)
    if (position := price_columns.in_english(headers).get("close")) is not None:
        return [headers[position]]
    if named := [each for each in headers if price_columns.meaning(each) == "close"]:
        return named[:1]
    found = price_columns.day_range(sample)
    return [found.close] if found and found.close else []


def _likely(sample: pd.DataFrame, declared: Column) -> list[str]:
    """The columns that name the quantity, or else all that neither header nor values rule out."""
    maturity = _MATURITIES.get(declared.name)
    named = [
        each
        for each in sample
        if declared.name in (column_named(each), each.lower())
        or (maturity and squeezed(each).startswith(maturity))
    ]
    possible = [each for each in sample if not names_another(each, declared.name)]
    if maturity and not named and any(map(is_no_share, sample)):
        return []  # Other maturities, or other rates.
    # Sorted, since the rows may be those of several banks, whose jumps from one to the next say nothing.
    return [
        each for each in named or possible if not plausibility.objection(declared, sample[each].sort_values())
    ][:12]


def asked(
    download: Download, dated: Dated, declared: Column, columns: Columns, *, ask_bank: bool
) -> WhichColumnError:
    """The question, with a command for each column that may be the answer."""
    sample, options = _sample(dated, columns), download.options
    meanings = {price_columns.meaning(each) for each in sample}
    is_day_range = {"high", "low"} <= meanings or price_columns.day_range(sample) is not None
    question = f"Say with --column which one holds {declared.name}"
    whose = ", and with --bank whose it is" if ask_bank else ""
    lines = [f"Its columns are {listed(list(sample), 12)}. {question}{whose}."]
    flags: dict[str, Any] = {}
    is_named = declared.name != "price" and declared.name in map(column_named, sample)
    if is_day_range and not is_named:
        likely = _closes(sample)
        if declared.name in OF_A_SHARE or declared.unit == MONEY:
            lines.append("They look like one share's open, high, low and close, and its price is the close.")
            if declared.name != "price":
                flags = {"target": "market_data.price", "scale": 1, "unit": None}
        if ask_bank:
            lines.append("If they are banks after all, list them in inputs/banks.csv first.")
    else:
        likely = _likely(sample, declared)
    if ask_bank and not options.banks:
        bank = bank_in_name(download)
        flags["banks"], likely = [bank], likely if bank else []
    choices = [{"column": each, **flags} for each in likely]
    return WhichColumnError("\n".join([*lines, *(download.command(**each) for each in choices)]), choices)
