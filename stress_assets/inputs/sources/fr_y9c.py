"""FR Y-9C: the quarterly filings of US bank holding companies, as the bulk files BHCFyyyymmdd.txt."""

from functools import cache

import pandas as pd

from stress_assets.inputs.sources import us_filings, y9c_spillovers
from stress_assets.inputs.sources.download import Delivery, Download, identities

_ITEMS = {
    "deposits": ("BHDM6631", "BHDM6636", "BHFN6631", "BHFN6636"),
    # Bassett and Rappoport's items. Before 2002 federal funds and repos were one item, and before 1997 two
    # others. HK06 and HK32 replaced A243 and A242 in 2017.
    "short_term_wholesale_funding": (
        "BHDMB993+BHCKB995|BHCK2800|BHCK0278+BHCK0279",
        *("BHCK3548", "BHCK2309", "BHCK2332", "BHFNA245", "BHDMHK06|BHDMA243", "BHDMHK32|BHDMA242"),
    ),
    "total_assets": ("BHCK2170",),
    "book_equity": ("BHCK3210",),
    "cet1_capital": ("BHCAP859|BHCWP859",),
    "rwa": ("BHCAA223|BHCKA223",),
    "htm_cost": ("BHCK1754",),
    "htm_fair_value": ("BHCK1771",),
    "interest_expense_ytd": ("BHCK4073",),
    "net_income_ytd": ("BHCK4340",),
    "loans_held_for_sale": ("BHCK5369",),
    "allowance": ("BHCK3123",),
    "trading_assets": ("BHCK3545",),
    "pre_provision_revenue": ("BHCK4074", "BHCK4079", "-BHCK4093", "BHCKC216"),
    "common_dividends": ("BHCK4460",),
    "preferred_dividends": ("BHCK4598",),
}
_BUSINESS = ("BHCK1763+BHCK1764+BHCKKX56", "BHCK4645+BHCK4646+BHCKKX48", "BHCK4617+BHCK4618+BHCKKX49")


def read(download: Download) -> Delivery | None:
    block = download.block("RSSD9001", "RSSD9999", "BHCK2170")
    if not block:
        return None
    delivery = Delivery("FR Y-9C", "", bulk=True)
    consolidated = block.numbers("BHCK2170").notna()
    delivery.left_out["of filers without consolidated figures"] = int((~consolidated).sum())
    filed = block.where(consolidated)

    @cache
    def code(name: str) -> pd.Series:
        return filed.numbers(name) if name in filed else pd.Series(float("nan"), filed.body.index)

    rssd = filed.digits("RSSD9001")
    keys = pd.DataFrame({"period_end": filed.dates("RSSD9999"), "bank_id": rssd})
    rows = us_filings.balance_sheets(download, delivery, keys, code, _ITEMS, us_filings.GROUP)
    rows["shares_outstanding"] = download.counted(code("BHCK3459").where(lambda each: each > 0), "units")
    names = filed.text("RSSD9017") if "RSSD9017" in filed else None
    delivery.banks = identities(rssd, rssd=rssd, name=names, country="US", sector="depository")
    delivery.tables["balance_sheets"] = rows
    # The classes have had these codes since car loans got their own.
    if "BHCKK137" in filed:
        prefixes = {"home": "BHDM", "property": "BHCK", "all": "BHCK", "flow": "BHCK"}
        delivery.tables["loan_books"] = us_filings.loan_books(download, keys, code, _BUSINESS, **prefixes)
    delivery.tables |= y9c_spillovers.tables(download, keys, code)
    return delivery
