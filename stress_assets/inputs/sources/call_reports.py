"""The FFIEC's bulk call reports: a tab-separated file per schedule, with a row per insured bank."""

import re
from functools import cache

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs.sources import us_filings
from stress_assets.inputs.sources.download import Delivery, Download, identities

FILE = re.compile(
    r"(?i)FFIEC[ _]CDR[ _]Call[ _](?:Bulk|Schedule)[ _](?P<schedule>[A-Z]+)[ _](?P<day>\d{8})\s*(\(.*\))?"
)
SCHEDULES = ("POR", "RC", "RCB", "RCCI", "RCE", "RCEII", "RCM", "RCO", "RCRI", "RI", "RIA", "RIBI")
"""Those that are read."""
_ITEMS = {
    "total_assets": ("2170",),
    "book_equity": ("3210",),
    "deposits": ("RCON2200", "RCFN2200"),
    "uninsured_deposits": ("RCON5597",),
    # As for holding companies. Borrowings due within a year are 2651 and B571 here, and large time
    # deposits K222.
    "short_term_wholesale_funding": (
        "RCONB993+B995|2800",
        *("3548", "2651", "B571", "RCFNA245", "RCONHK06|RCONA243", "RCONK222"),
    ),
    "cet1_capital": ("RCFAP859|RCOAP859|RCFWP859|RCOWP859",),
    "rwa": ("RCFAA223|RCOAA223|A223",),
    "htm_cost": ("1754",),
    "htm_fair_value": ("1771",),
    "interest_expense_ytd": ("RIAD4073",),
    "net_income_ytd": ("RIAD4340",),
    "loans_held_for_sale": ("5369",),
    "allowance": ("3123",),
    "trading_assets": ("3545",),
    "pre_provision_revenue": ("RIAD4074", "RIAD4079", "-RIAD4093", "RIADC216"),
    "common_dividends": ("RIAD4460",),
    "preferred_dividends": ("RIAD4470",),
}
"""A code of four characters is the consolidated RCFD item, or RCON for a bank without foreign offices."""
_BUSINESS = ("RCFD1763+RCFD1764|RCON1766", "RIAD4638|RIAD4645+RIAD4646", "RIAD4608|RIAD4617+RIAD4618")
"""Where a bank gives the total, its foreign part is a memorandum item within it."""


def read(download: Download) -> Delivery | None:
    blocks = [block for sheet in download.sheets if (block := download.block("IDRSSD", sheet=sheet))]
    named = [match for block in blocks if (match := FILE.match(block.sheet.label))]
    if not named:
        return None
    # The row under the codes holds their labels.
    blocks = [block.where(block.digits("IDRSSD").notna()) for block in blocks]
    ids = [block.digits("IDRSSD") for block in blocks]
    if any(each.duplicated().any() for each in ids):
        raise InputError("A schedule lists a bank twice. Get the file again.")
    filers = pd.Index(pd.concat(ids).unique())

    def column(header: str, kind: str) -> pd.Series | None:
        found = (
            getattr(block, kind)(header).set_axis(own)
            for block, own in zip(blocks, ids, strict=True)
            if header in block
        )
        return next((values.reindex(filers) for values in found), None)

    @cache
    def code(name: str) -> pd.Series:
        if len(name) == 4:
            return code(f"RCFD{name}").fillna(code(f"RCON{name}"))
        values = column(name, "numbers")
        return pd.Series(float("nan"), filers) if values is None else values

    delivery, rssd = Delivery("FFIEC call reports", "", bulk=True), filers.to_series()
    day = pd.to_datetime(named[0]["day"], format="%m%d%Y", errors="coerce")
    keys = pd.DataFrame({"period_end": pd.Series(day, filers, "datetime64[us]"), "bank_id": rssd})
    rows = us_filings.balance_sheets(download, delivery, keys, code, _ITEMS, us_filings.INSURED_BANK)
    if rows["total_assets"].isna().all():
        raise InputError("It lacks schedule RC, the balance sheet. Import the FFIEC's whole zip file.")
    if not {"RCM", "RCE"} <= {match["schedule"].upper() for match in named}:
        rows = rows.drop(columns="short_term_wholesale_funding")
    if lacking := [name for name in _ITEMS if name not in rows or rows[name].isna().all()]:
        delivery.notes.append(f"Its schedules do not give {', '.join(lacking)}.")
    name, cert = column("Financial Institution Name", "text"), column("FDIC Certificate Number", "digits")
    cert = None if cert is None else cert.where(cert != "0")
    delivery.banks = identities(rssd, rssd=rssd, cert=cert, name=name, country="US", sector="depository")
    delivery.tables["balance_sheets"] = rows.reset_index(drop=True)
    if code("K137").notna().any():
        prefixes = {"home": "RCON", "property": "RCON", "all": "", "flow": "RIAD"}
        delivery.tables["loan_books"] = us_filings.loan_books(download, keys, code, _BUSINESS, **prefixes)
    return delivery
