"""CDS spreads from Bloomberg's spreadsheet add-in: a date, then a column per firm."""

import re

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, by_ticker, stacked


def read(download: Download) -> Delivery | None:
    block = download.block("Date") or download.block("Dates")
    # Nothing in the layout tells spreads from prices, so the file's name or its headers must.
    if not block or not re.search("cds", " ".join([download.path.stem, *block.headers]), re.IGNORECASE):
        return None
    when = block.first_of("Date") or "Dates"
    days, parts = block.dates(when), []
    for index, header in block.besides(when):
        years = re.search(r" (\d+)Y\b", header)
        rows = stacked(days, {header.split()[0]: block.numbers(index, "basis points")}, "date", "spread_bp")
        parts.append(rows.assign(tenor_years=float(years[1]) if years else 5.0))
    if not parts:
        return None
    rows = pd.concat(parts, ignore_index=True)
    return Delivery(
        "Bloomberg CDS",
        "spreads in basis points; five years, unless a header names another tenor",
        {"cds_spreads": rows},
        by_ticker(list(rows["bank_id"].unique())),
    )
