"""Markit's composite CDS curves: with a column per tenor, or as WRDS gives them, with a row per tenor."""

import re

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import contracts
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.labels import contract

_TIERS = {
    "SNRFOR": "senior",
    "SNRLAC": "non-preferred",
    "SUBLT2": "subordinated",
    "JRSUBUT2": "subordinated",
    "PREFT1": "subordinated",
}


def read(download: Download) -> Delivery | None:
    block = download.block("Date", "Ticker", "tenor", "parspread") or download.block(
        "Date", "Ticker", "Spread5y"
    )
    if not block:
        return None

    def text(*headers: str) -> pd.Series:
        header = block.first_of(*headers)
        return block.text(header) if header else pd.Series(None, block.body.index, "str")

    tickers, tier, currency = block.labels("Ticker"), text("Tier").str.upper(), text("Ccy", "currency")
    series = tickers
    for term in (tier, currency, text("DocClause"), text("runningcoupon")):
        series = series + (" " + term).fillna("")
    terms = {"bank_id": tickers, "series": series, "seniority": tier.map(_TIERS), "currency": currency}
    days = pd.DataFrame({"date": block.dates("Date"), **terms})
    if "parspread" in block:
        tenors = block.text("tenor")
        years = tenors.map({each: contract(each).tenor for each in tenors.dropna().unique()})
        quotes = days.assign(tenor=years, spread_bp=block.numbers("parspread"))
    else:
        quotes = pd.concat(
            days.assign(tenor=contract(header[6:]).tenor, spread_bp=block.numbers(header))
            for header in block.headers
            if re.fullmatch(r"spread ?\d+[my]", header.lower())
        )
    if quotes["spread_bp"].median() > 0.3 and not download.options.unit:
        raise InputError(
            f"Markit gives spreads as fractions, and these are typically {quotes['spread_bp'].median():.3g}. "
            f"Say what they are: {download.command(unit='bp')} or {download.command(unit='percent')}"
        )
    delivery = Delivery("Markit CDS", "")
    quotes = delivery.keep(
        quotes, quotes["tenor"].notna() & quotes["bank_id"].notna(), "without a ticker or a tenor"
    )
    delivery.banks = identities(tickers, ticker=tickers, name=text("ShortName"))
    return contracts.deliver(download, delivery, quotes, "fraction")
