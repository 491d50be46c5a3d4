"""Refinitiv's exports: Eikon's price history of one share, and CDS curves with a code above each column."""

import re

import pandas as pd

from stress_assets.importing.sources import contracts, prices
from stress_assets.importing.sources.download import Delivery, Download, by_ticker, identities
from stress_assets.importing.sources.labels import Contract, one_bank
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.sheets import squeezed

_CDS_CODE = re.compile(
    r"(?P<bank>\w+?)(?P<length>\d{1,2})(?P<unit>[MY])(?P<currency>[A-Z]{2})(?P<tier>[A-Z])[A-Z]=\w+"
)
_CURRENCIES = {"EU": "EUR", "US": "USD", "JP": "JPY", "GB": "GBP"}
_TIERS = {"A": "senior", "S": "subordinated"}
_US_EXCHANGES = ("N", "O", "OQ", "K", "A", "PK")


def _preamble(block: Block) -> list[str]:
    return [cell for cell in block.sheet.cells.loc[: block.header_row - 1, 0] if cell]


def read_prices(download: Download) -> Delivery | None:
    block = download.block("Exchange Date", "Close")
    if not block:
        return None
    above, delivery = _preamble(block), Delivery("Refinitiv price history", "the close, without dividends")
    code = next(
        (match[1] for cell in above if (match := re.match(r"([\w.]+)(\^\w+)? History\b", cell))), None
    )
    rows = pd.DataFrame({"date": block.dates("Exchange Date"), "close": block.numbers("Close")})
    if code and code.startswith("."):
        prices.take_market_series(delivery, code, rows["date"], rows["close"])
        return delivery
    prices.require_daily(download, rows["date"])
    root, _, exchange = (code or "").partition(".")
    bank = root if exchange in _US_EXCHANGES else code or one_bank(download)
    rows = rows.assign(volume=block.numbers("Volume")) if "Volume" in block else rows
    currency = next(
        (match[1] for each in block.headers if (match := re.fullmatch(r"Turnover - ([A-Z]{3})", each))), None
    )
    delivery.tables["market_data"] = prices.share_rows(download, delivery, bank, exchange, rows, currency)
    name = next((cell.partition("|")[0].strip() for cell in above if "| Price History" in cell), None)
    delivery.banks = identities(pd.Series([bank]), ticker=bank if code else None, name=name)
    delivery.notes.append(
        "Refinitiv restates prices for later splits. Market values before one need restated share counts."
    )
    return delivery


def read_cds(download: Download) -> Delivery | None:
    delivery, parts, names = Delivery("Refinitiv CDS curves", "mid spreads"), [], dict[str, str | None]()
    for sheet in download.sheets:
        block = Block.best(sheet, ["Timestamp"])
        if not block or block.header_row - 1 not in sheet.cells.index:
            continue
        codes = sheet.cells.loc[block.header_row - 1]
        if not (
            coded := {
                index: match for index, code in enumerate(codes) if (match := _CDS_CODE.fullmatch(code))
            }
        ):
            continue
        when = download.reading(block).position("Timestamp")
        days, title = (
            block.dates(when),
            next((cell for cell in _preamble(block)[:1] if "=" not in cell), None),
        )
        for index, match in coded.items():
            if index >= len(block.headers) or not squeezed(block.headers[index]).startswith("midspread"):
                continue
            years = int(match["length"]) / (12 if match["unit"] == "M" else 1)
            terms = Contract(
                match["bank"], years, _TIERS.get(match["tier"]), _CURRENCIES.get(match["currency"])
            )
            parts.append(contracts.quotes_of(terms, match[0], days, block.numbers(index, "basis points")))
            alone = len({each["bank"] for each in coded.values()}) == 1
            names.setdefault(match["bank"], title.title() if title and alone else None)
    if not parts:
        return None
    delivery.banks = by_ticker(names, name=list(names.values()))
    return contracts.deliver(download, delivery, pd.concat(parts))
