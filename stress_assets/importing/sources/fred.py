"""Series from FRED, the St. Louis Fed's database: a date, then a column named after each series."""

from collections.abc import Mapping

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import economy
from stress_assets.importing.sources.download import Delivery, Download, Series, by_ticker, stacked
from stress_assets.importing.sources.labels import broad_index, frequency

_INDICATORS = {
    "rate_3m_pct": ("DGS3MO", "DTB3", "GS3M", "TB3MS"),
    "rate_5y_pct": ("DGS5", "GS5"),
    "rate_10y_pct": ("DGS10", "GS10", "IRLTLT01DEM156N", "IRLTLT01EZM156N"),
    "bond_yield_pct": ("DBAA", "BAA", "BAMLC0A4CBBBEY"),
    "funding_spread_pct": ("TEDRATE",),
    "market_index": ("SP500",),
}
_ECONOMY = {
    "unemployment_pct": ("UNRATE",),
    "real_gdp_growth_pct": ("A191RL1Q225SBEA",),
    "nominal_gdp_growth_pct": ("A191RP1Q027SBEA",),
}
_MONTHLY = ("GS3M", "TB3MS", "GS5", "GS10", "IRLTLT01DEM156N", "IRLTLT01EZM156N", "BAA")
_IMPLIED_VOLS = {"VXGSCLS": "GS"}
_KNOWN = {series for names in (*_INDICATORS.values(), *_ECONOMY.values(), _IMPLIED_VOLS) for series in names}


def read(download: Download) -> Delivery | None:
    block = download.block("observation_date") or download.block("date")
    if not block:
        return None
    when = block.first_of("observation_date") or "date"
    series = [header.upper() for _, header in block.besides(when)]
    if not any(name in _KNOWN for name in series):
        if "observation_date" not in block:
            return None
        raise InputError(
            f"The FRED series {', '.join(series)} is not one of {', '.join(sorted(_KNOWN))}. If an input "
            "has a column for it, name that with --as, and the series with --column."
        )
    if "observation_date" not in block and sum(name in _KNOWN for name in series) < len(series) / 2:
        return None  # A table of share prices may have SP500 among its columns.
    days, used = block.dates(when), {}

    def columns(targets: Mapping[str, tuple[str, ...]]) -> dict[str, pd.Series]:
        found = {target: name for target, names in targets.items() if (name := block.first_of(*names))}
        used.update({name: target for target, name in found.items()})
        return {target: block.numbers(name, "percent") for target, name in found.items()}

    delivery = Delivery("FRED", "")
    if indicators := columns(_INDICATORS):
        delivery.tables["market_indicators"] = pd.DataFrame({"date": days, **indicators})
        for name, target in used.items():
            # FRED also offers a daily series as its monthly means, under the same name.
            found = "monthly" if name in _MONTHLY else frequency(days[indicators[target].notna()]) or "daily"
            spacing = download.decide("frequency", found, "from the series and its dates")
            quantity = broad_index(name) or name
            mean = spacing != "daily"
            delivery.series["market_indicators", target] = Series(
                f"{spacing} {quantity}" if mean else quantity, stand_in=mean
            )
    if macro := columns(_ECONOMY):
        delivery.tables["macro_history"] = economy.by_quarter(delivery, days, macro)
    if vols := {
        ticker: block.numbers(name, "percent") for name, ticker in _IMPLIED_VOLS.items() if name in block
    }:
        delivery.tables["market_data"] = stacked(days, vols, "date", "implied_vol_pct")
        delivery.banks = by_ticker(vols)
        used |= {
            name: f"implied_vol_pct of {ticker}" for name, ticker in _IMPLIED_VOLS.items() if name in block
        }
    delivery.units = ", ".join(f"{name} as {target}" for name, target in used.items())
    for name in (name for name in series if name not in used):
        delivery.pass_over(
            name,
            "another series fills its column" if name in _KNOWN else "not a series that bankstress knows",
        )
    return delivery
