"""CRSP's daily stock file, in the legacy layout or the current one."""

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs.sources.download import Delivery, Download, identities


def read(download: Download) -> Delivery | None:
    block = download.block("PERMNO", "PRC") or download.block("PERMNO", "DlyPrc")
    if not block:
        return None
    delivery = Delivery("CRSP", f"market_cap is price × SHROUT; {download.money_note('thousands')}")
    permno = block.digits("PERMNO")
    quoted = block.numbers(block.first_of("PRC") or "DlyPrc")
    rows = pd.DataFrame(
        {"date": block.dates(block.first_of("DlyCalDt") or "date"), "bank_id": permno, "price": quoted.abs()}
    )
    if rows.sort_values("date").groupby("bank_id")["date"].diff().median() > pd.Timedelta(days=20):
        raise InputError("It is CRSP's monthly file. Volatilities need the daily one.")
    if "SHROUT" in block:
        shares = block.numbers("SHROUT")
        rows["shares_outstanding"] = download.money(shares.where(shares > 0), "thousands")
        rows["market_cap"] = download.money(rows["price"] * shares.where(shares > 0), "thousands")
    if name := block.first_of("RET", "DlyRet"):
        # Letters, and -66 to -99, are codes for why there is no return.
        returns = block.where(~block.text(name).str.fullmatch(r"\.?[A-Z]")).numbers(name)
        rows["total_return"] = returns.where(returns > -1)
    if midpoints := int((quoted < 0).sum()):
        delivery.notes.append(
            f"Negative prices are the middle of bid and ask, and were made positive: {midpoints:,}."
        )
    headers = {"ticker": block.first_of("TICKER"), "name": block.first_of("COMNAM", "IssuerNm")}
    delivery.banks = identities(
        permno, permno=permno, **{fact: block.text(header) for fact, header in headers.items() if header}
    )
    delivery.tables["market_data"] = delivery.keep(rows, rows["price"] > 0, "without a price")
    return delivery
