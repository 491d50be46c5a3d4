"""Daily prices of any vendor, read by what their columns mean. It names no vendor, since it knows none."""

import re
from collections.abc import Iterator

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import price_columns, prices
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.labels import bank_in_name, is_index, is_no_share, one_bank, says_cds
from stress_assets.inputs.reading import currencies
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.dates import looks_like_date
from stress_assets.inputs.reading.sheets import Sheet

_DATES = ("Date", "Trade Date", "Trading Date", "Datetime", "Timestamp", "Day", "Time")
_TAKEN = ("close", "adjusted", "volume", "split")
_OF_VENDORS_THAT_ADJUST = {"Open", "High", "Low", "Close", "Volume"}
"""Stooq and yfinance write just these, with a close that is adjusted for dividends."""
_NO_SPLITS = (
    "The file lists no splits. If the share had one, prices and share counts must be on one basis: both "
    "restated, or both as they stood, with split_ratio."
)


def _header_row(sheet: Sheet) -> int | None:
    """A close, with the day's range or an adjusted close beside it."""
    for row, cells in zip(sheet.top, sheet.cells.iloc[: len(sheet.top), :40].to_numpy(), strict=True):
        fields = price_columns.in_english(list(cells)).keys()
        if "close" in fields and ("adjusted" in fields or len(fields & {"open", "high", "low"}) > 1):
            return row
    return None


def _dates_position(block: Block) -> int | None:
    if name := block.first_of(*_DATES):
        return block.position(name)
    first_rows = block.body.head(5)
    written_as_dates = (
        at
        for at in first_rows.columns[:3]
        if all(looks_like_date(cell) and not re.fullmatch(r"[\d.,]{1,7}", cell) for cell in first_rows[at])
    )
    return next(written_as_dates, None)


def _shares(download: Download, block: Block, rows: pd.DataFrame) -> Iterator[tuple[str, bool, pd.DataFrame]]:
    """Each ticker, whether the file itself names it, and its rows."""
    if who := block.first_of("bank_id", "Ticker", "Symbol", "Bank", "Code", "Name", "Company", "ISIN"):
        is_ticker = who in ("Ticker", "Symbol")
        yield from ((name, is_ticker, own) for name, own in rows.groupby(block.labels(who), sort=False))
    elif download.path.stem.startswith("^"):
        yield prices.ticker_in_name(download), False, rows
    else:
        yield one_bank(download), False, rows


def _is_as_traded(download: Download, block: Block, rows: pd.DataFrame) -> bool:
    """Whether the close is a price, and not one that dividends were taken out of. Trades are made in ticks,
    and an adjustment leaves more decimals."""
    if "adjusted" in rows or download.options.target == "market_data.price":
        return True
    close = rows["close"].dropna()
    on_a_tick = (close - close.round(3)).abs() <= 1e-7 * close
    return on_a_tick.mean() > 0.8 and not _OF_VENDORS_THAT_ADJUST.issubset(block.headers)


def _currency(block: Block, close: int) -> pd.Series:
    """From a column, or from a header such as `Close (SEK)`. A dollar sign leaves open which dollar."""
    stated = currencies.of_rows(block, [close])
    if stated is not None:
        return stated
    named = re.search(r"[(\[]([A-Z]{3}|GBp)[)\]]", block.headers[close])
    return pd.Series(currencies.code(named[1]) if named else None, block.body.index, "str")


def _table(download: Download) -> tuple[Block, int] | None:
    """The prices, and the position of their dates."""
    stem = download.path.stem
    if not download.options.source and (says_cds(stem) or is_no_share(bank_in_name(download) or "")):
        return None
    found = [(sheet, row) for sheet in download.sheets if (row := _header_row(sheet))]
    if not found:
        return None
    block = Block.under(*prices.only_sheet(download, found))
    if (when := _dates_position(block)) is None:
        raise InputError("It has a share's prices, but no column Date.")
    return download.reading(block), when


def read(download: Download) -> Delivery | None:
    if not (table := _table(download)):
        return None
    delivery, (block, when) = Delivery("daily prices", ""), table
    block = prices.regular_market(delivery, block)
    fields = {name: at for name, at in price_columns.in_english(block.headers).items() if name in _TAKEN}
    if "volume" in fields and block.body[fields["volume"]].str.contains(r"\d ?[KMB]$").any():
        del fields["volume"]  # Rounded to 1.2M, it cannot show that a day was filled.
    for at in fields.values():
        block.position(block.headers[at])  # Refuses two different columns under one header.
    # Nasdaq.com's own header, which comes with the month first.
    order = (block.sheet.settings.date_order or "mdy") if "Close/Last" in block else None
    rows = pd.DataFrame(
        {"date": block.dates(when, order)} | {name: block.numbers(at) for name, at in fields.items()}
    )
    homes, as_traded = _currency(block, fields["close"]), _is_as_traded(download, block, rows)
    parts, tickers = [], {}
    for label, is_ticker, own in _shares(download, block, rows):
        if is_index(label) and not download.is_bank(label):
            prices.take_market_series(delivery, label, own["date"], own["close"])
            continue
        daily = prices.require_daily(download, own.dropna(subset="close")["date"])
        exchange = (label if is_ticker else prices.ticker_in_name(download)).partition(".")[2]
        stated = homes[own.index].dropna().unique()
        if len(stated) > 1:
            raise InputError(f"{label}'s prices are in {' and '.join(stated)}. Keep one listing in a file.")
        with_returns = own.assign(adjusted=own.get("adjusted", own["close"]))
        taken = prices.share_rows(download, delivery, label, exchange, with_returns, next(iter(stated), None))
        parts.append(prices.only_what_holds(taken, as_traded=as_traded, daily=daily))
        tickers[label] = label if is_ticker else None
    if parts:
        delivery.tables["market_data"] = pd.concat(parts, ignore_index=True)
        delivery.banks = identities(
            pd.Series(list(tickers)), ticker=pd.Series(list(tickers.values()), dtype="str")
        )
        _tell(download, delivery, {name: block.headers[at] for name, at in fields.items()}, as_traded)
    return delivery if parts or delivery.tables or delivery.passed_over else None


def _tell(download: Download, delivery: Delivery, headers: dict[str, str], as_traded: bool) -> None:
    returns = (
        f"total_return from {headers.get('adjusted', headers['close'] + ', as far as it holds dividends')}"
    )
    if not as_traded:
        delivery.units = returns
        delivery.notes.append(
            "Its close may be adjusted for dividends, and so too low for market values. Only its returns "
            f"were taken. If the prices are as traded: {download.command(target='market_data.price')}"
        )
        return
    delivery.units = f"{headers['close']} as price; {returns}"
    if "split" not in headers:
        delivery.notes.append(_NO_SPLITS)
