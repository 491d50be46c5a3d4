"""Daily prices from Yahoo Finance's download, or saved in any of its ways from the yfinance package."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import prices
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.labels import is_field, one_bank, says_cds
from stress_assets.inputs.reading import currencies
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.dates import looks_like_date
from stress_assets.inputs.reading.sheets import Sheet, squeezed
from stress_assets.text.wording import listed

_OWN = {"open", "high", "low", "close", "volume"}
_ALL_HEADERS = _OWN | {"adjclose", "dividends", "date", "datetime", "price", "index", "ticker", "symbol", ""}
_TAKEN = {
    "close": "close",
    "adjclose": "adjusted",
    "volume": "volume",
    "stocksplits": "split",
    "dividends": "dividend",
}
_FIELD = r"Adj[ _]Close|Close|Open|High|Low|Volume|Dividends|Stock[ _]Splits"
_JOINED = (
    re.compile(rf"(?i)\(?'?(?P<field>{_FIELD})(?:', '|_)(?P<ticker>[^']+)(?:'\))?"),
    re.compile(rf"(?i)\(?'?(?P<ticker>[^']+?)(?:', '|_)(?P<field>{_FIELD})(?:'\))?"),
)
_DATES = ("Date", "Datetime", "('Date', '')", "Price", "index")
_SPLITS = (
    "Yahoo restates prices for later splits, and this file does not list them. Market values before a split "
    "need restated share counts, or a download with actions=True."
)
_ADJUSTED = (
    "Without an Adj Close column the prices are adjusted for dividends: too low for market values, so only "
    "their returns were taken. For prices, download with auto_adjust=False."
)
Columns = dict[str, dict[str, int]]
"""By ticker, the position of each field. The ticker is empty where the header has none."""


def _joined(header: str) -> re.Match[str] | None:
    plain = re.fullmatch(rf"(?i){_FIELD}", header)
    return None if plain else next(filter(None, (each.fullmatch(header) for each in _JOINED)), None)


def _header_row(sheet: Sheet) -> int | None:
    for row, cells in zip(sheet.top, sheet.cells.head(len(sheet.top)).to_numpy(), strict=True):
        joined = {
            squeezed(match["field"])
            for cell in cells
            if ("_" in cell or "'" in cell) and (match := _joined(cell))
        }
        if sheet.top[row] | joined >= _OWN:
            return row
    return None


def _ticker_row(sheet: Sheet, row: int) -> int | None:
    """yfinance puts its tickers next to its fields, and labels that row or leaves its first cell empty."""
    close = [squeezed(cell) for cell in sheet.cells.loc[row]]
    for beside in (row + 1, row - 1):
        cells = sheet.cells.loc[beside].tolist() if beside in sheet.cells.index else []
        under = [cell for cell, field in zip(cells, close, strict=False) if cell and field in _OWN]
        labels = [
            cell.lower()
            for cell, field in zip(cells, close, strict=False)
            if field in ("date", "price", "datetime")
        ]
        labelled = "ticker" in map(str.lower, cells) or not any(each not in ("", "date") for each in labels)
        if (
            under
            and labelled
            and all(
                re.fullmatch(r"(?=.*[A-Za-z])[\w.^=&-]+", each) and each.lower() not in ("null", "nan")
                for each in under
            )
            # A heading such as Values may span the fields too. Tickers are not written so.
            and (
                "ticker" in map(str.lower, cells)
                or not any(re.fullmatch("[A-Z][a-z]+", each) for each in under)
            )
        ):
            return beside
    return None


def _shows_its_marks(sheet: Sheet, row: int) -> bool:
    """Every vendor has an open, high, low, close and volume. Yahoo's own are its ways of naming tickers, its
    `Stock Splits`, and an `Adj Close` among none but its headers."""
    headers = sheet.top[row]
    if "stocksplits" in headers or ("adjclose" in headers and headers <= _ALL_HEADERS):
        return True
    joined = {squeezed(match["field"]) for cell in sheet.cells.loc[row] if (match := _joined(cell))}
    if joined >= _OWN and not headers >= _OWN:
        return True
    tickers = _ticker_row(sheet, row)
    return tickers is not None and ("ticker" in sheet.top.get(tickers, ()) or headers <= _ALL_HEADERS)


def _columns(sheet: Sheet, row: int, tickers_row: int | None) -> Columns:
    fields, tickers = (
        sheet.cells.loc[row],
        sheet.cells.loc[row] if tickers_row is None else sheet.cells.loc[tickers_row],
    )
    if tickers_row is not None:
        # A workbook merges the cells of the upper row.
        upper = fields if row < tickers_row else tickers
        filled = upper.where(upper != "").ffill().fillna("")
        fields, tickers = (filled, tickers) if row < tickers_row else (fields, filled)
    columns: Columns = {}
    for position, (field, ticker) in enumerate(zip(fields, tickers, strict=True)):
        if tickers_row is not None and not ticker:
            continue
        ticker = "" if tickers_row is None else ticker
        field, ticker = (match["field"], match["ticker"]) if (match := _joined(field)) else (field, ticker)
        if (
            squeezed(field) in _TAKEN
            and columns.setdefault(ticker, {}).setdefault(squeezed(field), position) != position
        ):
            twice = f"{field} for {ticker}" if ticker else field
            raise InputError(f"It has two columns {twice}, and nothing tells them apart.")
    return columns


def _dates_position(block: Block) -> int:
    if name := block.first_of(*_DATES):
        return block.position(name)
    if is_field(block.headers[0]) or not block.body[0].tail(3).map(looks_like_date).any():
        raise InputError("It has Yahoo Finance's prices, but no column Date.")
    return 0


def _series(
    download: Download, block: Block, columns: Columns, when: int
) -> Iterator[tuple[str, bool, pd.DataFrame]]:
    """Each ticker, whether the file itself names it, and its rows."""
    days, who = block.dates(when), block.first_of("Ticker", "Symbol")
    for ticker, fields in columns.items():
        if "close" not in fields:
            raise InputError(f"It has Yahoo Finance's layout, but no Close for '{ticker}'.")
        rows = pd.DataFrame({"date": days} | {_TAKEN[name]: block.numbers(at) for name, at in fields.items()})
        if not ticker and who:
            yield from ((name, True, own) for name, own in rows.groupby(block.labels(who), sort=False))
        else:
            index = download.path.stem.startswith("^") and not ticker
            yield (
                ticker or (re.split(r"[ _(]", download.path.stem)[0] if index else one_bank(download)),
                bool(ticker),
                rows,
            )


def _with_all_dividends(delivery: Delivery, ticker: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Yahoo sometimes lists a dividend that its adjusted close lacks, so the day's drop would count as a
    loss."""
    if "adjusted" not in rows or "dividend" not in rows:
        return rows
    rows = rows.dropna(subset=["date", "close"]).sort_values("date", kind="stable")
    paid = (rows["dividend"] / rows["close"].shift()).where(lambda share: share.between(1e-4, 0.7))
    lacking = np.log(rows["adjusted"] / rows["close"]).diff().abs() < paid / 4
    if not lacking.any():
        return rows
    days = listed([f"{day:%Y-%m-%d}" for day in rows.loc[lacking, "date"]])
    delivery.notes.append(
        f"{ticker}'s adjusted close lacks the dividend of {days}, which was added to the return."
    )
    return rows.assign(
        adjusted=rows["adjusted"] * (1 + rows["dividend"] / rows["close"]).where(lacking, 1).cumprod()
    )


