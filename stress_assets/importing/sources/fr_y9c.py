"""FR Y-9C: the quarterly filings of US bank holding companies, as the bulk files BHCFyyyymmdd.txt."""

from functools import partial

import pandas as pd

from stress_assets.importing.sources import us_filings, y9c_spillovers
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.filing_codes import Y9C, Filings, column

_FACTS = {"name": "RSSD9017", "city": "RSSD9130", "state": "RSSD9200"}


def read(download: Download) -> Delivery | None:
    block = download.block("RSSD9001", "RSSD9999", "BHCK2170")
    if not block:
        return None
    delivery = Delivery("FR Y-9C", "", bulk=True)
    consolidated = block.numbers("BHCK2170").notna()
    delivery.left_out["of filers without consolidated figures"] = int((~consolidated).sum())
    unread_assets = dict(block.unread)
    filed = block.where(consolidated)
    rssd = filed.digits("RSSD9001")
    keys = pd.DataFrame({"period_end": filed.dates("RSSD9999"), "bank_id": rssd})
    filings = Filings(Y9C, keys, partial(column, filed))
    us_filings.deliver(download, delivery, filings)
    y9c_spillovers.deliver(download, delivery, filings)
    block.unread.update(unread_assets)
    facts = {name: filed.text(code) for name, code in _FACTS.items() if code in filed}
    delivery.banks = identities(rssd, rssd=rssd, **facts, country="US", sector="depository")
    return delivery
