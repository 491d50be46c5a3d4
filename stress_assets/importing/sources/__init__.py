"""One module per publisher. Each reader returns `None` for a file that does not show its marks.

`download` and `options` are what a reader gets and gives. `labels`, `prices`, `contracts` and `us_filings`
hold what several share, and `any_table` reads a file whose meaning the user gives, as far as `plausibility`
and `price_columns` allow it.
"""

from stress_assets.importing.sources import (
    bloomberg,
    call_reports,
    compustat,
    crsp,
    daily_prices,
    datastream,
    eba,
    exchange_rates,
    fdic,
    fdic_failures,
    federal_reserve,
    fr_y9c,
    fred,
    markit,
    refinitiv,
    sec,
    single_filing,
    study_layout,
    systemic_risk_toolbox,
    treasury,
    yahoo,
)
from stress_assets.registry import Plugin

_READERS = {
    "toolbox": (systemic_risk_toolbox.read,),
    "federal-reserve": (federal_reserve.read_results, federal_reserve.read_scenario),
    "fr-y9c": (fr_y9c.read, single_filing.read_y9c),
    "call-reports": (call_reports.read, single_filing.read_call_report),
    "fdic": (fdic_failures.read, fdic.read),
    "sec": (sec.read_facts, sec.read_tickers),
    "eba": (eba.read_results, eba.read_dictionary),
    "crsp": (crsp.read,),
    "compustat": (compustat.read,),
    "markit": (markit.read,),
    "datastream": (datastream.read,),
    "refinitiv": (refinitiv.read_prices, refinitiv.read_cds),
    "bloomberg": (bloomberg.read_sheet,),
    "yahoo": (yahoo.read,),
    "study": (study_layout.read,),
    "daily-prices": (daily_prices.read,),
    "ecb": (exchange_rates.read_ecb,),
    "treasury": (treasury.read,),
    "fred": (fred.read,),
    "cds-table": (bloomberg.read_table,),
}
"""By the names that --source takes. Those with the most telling marks come first."""
BUILT_IN = Plugin(readers=_READERS)
