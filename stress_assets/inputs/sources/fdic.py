"""Financial reports from the FDIC's BankFind API, as JSON or CSV."""

import pandas as pd

from stress_assets.inputs.sources import us_filings
from stress_assets.inputs.sources.download import Delivery, Download, identities
from stress_assets.inputs.sources.labels import bank_in_name, one_bank

_ITEMS = {
    "total_assets": ("ASSET",),
    "book_equity": ("EQ",),
    "deposits": ("DEP",),
    "uninsured_deposits": ("DEPUNA",),
    "cet1_capital": ("RBCT1C",),
    "rwa": ("RWAJT",),
    "htm_cost": ("SCHA",),
    "htm_fair_value": ("SCHF",),
    "interest_expense_ytd": ("EINTEXP",),
    "net_income_ytd": ("NETINC",),
}


def read(download: Download) -> Delivery | None:
    block = download.block("REPDTE")
    items = {name: codes for name, codes in _ITEMS.items() if block and codes[0] in block}
    if not block or not items:
        return None
    delivery, facts = Delivery("FDIC BankFind", ""), {}
    if "CERT" in block or "ID" in block:
        facts["cert"] = block.digits("CERT") if "CERT" in block else block.text("ID").str.partition("_")[0]
    if rssd := block.first_of("RSSDID", "FED_RSSD"):
        facts["rssd"] = block.digits(rssd)
    labels = next(iter(facts.values())) if facts else pd.Series(one_bank(download), block.body.index)
    keys = pd.DataFrame({"period_end": block.dates("REPDTE"), "bank_id": labels})
    delivery.tables["balance_sheets"] = us_filings.balance_sheets(
        download, delivery, keys, block.numbers, items, us_filings.INSURED_BANK
    )
    name = block.first_of("NAME", "NAMEFULL")
    called = bank_in_name(download) if labels.nunique() == 1 else None
    delivery.banks = identities(
        labels,
        **facts,
        called=called,
        name=block.text(name) if name else None,
        country="US",
        sector="depository",
    )
    return delivery
