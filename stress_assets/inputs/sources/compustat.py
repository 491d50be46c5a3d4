"""Compustat's quarterly fundamentals, as WRDS exports them."""

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, identities

_ITEMS = {
    "total_assets": ("atq",),
    "book_equity": ("ceqq", "seqq"),
    "shares_outstanding": ("cshoq",),
    "short_term_debt": ("dlcq",),
    "long_term_debt": ("dlttq",),
    "deposits": ("dptcq",),
    "interest_expense": ("xintq",),
    "net_income": ("niq",),
}


def read(download: Download) -> Delivery | None:
    block = download.block("datadate", "atq")
    if not block:
        return None
    items = {name: header for name, headers in _ITEMS.items() if (header := block.first_of(*headers))}
    taken = ", ".join(f"{header} as {name}" for name, header in items.items())
    delivery = Delivery("Compustat", f"{taken}; {download.money_note('millions')}")
    labels = block.text(block.first_of("gvkey") or "tic")
    rows = pd.DataFrame(
        {
            "period_end": block.dates("datadate"),
            "bank_id": labels,
            **{name: download.money(block.numbers(header), "millions") for name, header in items.items()},
        }
    )
    for header, standard, others in (("datafmt", "STD", "restated"), ("consol", "C", "not consolidated")):
        if header in block:
            rows = delivery.keep(rows, block.text(header)[rows.index] == standard, f"that are {others}")
    if "indfmt" in block:
        # A bank may come in both formats. The industrial one has the items above.
        rows = rows.loc[(block.text("indfmt")[rows.index] != "INDL").sort_values(kind="stable").index]
        rows = delivery.keep(rows, ~rows.duplicated(["period_end", "bank_id"]), "that repeat a filing")
    if "curcdq" in block and len(currencies := block.text("curcdq").dropna().unique()) > 1:
        delivery.notes.append(f"It mixes {', '.join(currencies)}. Currencies are not converted.")
    complete = rows.reindex(columns=["total_assets", "book_equity"]).notna().all(axis=1)
    delivery.tables["balance_sheets"] = delivery.keep(rows, complete, "without total assets or equity")
    facts = {
        fact: block.text(header) for fact, header in (("ticker", "tic"), ("name", "conm")) if header in block
    }
    if permno := block.first_of("lpermno", "permno"):
        facts["permno"] = block.digits(permno)
    delivery.banks = identities(labels, **facts)
    return delivery
