"""The unit and the currency in which a table says that its money is."""

import re
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Download
from stress_assets.importing.sources.labels import CURRENCIES
from stress_assets.importing.sources.options import MONEY_UNITS
from stress_assets.inputs.reading.blocks import Block
from stress_assets.text.wording import listed

_WORDS = {
    "trillions": r"tn|trn|trillions?",
    "billions": r"bn|bln|bil|billions?|mrd|milliarden?",
    "crores": r"crores?",
    "millions": r"mn|mm|mln|mil|mio|millions?|millionen",
    "lakhs": r"lakhs?",
    "thousands": r"thousands?|tsd|tausend|000s?",
}
_LETTERS = {"b": "billions", "m": "millions", "k": "thousands"}
_SIGNS = {"€": "EUR", "£": "GBP"}
_JOINED = re.compile(rf"(?<=[a-z])(?=[A-Z])|{'|'.join(f'(?<={each})(?=[a-z])' for each in CURRENCIES)}")
_ODD = re.compile(
    rf"(?i)\b(in|units?)\W+([a-z]{{3}}\W+)?(10[0,]*|(ten|hundred)s?( of)?)\s+({'|'.join(_WORDS.values())})\b"
)
_COLUMNS = ("unit_mult", "unit multiplier", "UNIT_MULT:Unit multiplier", "unit", "units", "scale")


def money_in(text: str) -> tuple[str | None, str | None]:
    """The unit and the currency that a header such as `market_cap_usd_bn` or `Assets (€m)` states. Its first
    word is neither."""
    plain = re.sub(r"(?i)thousands? (of )?millions?", "billions", _JOINED.sub(" ", text))
    words = re.findall(r"[^\W_]+|[$€£]", plain)
    currency = next(
        (code for each in words[1:] if (code := _SIGNS.get(each, each.upper())) in CURRENCIES), None
    )
    for before, word in pairwise(words):
        spelt = next((unit for unit, pattern in _WORDS.items() if re.fullmatch(pattern, word.lower())), None)
        # A single letter may be a class of shares, as in Handelsbanken B.
        follows_currency = before in "$€£" or before.upper() in CURRENCIES
        letter = _LETTERS.get(word.lower()) if follows_currency or word.islower() else None
        # "Banks over 10 billion" gives an amount, and "2024, billions" a unit.
        is_amount = re.fullmatch(r"\d{1,3}", before)
        if (spelt or letter) and not is_amount:
            return spelt or letter, currency
    return None, currency


def _in_a_title(title: str) -> tuple[str | None, str | None]:
    """It may open with its unit or its currency, or with a bank that is called BIL."""
    return money_in(f"in {title}" if re.match(rf"\w{{5}}|[$€£]|{'|'.join(CURRENCIES)}", title) else title)


def _of_a_cell(cell: str) -> str | None:
    """Statistical offices give a power of ten, as `9` or `9: Billions`."""
    if power := re.fullmatch(r"(\d\d?)(:.*)?", cell):
        unit = next((name for name, size in MONEY_UNITS.items() if size == 10 ** int(power[1])), None)
        if not unit:
            raise InputError(f"Its money is in units of 10^{power[1]}. Convert that with --scale.")
        return unit
    return money_in(f"in {cell}")[0]


def unit_columns(block: Block) -> set[int]:
    return {block.position(name) for name in _COLUMNS if name in block}


def _stated(block: Block, header: str, below: str) -> Iterator[tuple[str | None, str]]:
    """The nearest to the figures first."""
    for odd in filter(None, map(_ODD.search, (header, f"in {below}", *block.titles))):
        raise InputError(f"It says '{odd[0]}' of its money. Convert that with --scale.")
    yield money_in(header)[0], "from its header"
    yield money_in(f"in {below}")[0], "from its row of units"
    for name in (name for name in _COLUMNS if name in block):
        cells = block.text(name).dropna().unique()
        units = {
            (_of_a_cell(cell) if "mult" in name.lower() else money_in(f"in {cell}")[0]) for cell in cells
        }
        if len(units) > 1:
            raise InputError(f"Its rows are in different units: {listed(list(cells))}. Bring them to one.")
        yield next(iter(units), None), f"from its column {name}"
    yield from ((_in_a_title(title)[0], "from its title") for title in reversed(block.titles))


def currency_of(block: Block, below: str) -> str | None:
    """The one that stands beside the unit, outside the headers."""
    cells = [cell for position in unit_columns(block) for cell in block.body[position].unique()]
    stated = [*(money_in(f"in {each}") for each in (below, *cells)), *map(_in_a_title, block.titles)]
    found = {currency for unit, currency in stated if unit}
    if len(currencies := sorted(filter(None, found))) > 1:
        raise InputError(f"It names its money in {listed(currencies)}. Give each row's in a column currency.")
    return next(iter(currencies), None)


def in_the_studys(
    download: Download, block: Block, values: pd.Series, header: str, below: str = ""
) -> pd.Series:
    """A column's amounts, in the study's unit. `below` is its cell in a row of units."""
    unit, evidence = download.money_unit, "taken to be the study's"
    if download.options.scale != 1:
        evidence += " after --scale"
    elif not download.options.unit:
        stated = _stated(block, "" if download.is_bank(header) else header, below)
        unit, evidence = next(((each, why) for each, why in stated if each), (unit, evidence))
    return download.counted(values, download.unit(MONEY_UNITS, unit, evidence))
