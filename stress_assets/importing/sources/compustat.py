"""Compustat's quarterly fundamentals, as WRDS exports them."""

import pandas as pd

from stress_assets.importing.sources.download import Delivery, Download, Series, identities
from stress_assets.importing.sources.us_filings import GROUP
from stress_assets.inputs.reading import currencies

_ITEMS = {
    "total_assets": ("atq",),
    "book_equity": ("ceqq", "seqq"),
    "shares_outstanding": ("cshoq",),
    "short_term_debt": ("dlcq",),
    "long_term_debt": ("dlttq",),
    "deposits": ("dptcq",),
    "interest_expense": ("xintq", "tieq"),
    "net_income": ("niq",),
}


def read(download: Download) -> Delivery | None:
    block = download.block("datadate", "atq")
    if not block:
        return None
    items = {
        name: given
        for name, headers in _ITEMS.items()
        if (given := [each for each in headers if each in block])
    }
    delivery = Delivery(
        "Compustat", ", ".join(f"{' or '.join(given)} as {name}" for name, given in items.items())
    )

    def first_given(headers: list[str]) -> pd.Series:
        return download.money(
            pd.concat(map(block.numbers, headers), axis=1).bfill(axis=1).iloc[:, 0], "millions"
        )

    labels = block.digits("gvkey") if "gvkey" in block else block.labels("tic")
    rows = pd.DataFrame(
        {
            "period_end": block.dates("datadate"),
            "bank_id": labels,
            **{name: first_given(headers) for name, headers in items.items()},
        }
    )
    for header, standard, others in (("datafmt", "STD", "restated"), ("consol", "C", "not consolidated")):
        if header in block:
            rows = delivery.keep(rows, block.text(header)[rows.index] == standard, f"that are {others}")
    # A change of fiscal year leaves a second, empty row for a quarter.
    complete = rows.reindex(columns=["total_assets", "book_equity"]).notna().all(axis=1)
    rows = delivery.keep(rows, complete, "without total assets or equity")
    if "indfmt" in block:
        # A bank may come in both formats. The industrial one has the items above.
        rows = rows.loc[(block.text("indfmt")[rows.index] != "INDL").sort_values(kind="stable").index]
        rows = delivery.keep(rows, ~rows.duplicated(["period_end", "bank_id"]), "that repeat a filing")
    if (stated := currencies.of_rows(block, [])) is not None:
        rows = rows.assign(currency=stated)
    delivery.series["balance_sheets", ""] = Series(GROUP)
    delivery.tables["balance_sheets"] = rows
    facts = {
        fact: block.text(header) for fact, header in (("ticker", "tic"), ("name", "conm")) if header in block
    }
    if permno := block.first_of("lpermno", "permno"):
        facts["permno"] = block.digits(permno)
    delivery.banks = identities(labels, **facts)
    return delivery
