"""Daily prices from Yahoo Finance's download, or saved from the yfinance package."""

import re
from dataclasses import replace

import pandas as pd

from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.sources.download import Delivery, Download, identities

_FIELDS = ("Open", "High", "Low", "Close", "Volume")
_SPLITS = "Yahoo restates prices for later splits. Market values before one need restated share counts."
_ADJUSTED = (
    "Without an Adj Close column the prices are adjusted for dividends: too low for market values, so only "
    "their returns were taken. For prices, download with auto_adjust=False."
)


def _named_after(download: Download) -> str:
    return re.split(r"[ _(]", download.path.stem)[0].upper()


def _columns_by_ticker(block: Block, download: Download) -> tuple[Block, dict[str, dict[str, int]]]:
    """yfinance has a row of tickers next to the row of fields. The classic file is named after its ticker."""
    cells, row = block.sheet.cells, block.header_row
    beside = cells.loc[row - 1 : row + 1]
    named = beside[beside[0].str.lower() == "ticker"]
    tickers = named.iloc[0].tolist() if len(named) else [_named_after(download)] * len(block.headers)
    columns: dict[str, dict[str, int]] = {}
    for index, header in list(enumerate(block.headers))[1:]:
        columns.setdefault(tickers[index], {})[header.lower().replace("_", " ")] = index
    return replace(block, body=block.body[~block.body[0].str.lower().isin(["ticker", "date"])]), columns


def read(download: Download) -> Delivery | None:
    found = download.block(*_FIELDS)
    if not found:
        return None
    block, columns = _columns_by_ticker(found, download)
    delivery = Delivery("Yahoo Finance", "prices as given; total_return from the adjusted close")
    days, parts = block.dates(0), []
    for ticker, fields in columns.items():
        close = block.numbers(fields["close"])
        rows = pd.DataFrame(
            {
                "date": days,
                "price": close,
                "adjusted": block.numbers(fields["adj close"]) if "adj close" in fields else close,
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
        parts.append(rows[["date", "bank_id", "total_return", *(["price"] if "adj close" in fields else [])]])
    if not parts:
        return delivery
    rows = delivery.tables["market_data"] = pd.concat(parts, ignore_index=True)
    # A file's name finds its bank, but is not sure enough to be noted as the bank's ticker.
    in_file = rows["bank_id"].where(rows["bank_id"] != _named_after(download))
    delivery.banks = identities(rows["bank_id"], ticker=in_file)
    delivery.notes.append(_SPLITS if "price" in rows else _ADJUSTED)
    return delivery
