"""The FDIC's list of failed banks, from its site or from BankFind's failures."""

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, identities


def read(download: Download) -> Delivery | None:
    if block := download.block("Cert", "Closing Date", "Bank Name"):
        day, name = "Closing Date", "Bank Name"
    elif block := download.block("CERT", "FAILDATE"):
        day, name = "FAILDATE", "NAME"
    else:
        return None
    delivery = Delivery("the FDIC's failed banks", "", bulk=True, lists_failures=True)
    rows = pd.DataFrame(
        {
            "cert": block.digits("CERT"),
            "failed_on": block.dates(day, "mdy"),
            "name": block.text(name) if name in block else None,
        }
    )
    if "RESTYPE" in block:
        closed = block.text("RESTYPE").str.upper() == "FAILURE"
        rows = delivery.keep(rows, closed, "of banks that were assisted, and not closed")
    elif day == "FAILDATE":
        raise InputError(
            "It lacks the field RESTYPE, which tells the banks that failed from those that were assisted and "
            "stayed open. Download it with that field."
        )
    whole = rows["cert"].str.fullmatch(r"0*[1-9]\d*") & rows["failed_on"].notna()
    rows = delivery.keep(rows, whole, "without a certificate number or a date")
    rows = rows.sort_values("failed_on").drop_duplicates("cert")
    delivery.banks = identities(rows["cert"], **dict(rows.items()), country="US", sector="depository")
    return delivery
