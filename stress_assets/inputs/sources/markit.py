"""Markit's composite CDS curves: a row per day and contract, a column per tenor."""

import re

import pandas as pd

from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.sources.download import Delivery, Download, identities

_CONTRACT = ["Tier", "Ccy", "DocClause"]


def read(download: Download) -> Delivery | None:
    block = download.block("Date", "Ticker", "Spread5y")
    if not block:
        return None
    delivery = Delivery("Markit CDS", "spreads from percent or fractions to basis points")
    tickers = block.text("Ticker")
    quotes = pd.DataFrame({"date": block.dates("Date"), "bank_id": tickers})
    contracts = pd.DataFrame(
        {name: block.text(name) if name in block else "" for name in _CONTRACT}, quotes.index
    )
    quotes["contract"] = contracts.fillna("").agg(" ".join, axis=1).str.strip()
    # A series that changed contract from day to day would jump, so each firm keeps one: senior, most quoted.
    counts = quotes.value_counts(["bank_id", "contract"]).reset_index()
    counts["senior"] = counts["contract"].str.startswith("SNRFOR")
    ranked = counts.sort_values(["senior", "count", "contract"], ascending=False)
    chosen = ranked.drop_duplicates("bank_id").set_index("bank_id")["contract"]
    quotes = delivery.keep(quotes, quotes["contract"] == tickers.map(chosen), "of a firm's other contracts")
    if taken := sorted(set(chosen) - {""}):
        delivery.notes.append(f"Contracts taken: {', '.join(taken)}.")
    parts = [
        quotes[["date", "bank_id"]].assign(
            tenor_years=int(tenor[1]) / (12 if tenor[2] == "m" else 1),
            spread_bp=scaled(block.numbers(header), 10_000)[quotes.index],
        )
        for header in block.headers
        if (tenor := re.fullmatch(r"spread ?(\d+)([my])", header.lower()))
    ]
    delivery.tables["cds_spreads"] = pd.concat(parts, ignore_index=True).dropna(subset="spread_bp")
    delivery.banks = identities(
        tickers, ticker=tickers, name=block.text("ShortName") if "ShortName" in block else None
    )
    return delivery
