"""CDS curves from Datastream: a row of names, a row of codes, then a column per bank and tenor."""

import re

import pandas as pd

from stress_assets.importing.sources import contracts
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.labels import contract
from stress_assets.inputs.reading.blocks import Block

_NAME = re.compile(
    r"(?P<bank>.+?) (?P<terms>(SNR|SEN|SUB)\b.*?\b\d+ ?(M|YR|Y))\s*(?P<currency>\S*).*CDS PREM\. MID"
)
_CURRENCIES = {"$": "USD", "E": "EUR", "£": "GBP", "Y": "JPY", "USD": "USD", "EUR": "EUR"}
_COMMON_WORDS = r"(?i)\b(the|bank|banco|banca|banque|bk|of|de|credit)\b"


def _same_firm(name: str, other: str) -> bool:
    """Datastream shortens a name differently from series to series, but keeps its telling word."""
    first, second = (re.findall(r"\w+", re.sub(_COMMON_WORDS, "", each))[:1] for each in (name, other))
    return first == second


def read(download: Download) -> Delivery | None:
    delivery, parts = Delivery("Datastream CDS", "mid spreads"), []
    names: dict[str, str] = {}
    for sheet in download.sheets:
        block = Block.best(sheet, ["Name"])
        if not block or not any("CDS PREM" in header for header in block.headers):
            continue
        labels = download.reading(block).body[block.position("Name")].str.lower()
        codes = block.body[labels == "code"]
        block = block.where(~labels.isin(["code", "currency", ""]))
        days = block.dates("Name")
        for index, header in block.besides("Name"):
            if not (match := _NAME.match(header)):
                delivery.pass_over(header, "not a mid CDS spread")
                continue
            bank = codes[index].iloc[0][:3].rstrip(".") if len(codes) else ""
            if not bank or not _same_firm(names.get(bank, match["bank"]), match["bank"]):
                bank = match["bank"]
            names.setdefault(bank, match["bank"])
            terms = contract(f"bank {match['terms']}")._replace(
                bank=bank, currency=_CURRENCIES.get(match["currency"])
            )
            series = f"{header} ({sheet.label}, column {index + 1})"
            parts.append(contracts.quotes_of(terms, series, days, block.numbers(index, "basis points")))
    if not parts:
        return None
    labels, firms = pd.Series(list(names)), pd.Series(list(names.values()))
    delivery.banks = identities(labels, ticker=labels.where(labels != firms), name=firms.str.title())
    if (labels != firms).any():
        delivery.notes.append(
            "The first letters of each code were taken as the ticker. They are not always the share's."
        )
    return contracts.deliver(download, delivery, pd.concat(parts))
