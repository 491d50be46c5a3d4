"""CDS curves from Datastream: a row of names, a row of codes, then a column per bank and tenor."""

import re

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, by_ticker

_NAME = re.compile(
    r"(?P<bank>.+?) (?P<tier>SNR|SEN|SUB)\b.*?\b(?P<length>\d+) ?(?P<unit>M|Y|YR)\b.*CDS PREM\. MID"
)


def read(download: Download) -> Delivery | None:
    delivery, parts, names = Delivery("Datastream CDS", "mid spreads in basis points"), [], dict[str, str]()
    for sheet in download.sheets:
        block = download.block("Name", sheet=sheet)
        if not block or not any("CDS PREM" in header for header in block.headers):
            continue
        labels = block.body[block.position("Name")].str.lower()
        codes = block.body[labels == "code"]
        block = block.where(~labels.isin(["code", "currency", ""]))
        days = block.dates("Name")
        for index, header in block.besides("Name"):
            if not (match := _NAME.match(header)):
                delivery.notes.append(
                    f"{sheet.label}: the column '{header}' is not a mid CDS spread, and was left out."
                )
                continue
            bank = (codes[index].iloc[0][:3].rstrip(".") if len(codes) else "") or match["bank"]
            names.setdefault(bank, match["bank"].title())
            quotes = {
                "date": days,
                "bank_id": bank,
                "tenor_years": int(match["length"]) / (12 if match["unit"] == "M" else 1),
                "spread_bp": block.numbers(index, "basis points"),
                "senior": match["tier"] != "SUB",
            }
            parts.append(pd.DataFrame(quotes).dropna(subset="spread_bp"))
    if not parts:
        return None
    rows = pd.concat(parts, ignore_index=True)
    best = rows["senior"] == rows.groupby("bank_id")["senior"].transform("max")
    rows = delivery.keep(rows, best, "of subordinated contracts on banks that have senior ones")
    delivery.tables["cds_spreads"] = rows.drop(columns="senior")
    delivery.banks = by_ticker(names, name=list(names.values()))
    delivery.notes.append(
        "The first letters of each code were taken as the ticker. They are not always the share's."
    )
    return delivery
