"""The US Treasury's daily par yield curve: a date, then a column for each maturity."""

import re

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.importing.sources.labels import says_cds
from stress_assets.inputs.reading.sheets import squeezed

_MATURITIES = {
    "rate_3m_pct": ("3 Mo", "DGS3MO"),
    "rate_5y_pct": ("5 Yr", "DGS5"),
    "rate_10y_pct": ("10 Yr", "DGS10"),
}
"""The header, and the name under which FRED passes on the same numbers."""
_REAL_CURVE = {"5yr", "7yr", "10yr", "20yr", "30yr"}
_HIGHEST_PCT = 25


def read(download: Download) -> Delivery | None:
    block = download.block("Date")
    if not block or says_cds(download.path.stem):
        return None
    numeric = block.numbers_under(
        block.position("Date"), lambda each: re.fullmatch(r"\d+(mo|month|yr)", squeezed(each))
    )
    if not (headers := set(map(squeezed, numeric))):
        return None
    if not download.options.source:
        if headers <= _REAL_CURVE and (headers == _REAL_CURVE or "real" in download.path.stem.lower()):
            raise InputError(
                "It has the maturities of the Treasury's real yield curve, and a study needs nominal rates. "
                "Download the daily par yield curve rates."
            )
        if not any(each.endswith("mo") for each in headers) and "treasury" not in download.path.stem.lower():
            return None
    found = {name: header for name, (header, _) in _MATURITIES.items() if header in block}
    rates = pd.DataFrame({name: block.numbers(header, "percent") for name, header in found.items()})
    if not found or (rates.median() > _HIGHEST_PCT).any():
        return None
    delivery = Delivery(
        "the US Treasury's par yield curve",
        ", ".join(f"{header} as {name}" for name, header in found.items()),
    )
    days = block.dates("Date", block.sheet.settings.date_order or "mdy")
    delivery.tables["market_indicators"] = rates.assign(date=days)
    for name in found:
        delivery.series["market_indicators", name] = Series(_MATURITIES[name][1])
    return delivery
