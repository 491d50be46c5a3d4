"""The workbook of the SystemicRisk toolbox for MATLAB: a sheet per variable, a column per firm."""

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, Series, by_ticker
from stress_assets.importing.sources.labels import broad_index, is_index
from stress_assets.importing.sources.prices import require_daily
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import scaled

_SECTORS = {"insur": "insurance", "investment": "broker_dealer", "commercial": "depository"}


def _sheet(download: Download, title: str) -> pd.DataFrame:
    """A sheet's numbers by date, or no rows if the workbook lacks it."""
    sheet = next((each for each in download.sheets if each.title == title), None)
    block = download.block("Date", sheet=sheet) if sheet else None
    if not block:
        return pd.DataFrame(index=pd.DatetimeIndex([], dtype="datetime64[us]"))
    values = pd.DataFrame({header: block.numbers(header) for _, header in block.besides("Date")})
    values.index = pd.DatetimeIndex(block.dates("Date"))
    if values.index.has_duplicates:
        raise InputError(f"The sheet {title} has a date twice, or several that cannot be read.")
    return values.sort_index()


def _by_firm(key: str, firms: list[str], **sheets: pd.DataFrame) -> pd.DataFrame:
    columns = {name: values.reindex(columns=firms).astype(float).stack() for name, values in sheets.items()}
    return (
        pd.DataFrame(columns)
        .rename_axis([key, "bank_id"])
        .reset_index()
        .dropna(subset=list(sheets), how="all")
    )


def _sectors(download: Download, firms: list[str]) -> list[str] | None:
    groups = download.block("Name", "Count")
    if not groups:
        return None
    sectors = [
        next((sector for word, sector in _SECTORS.items() if word in name.lower()), "other")
        for name, count in zip(groups.text("Name").fillna(""), groups.numbers("Count").fillna(0), strict=True)
        for _ in range(int(count))
    ]
    return sectors if len(sectors) == len(firms) else None


def read(download: Download) -> Delivery | None:
    titles = {sheet.title for sheet in download.sheets}
    shares = next((Block.best(each, ["Date"]) for each in download.sheets if each.title == "Shares"), None)
    # Alone, the sheet Shares is the toolbox's if its first column after the dates is an index.
    led_by_index = bool(shares and len(shares.headers) > 2 and is_index(shares.headers[1]))
    if not shares or not (
        titles & {"Capitalizations", "Volumes", "CDS"} or led_by_index or download.options.source
    ):
        return None
    prices, volumes, values, cds, assets, equity, states = (
        _sheet(download, title)
        for title in ("Shares", "Volumes", "Capitalizations", "CDS", "Assets", "Equity", "State Variables")
    )
    if prices.empty or (prices < 0).any().any():
        raise InputError(
            "The sheet Shares must hold prices under a header that starts with Date, not returns."
        )
    index, *firms = prices.columns
    units = f"{index} as market_index; RF from a fraction to rate_3m_pct"
    delivery = Delivery("SystemicRisk toolbox workbook", units, banks=by_ticker(firms))
    delivery.series["market_indicators", "market_index"] = Series(broad_index(index))
    require_daily(download, prices.index.to_series())
    if sectors := _sectors(download, firms):
        delivery.banks["sector"] = sectors
    holidays = volumes.index[(volumes.diff() == 0).all(axis=1) & (volumes > 0).any(axis=1)]
    if volumes.empty:
        delivery.notes.append(
            "Without the sheet Volumes, holidays with made-up prices cannot be told and stay in."
        )
    for name in states.columns.drop("TED_SPREAD", errors="ignore"):
        delivery.pass_over(name, "no result uses them")
    rates = {
        "market_index": prices[index],
        "rate_3m_pct": scaled(cds["RF"], 100) if "RF" in cds else None,
        "funding_spread_pct": states.get("TED_SPREAD"),
    }
    market = _by_firm("date", firms, price=prices, market_cap=values)
    books = _by_firm("period_end", firms, total_assets=assets, book_equity=equity)
    market["market_cap"] = download.money(market["market_cap"].where(market["market_cap"] != 0), "millions")
    for name in ("total_assets", "book_equity"):
        books[name] = download.money(books[name], "millions")
    tables = {
        "market_data": (market, "price"),
        "cds_spreads": (_by_firm("date", firms, spread_bp=cds), "spread_bp"),
        "balance_sheets": (books, "total_assets"),
        "market_indicators": (pd.DataFrame(rates).rename_axis("date").reset_index(), "market_index"),
    }
    for name, (rows, telling) in tables.items():
        rows = delivery.keep(rows, rows[telling] != 0, "of zeros after a default")
        if "date" in rows:
            rows = delivery.keep(
                rows, ~rows["date"].isin(holidays), f"for {len(holidays)} holidays, when every volume repeats"
            )
        if len(rows):
            delivery.tables[name] = rows
    return delivery
