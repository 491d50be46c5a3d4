"""Daily prices from any vendor: what is a bank's share, in which unit, and which rows are trading days."""

import re

import numpy as np
import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.importing.sources.labels import broad_index, frequency
from stress_assets.importing.sources.options import PRICE_UNITS
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.reading.sheets import Sheet
from stress_assets.text.wording import listed, plural

_EXCHANGES = {
    "GBP": "L LN LON UK",
    "EUR": "DE F PA AS BR MI MC LS VI HE IR GY GR FP NA IM SM AT GA AV BB FH ID PL DEX XETRA",
    "CHF": "SW S VX",
    "SEK": "ST",
    "PLN": "WA PW",
    "CZK": "PR CP",
    "HUF": "BD HB",
    "TRY": "IS TI",
    "INR": "NS BO IB",
    "KRW": "KS KQ",
    "SGD": "SI SP",
    "NZD": "NZ",
    "BRL": "SA BZ",
    "MXN": "MX MM",
    "SAR": "SR AB",
    "DKK": "CO DC",
    "NOK": "OL NO",
    "CAD": "TO CN TRT",
    "AUD": "AX AU",
    "JPY": "T JP JT",
    "HKD": "HK",
    "ZAR": "JO J SJ",
    "ILS": "TA",
    "USD": "US UN UW N O OQ K PK",
}
_IN_HUNDREDTHS = {
    "L": "pence",
    "LN": "pence",
    "LON": "pence",
    "UK": "pence",
    "JO": "cents",
    "J": "cents",
    "SJ": "cents",
    "TA": "cents",
}
_LEAST_IN_HUNDREDTHS = {"pence": 20, "cents": 500}
_YIELDS = {"^IRX": "rate_3m_pct", "^FVX": "rate_5y_pct", "^TNX": "rate_10y_pct"}
_REGULAR_SERIES = ("EQ", "BE", "BZ", "SM", "ST")
"""The segments in which India's National Stock Exchange trades shares. Others are block deals or bonds."""


def currency_at(exchange: str) -> str | None:
    """The currency of a vendor's code for an exchange."""
    return next((name for name, codes in _EXCHANGES.items() if exchange in codes.split()), None)


def ticker_in_name(download: Download) -> str:
    """The word of the file's name that has an exchange's code, as `ALDR.ST` does, or else the first."""
    words = re.split(r"[ _(]", download.path.stem.upper())
    return next((word for word in words if currency_at(word.partition(".")[2])), words[0])


def only_sheet(download: Download, found: list[tuple[Sheet, int]]) -> tuple[Sheet, int]:
    """The one sheet with prices, and the row of its header."""
    if len(found) > 1:
        sheets = "\n".join(
            download.command(sheet=sheet.title, banks=download.options.banks or [sheet.title])
            for sheet, _ in found
        )
        raise InputError(
            f"It has prices on several sheets. Take them one by one, each for its bank:\n{sheets}"
        )
    return found[0]


def regular_market(delivery: Delivery, block: Block) -> Block:
    """Without the rows that a column `Series` marks as other trades than those in the ordinary share."""
    if "Series" not in block:
        return block
    regular = block.body[block.position("Series")].str.upper().isin(_REGULAR_SERIES)
    if not regular.any():
        return block
    others = listed(list(block.text("Series")[~regular].dropna().unique()))
    delivery.left_out[f"whose Series is {others or 'empty'}, and not the regular market"] += int(
        (~regular).sum()
    )
    return block.where(regular)


def require_daily(download: Download, days: pd.Series, banks: pd.Series | None = None) -> bool:
    """Whether the rows are daily. Others are refused, unless the user has said what they are."""
    found = frequency(days, banks)
    decided = download.decide("frequency", found, "from its dates" if found else "too few dates to tell")
    if decided not in (None, "daily") and not download.options.frequency:
        raise InputError(
            f"Its rows are {found}, and a volatility needs daily prices. Download those. To keep these for "
            f"their market values alone: {download.command(frequency=found)}"
        )
    return decided in (None, "daily")


def take_market_series(delivery: Delivery, ticker: str, days: pd.Series, levels: pd.Series) -> None:
    """An index or a yield. The first broad index is the market's."""
    column = "market_index" if broad_index(ticker) else _YIELDS.get(ticker)
    held = delivery.tables.get("market_indicators", pd.DataFrame({"date": days[:0]}))
    if not column or (column != "market_index" and levels.median() > 25):
        delivery.pass_over(ticker, "neither a bank's share, a broad index nor a Treasury yield")
    elif column in held:
        delivery.pass_over(ticker, "a study has one market index")
    else:
        rows = pd.DataFrame({"date": days, column: levels}).dropna().drop_duplicates("date", keep="last")
        delivery.tables["market_indicators"] = held.merge(rows, how="outer")
        delivery.series["market_indicators", column] = Series(broad_index(ticker) or ticker)
        delivery.notes.append(f"{ticker} was taken as {column}.")


