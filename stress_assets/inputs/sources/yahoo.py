"""Daily prices from Yahoo Finance's download, or saved from the yfinance package."""

import re

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.inputs.sources.download import Delivery, Download, identities

_FIELDS = ("Open", "High", "Low", "Close", "Volume")
_SPLITS = "Yahoo restates prices for later splits. Market values before one need restated share counts."
_ADJUSTED = (
    "Without an Adj Close column the prices are adjusted for dividends: too low for market values, so only "
    "their returns were taken. For prices, download with auto_adjust=False."
)


def _named_after(download: Download) -> str:
    return re.split(r"[ _(]", download.path.stem)[0].upper()


def _dates_position(block: Block) -> int:
    """yfinance puts its dates under the label of the row of fields, or under nothing."""
    if name := block.first_of("Date", "Datetime", "Price"):
        return block.position(name)
    if squeezed(block.headers[0]) in map(squeezed, _FIELDS):
        raise InputError("It has Yahoo Finance's prices, but no column Date.")
    return 0


def _columns_by_ticker(block: Block, when: int, download: Download) -> dict[str, dict[str, int]]:
    """yfinance has a row of tickers next to the row of fields. The classic file is named after its ticker."""
    beside = block.sheet.cells.loc[block.header_row - 1 : block.header_row + 1]
    named = beside[beside[when].str.lower() == "ticker"]
    tickers = named.iloc[0].tolist() if len(named) else [_named_after(download)] * len(block.headers)
    columns: dict[str, dict[str, int]] = {}
    for index, header in block.besides(when):
        columns.setdefault(tickers[index], {})[squeezed(header)] = index
    for ticker, fields in columns.items():
        if not {"close", "volume"} <= fields.keys():
            raise InputError(f"It has Yahoo Finance's layout, but not both Close and Volume for '{ticker}'.")
    return columns


def read(download: Download) -> Delivery | None:
    block = download.block(*_FIELDS)
    if not block:
        return None
    when = _dates_position(block)
    columns = _columns_by_ticker(block, when, download)
    block = block.where(~block.body[when].str.lower().isin(["ticker", "date"]))
    delivery = Delivery("Yahoo Finance", "prices as given; total_return from the adjusted close")
    days, parts = block.dates(when), []
    for ticker, fields in columns.items():
        close = block.numbers(fields["close"])
        rows = pd.DataFrame(
            {
                "date": days,
                "price": close,
                "adjusted": block.numbers(fields["adjclose"]) if "adjclose" in fields else close,
                "volume": block.numbers(fields["volume"]),
            }
        )
        rows = rows.dropna(subset=["date", "price"]).drop_duplicates().sort_values("date")
        if ticker.startswith("^"):
            delivery.tables["market_indicators"] = pd.DataFrame(
                {"date": rows["date"], "market_index": rows["price"]}
            )
            delivery.notes.append(f"{ticker} is an index, and was taken as market_index.")
            continue
        halted = (rows["volume"] == 0) & (rows["price"].diff() == 0)
        rows = delivery.keep(rows, ~halted, "for days without trading, which repeat the last price")
        rows = rows.assign(bank_id=ticker, total_return=rows["adjusted"] / rows["adjusted"].shift() - 1)
        parts.append(rows[["date", "bank_id", "total_return", *(["price"] if "adjclose" in fields else [])]])
    if not parts:
        return delivery
    rows = delivery.tables["market_data"] = pd.concat(parts, ignore_index=True)
    # A file's name finds its bank, but is not sure enough to be noted as the bank's ticker.
    in_file = rows["bank_id"].where(rows["bank_id"] != _named_after(download))
    delivery.banks = identities(rows["bank_id"], ticker=in_file)
    if "price" not in rows:
        delivery.units = "total_return from the adjusted close"
    delivery.notes.append(_SPLITS if "price" in rows else _ADJUSTED)
    return delivery
