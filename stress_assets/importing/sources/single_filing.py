"""One bank's filing with a row per item: FR Y-9C from the NIC's site, or a call report as an SDF file."""

import re

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import call_reports, us_filings, y9c_spillovers
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.filing_codes import CALL, Y9C, Filed, Filings, codes, rules
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.sheets import squeezed

_Y9C_FILE = re.compile(r"(?i)FR_?Y_?9C_(?P<rssd>\d+)_(?P<day>\d{8})(?!\d)")
_PARENT_ONLY = ("BHCP2170", "BHSP2170")


class _Items:
    def __init__(self, block: Block, names: str) -> None:
        self.block, self.names = block, block.text(names).fillna("").map(squeezed).str.upper()

    def rows(self, *names: str) -> Block:
        """Those of the first of these items that has a value."""
        given = self.names.where(self.block.text("Value").notna())
        return self.block.where(given == next((name for name in names if (given == name).any()), None))

    def filings(self, form: str, keys: pd.DataFrame, delivery: Delivery) -> Filings:
        """The values are read together, so that they settle the decimal mark among them."""
        wanted = codes(form, *rules(form))
        wanted += [prefix + code for code in wanted if len(code) == 4 for prefix in ("RCFD", "RCON")]
        used = self.names.isin(wanted)
        unread_date = self.block.unread.get(self.block.position("Value"), pd.Series(dtype="str"))
        amounts = self.block.where(used).numbers("Value")
        unread = self.block.unread[self.block.position("Value")]
        self.block.unread[self.block.position("Value")] = pd.concat([unread_date, unread])
        for name in self.names[~used & self.names.str.fullmatch(r"[A-Z]{4}\w\w\d\d")].unique():
            if name != call_reports.ACQUISITION_DATE:
                delivery.pass_over(name, "no result uses them")

        def code(name: str) -> Filed | None:
            own = amounts[self.names[used] == name]
            if own.nunique() > 1:
                raise InputError(f"It has different values for {name}. Keep one of them.")
            if own.empty:
                return None
            unreadable = own.isna().all() and own.index.isin(unread.index).any()
            return Filed(pd.Series(own.max(), keys.index), pd.Series(unreadable, keys.index))

        return Filings(form, keys, code, omits_blanks=True)


def _first(values: pd.Series) -> object:
    return next(iter(values.dropna()), None)


def _keys(delivery: Delivery, day: object, rssd: object, **facts: object) -> pd.DataFrame:
    if pd.isna(day) or not rssd:
        raise InputError("It does not give the filer's RSSD id and the report's date. Get the file again.")
    keys = pd.DataFrame({"period_end": pd.Series([day], dtype="datetime64[us]"), "bank_id": str(rssd)})
    ids, known = keys["bank_id"], {name: pd.Series([value], dtype="str") for name, value in facts.items()}
    delivery.banks = identities(ids, rssd=ids, **known, country="US", sector="depository")
    return keys


def read_y9c(download: Download) -> Delivery | None:
    block = download.block("ItemName", "Value")
    if not block:
        return None
    items = _Items(block, "ItemName")
    if not (items.names == "BHCK2170").any():
        if items.names.isin(_PARENT_ONLY).any():
            raise InputError(
                "It has the books of the parent company alone (FR Y-9LP or FR Y-9SP). Import the group's "
                "FR Y-9C, or its bank's call report."
            )
        return None
    if items.names.str.fullmatch(r"BHSR\d{3}|PEERGRP").any():
        raise InputError(
            "It is a holding company's performance report (BHCPR), which has only a part of the filing. "
            "Import the FR Y-9C itself."
        )
    if (
        items.rows("IDRSSD", "RSSD9001").text("Value").nunique() > 1
        or items.rows("REPORTDATE", "RSSD9999", "DT").text("Value").nunique() > 1
    ):
        raise InputError("It joins several filings. Give each as its own file: one import takes them all.")
    day = _first(items.rows("REPORTDATE", "RSSD9999", "DT").dates("Value", "mdy"))
    rssd = _first(items.rows("IDRSSD", "RSSD9001").digits("Value"))
    if named := _Y9C_FILE.match(download.path.name):
        day, rssd = day or pd.to_datetime(named["day"], errors="coerce"), rssd or named["rssd"]
    delivery = Delivery("FR Y-9C", "")
    labels = {
        "name": ("INSTITUTIONNAME", "RSSD9017"),
        "city": ("CITY", "RSSD9130"),
        "state": ("STATE", "RSSD9200"),
    }
    keys = _keys(
        delivery, day, rssd, **{name: _first(items.rows(*own).text("Value")) for name, own in labels.items()}
    )
    filings = items.filings(Y9C, keys, delivery)
    us_filings.deliver(download, delivery, filings)
    y9c_spillovers.deliver(download, delivery, filings)
    return delivery


def read_call_report(download: Download) -> Delivery | None:
    block = download.block("Call Date", "Bank RSSD Identifier", "MDRM #", "Value")
    if not block:
        return None
    days, ids = block.dates("Call Date", "mdy"), block.digits("Bank RSSD Identifier")
    if days.nunique() > 1 or ids.nunique() > 1:
        raise InputError("It joins several call reports. Import each in a file of its own.")
    items, delivery = _Items(block, "MDRM #"), Delivery("FFIEC call reports", "")
    keys = _keys(delivery, _first(days), _first(ids))
    acquired = _first(call_reports.acquisition_dates(items.rows(call_reports.ACQUISITION_DATE), "Value"))
    acquired_on = pd.Series([acquired], dtype="datetime64[us]")
    us_filings.deliver(download, delivery, items.filings(CALL, keys, delivery), acquired_on)
    return delivery
