"""FR Y-9C: the quarterly filings of US bank holding companies, as the bulk files BHCFyyyymmdd.txt."""

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, Inputs, identities

_SUMS = {
    "deposits": ("BHDM6631", "BHDM6636", "BHFN6631", "BHFN6636"),
    # Bassett and Rappoport's items. HK06 and HK32 replaced A243 and A242 in 2017, so a filing has one pair.
    "short_term_wholesale_funding": (
        *("BHDMB993", "BHCKB995", "BHCK3548", "BHCK2309", "BHCK2332", "BHFNA245"),
        *("BHDMHK06|BHDMA243", "BHDMHK32|BHDMA242"),
    ),
    "total_assets": ("BHCK2170",),
    "book_equity": ("BHCK3210",),
    "cet1_capital": ("BHCAP859|BHCWP859",),
    "rwa": ("BHCAA223|BHCKA223",),
    "interest_expense_ytd": ("BHCK4073",),
    "net_income_ytd": ("BHCK4340",),
}
"""Each column is the sum of its items. `a|b` is `a`, or `b` where that is empty."""


def _quarterly_income(delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Income runs from January. A quarter's is the rise since the year's last filing, spread evenly."""
    own, filings = (
        rows.assign(year=rows["period_end"].dt.year)
        for rows in (delivery.tables["balance_sheets"], inputs("balance_sheets"))
    )
    filings = filings.merge(own[["bank_id", "year"]].drop_duplicates()).sort_values("period_end")
    rows, averaged = filings[["period_end", "bank_id"]], pd.Series(False, filings.index)
    for name in ("interest_expense", "net_income"):
        known = filings.dropna(subset=f"{name}_ytd")
        so_far = pd.DataFrame({"income": known[f"{name}_ytd"], "quarters": known["period_end"].dt.quarter})
        since = so_far - so_far.groupby([known["bank_id"], known["year"]]).shift().fillna(0)
        since = since[since["quarters"] > 0]
        rows = rows.assign(**{name: (since["income"] / since["quarters"]).round(9)})
        averaged[since.index[since["quarters"] > 1]] = True
    if count := int((averaged & filings["period_end"].isin(own["period_end"])).sum()):
        delivery.notes.append(
            f"The previous quarter's filing is missing for {count:,} of the rows, so their income is the "
            "average since the last filing or since January. Import that quarter's file to correct it."
        )
    return {"balance_sheets": rows}


def read(download: Download) -> Delivery | None:
    block = download.block("RSSD9001", "RSSD9999", "BHCK2170")
    if not block:
        return None
    units = f"{download.money_note('thousands')}; income turned from year-to-date into quarters"
    delivery = Delivery("FR Y-9C", units, bulk=True, derive=_quarterly_income)
    nothing = pd.Series(float("nan"), block.body.index)

    def item(codes: str) -> pd.Series:
        values = nothing
        for code in codes.split("|"):
            values = values.fillna(block.numbers(code)) if code in block else values
        return values

    rows = pd.DataFrame({"period_end": block.dates("RSSD9999"), "bank_id": block.digits("RSSD9001")})
    for name, items in _SUMS.items():
        rows[name] = download.money(pd.concat(map(item, items), axis=1).sum(axis=1, min_count=1), "thousands")
    shares = item("BHCK3459")
    rows["shares_outstanding"] = download.money(shares.where(shares > 0), "units")
    rows["rwa"] = rows["rwa"].where(rows["rwa"] > 0)
    rows = delivery.keep(rows, rows["total_assets"].notna(), "of filers without consolidated figures")
    names = block.text("RSSD9017")[rows.index] if "RSSD9017" in block else None
    delivery.banks = identities(
        rows["bank_id"], rssd=rows["bank_id"], name=names, country="US", sector="depository"
    )
    delivery.tables["balance_sheets"] = rows
    return delivery
