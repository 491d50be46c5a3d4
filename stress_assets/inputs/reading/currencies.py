"""The currency that a table states for its rows: in a column, or by the signs on its amounts."""

from collections.abc import Iterable

import pandas as pd

from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import is_nothing

HEADERS = (
    *("currency", "ccy", "curr", "currency code", "reporting currency", "crncy", "curcd", "curcdq"),
    *("währung", "waehrung", "valuta", "waluta", "devise", "divisa", "moneda"),
)
HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
"""The codes of pence, cents and agorot, in which some shares are quoted."""
_SPELLINGS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD"}
_DATASTREAM = {"E": "EUR", "U$": "USD", "SK": "SEK", "DK": "DKK", "NK": "NOK", "SF": "CHF"}
_DOLLAR_SIGN = "$"
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "BRL", "CLP", "COP", "ARS")


def code(text: str) -> str:
    """The currency's three capitals. What is not known stays as it is, and so equals no other currency."""
    if text == "GBp":
        return "GBX"
    return (_SPELLINGS | _DATASTREAM).get(text.upper(), text.upper())


def is_same(stated: str, currency: str) -> bool:
    """A bare dollar sign fits any currency that is written with one."""
    return stated == currency or (stated == _DOLLAR_SIGN and currency in _DOLLARS)


def distinct(stated: Iterable[str]) -> list[str]:
    """The different currencies among these."""
    found = set(stated)
    return sorted(found - {_DOLLAR_SIGN} if found.intersection(_DOLLARS) else found)


def of_rows(block: Block, amounts: Iterable[str | int]) -> pd.Series | None:
    """Each row's currency, or `None` if the block states none. `amounts` are its columns of money."""
    if header := block.first_of(*HEADERS):
        cells = block.text(header)
        cells = cells.mask(is_nothing(cells.fillna("")))
        return cells.map({each: code(each) for each in cells.dropna().unique()}).astype("str")
    stated = None
    for column in amounts:
        cells = block.body[block.position(column)]
        if cells.str.contains("[$€£]").any():
            signs = cells.str.extract("([$€£])")[0].map(code, na_action="ignore").astype("str")
            stated = signs if stated is None else stated.fillna(signs)
    return stated