def _trading_days(delivery: Delivery, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.dropna(subset=["date", "close"]).drop_duplicates().sort_values(["date", "volume"])
    # During the session Yahoo adds a live row for the last day. The one with more volume is the later.
    live = (
        rows.duplicated("date", keep="last") & (rows["date"] == rows["date"].max()) & rows["volume"].notna()
    )
    live &= ~rows.duplicated(["date", "volume"], keep=False)
    rows = delivery.keep(rows, ~live, "for an earlier moment of the last day")
    same = rows["close"].diff() == 0
    weekday = rows["date"].dt.day_of_week
    idle_weekend = (weekday >= 5) & same.groupby(weekday).transform("all")
    filled = same & ((rows["volume"] == 0) | (rows["volume"].diff() == 0) | idle_weekend)
    return delivery.keep(rows, ~filled, "for days without trading, which repeat the last price")


def _as_traded(delivery: Delivery, bank: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Vendors restate prices for later splits, and filings do not restate their share counts."""
    split = rows["split"].where((rows["split"] > 0) & (rows["split"] != 1))
    if split.isna().all():
        return rows.assign(split=split)
    # Where the close alone falls by the split, it is as traded. That tells even a split of 21 for 20.
    apart = np.log(rows["close"] / rows["adjusted"]).diff()
    close_alone = (apart + np.log(split)).abs() < apart.abs()
    factors = {}
    for name in ("close", "adjusted"):
        move = np.log(rows[name] / rows[name].shift())
        restated = ~((move + np.log(split)).abs() < move.abs())
        restated = restated.mask(close_alone, name == "adjusted")
        factors[name] = (
            split.where(restated if name == "close" else ~restated)[::-1]
            .fillna(1)
            .cumprod()[::-1]
            .shift(-1, fill_value=1)
        )
    days = listed([f"{day:%Y-%m-%d}" for day in rows.loc[split.notna(), "date"]])
    delivery.notes.append(
        f"{bank} has a split on {days}. Its prices are stored as they were traded, with split_ratio."
    )
    return rows.assign(
        split=split,
        close=(rows["close"] * factors["close"]).round(10),
        adjusted=rows["adjusted"] / factors["adjusted"],
    )


def _tell_jumps(delivery: Delivery, bank: str, rows: pd.DataFrame) -> None:
    move = rows["close"] * rows["split"].fillna(1) / rows["close"].shift()
    if len(jumps := rows.loc[(move > 1.9) | (move < 0.53), "date"]):
        days = listed([f"{day:%Y-%m-%d}" for day in jumps])
        delivery.notes.append(
            f"{bank}'s price about halves or doubles, or more, on {plural(len(jumps), 'day')}: {days}. "
            "Check that it is no split, misprint or change of unit."
        )


def share_rows(
    download: Download,
    delivery: Delivery,
    bank: str,
    exchange: str,
    rows: pd.DataFrame,
    currency: str | None = None,
    *,
    repaired: bool = False,
) -> pd.DataFrame:
    """One share's rows of `market_data`, from its `date` and `close`, and any of `volume`, `split` and the
    close `adjusted` for dividends. `exchange` is the vendor's code for where it is listed. Prices that
    yfinance has `repaired` are in whole pounds in some of its versions, and in pence in others."""
    rows = rows.reindex(columns=["date", "close", "adjusted", "volume", "split"])
    rows = _trading_days(delivery, delivery.keep(rows, ~(rows["close"] <= 0), "without a price above zero"))
    if (rows["adjusted"] <= 0).any():
        delivery.notes.append(
            f"{bank}'s adjusted close is not above zero throughout, so its returns come from the close, "
            f"without dividends."
        )
        rows["adjusted"] = rows["close"]
    rows = _as_traded(delivery, bank, rows)
    _tell_jumps(delivery, bank, rows)
    listed_in = currency_at(exchange)
    evidence = f"as shares with the code {exchange} are quoted"
    hundredths = _IN_HUNDREDTHS.get(exchange) if currency in (None, listed_in) else None
    if repaired and hundredths and not download.options.unit:
        is_whole = rows["close"].median() < _LEAST_IN_HUNDREDTHS[hundredths]
        other = download.command(unit=hundredths if is_whole else "units")
        delivery.notes.append(
            f"The column Repaired? may mean that {bank} is in whole {listed_in}, such as pounds, and not in "
            f"{hundredths}. By their size its prices were taken {'so' if is_whole else 'as ' + hundredths}. "
            f"If that is wrong: {other}"
        )
        hundredths = None if is_whole else hundredths
    unit = download.unit(
        PRICE_UNITS, hundredths or "units", f"for {bank}, {evidence}" if hundredths else "of the currency"
    )
    delivery.series["market_data", bank] = Series(currency=listed_in)
    columns = {
        "price": scaled(rows["close"], PRICE_UNITS[unit]),
        "total_return": rows["adjusted"] / rows["adjusted"].shift() - 1,
        "split_ratio": rows["split"],
    }
    return rows[["date"]].assign(bank_id=bank, currency=currency, **columns)


def only_what_holds(rows: pd.DataFrame, *, as_traded: bool, daily: bool) -> pd.DataFrame:
    """A close that is adjusted for dividends is no price, and a week's move is no day's return."""
    if not as_traded:
        rows = rows.drop(columns=["price", "split_ratio"])
    return rows if daily else rows.drop(columns="total_return")