def read(download: Download) -> Delivery | None:
    found = [(sheet, row) for sheet in download.sheets if (row := _header_row(sheet))]
    if not download.options.source:
        found = [each for each in found if _shows_its_marks(*each) and not says_cds(download.path.stem)]
    if not found:
        return None
    sheet, row = prices.only_sheet(download, found)
    tickers_row, block = _ticker_row(sheet, row), download.reading(Block.under(sheet, row))
    if not block.first_of("Date", "Datetime") and any("date" in squeezed(each) for each in block.headers):
        return None
    when = _dates_position(block)
    stated = currencies.of_rows(block, [])
    block = block.where(
        ~block.body[when].str.lower().isin(["ticker", "date", "datetime"]) & (block.body.index != tickers_row)
    )
    delivery, parts, named = Delivery("Yahoo Finance", ""), [], {}
    for ticker, in_file, rows in _series(download, block, _columns(sheet, row, tickers_row), when):
        if re.search(r"^\^|=", ticker):
            prices.take_market_series(delivery, ticker, rows["date"], rows["close"])
        elif rows["close"].isna().all():
            delivery.pass_over(ticker, "no prices")
        else:
            daily = prices.require_daily(download, rows.dropna(subset="close")["date"])
            listing = ticker if in_file else prices.ticker_in_name(download)
            rows = _with_all_dividends(delivery, ticker, rows)
            own = prices.share_rows(
                download,
                delivery,
                ticker,
                listing.partition(".")[2],
                rows.assign(adjusted=rows.get("adjusted", rows["close"])),
                None if stated is None else next(iter(stated[rows.index].dropna()), None),
                repaired=any("repaired" in squeezed(each) for each in block.headers),
            )
            parts.append(prices.only_what_holds(own, as_traded="adjusted" in rows, daily=daily))
            named[ticker] = ticker if in_file else None
            note = _ADJUSTED if "adjusted" not in rows else None if "split" in rows else _SPLITS
            delivery.notes += [note] if note and note not in delivery.notes else []
    if not (parts or delivery.tables or delivery.passed_over):
        raise InputError("It has the layout of Yahoo Finance, but no rows to take.")
    if parts:
        delivery.tables["market_data"] = pd.concat(parts, ignore_index=True)
        # A file's name finds its bank, but is not sure enough to be noted as the bank's ticker.
        delivery.banks = identities(
            pd.Series(list(named)), ticker=pd.Series(list(named.values()), dtype="str")
        )
        delivery.units = "total_return from the adjusted close"
    return delivery
