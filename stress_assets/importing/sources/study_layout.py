"""A file that already has an input table's columns."""

import pandas as pd

from stress_assets.importing.sources import contracts, stated_units
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.inputs import canonical
from stress_assets.inputs.reading.blocks import Block
from stress_assets.tables import INPUTS, Table
from stress_assets.tables.declaration import MONEY


def _rows(download: Download, block: Block, table: Table) -> pd.DataFrame:
    rows, stated = canonical.parse_block(block, table), canonical.stated_currencies(block, table)
    for name in (column.name for column in table.values if column.unit == MONEY and column.name in rows):
        rows[name] = stated_units.in_the_studys(download, block, rows[name], "")
    if table.name == "exchange_rates":
        return rows.assign(currency=rows["currency"].str.upper())
    return rows if stated is None else rows.assign(currency=stated)


def read_as(download: Download, table: Table) -> Delivery:
    blocks, _ = canonical.find_blocks(download.sheets, table)
    rows = pd.concat([_rows(download, download.reading(block), table) for block in blocks], ignore_index=True)
    notes = [note for block in blocks for note in canonical.notes_on(block, table) if "Did you mean" in note]
    delivery = Delivery(f"the study's own layout of {table.name}", "as given", notes=notes, is_typed=True)
    if table.name == "banks":
        facts = rows.drop(columns="bank_id")
        delivery.banks = identities(rows["bank_id"], **dict(facts.items()))
    else:
        delivery.tables[table.name] = rows
        if table.name == "cds_spreads":
            delivery.banks = identities(rows["bank_id"])
            terms = {
                "series": rows["bank_id"],
                "seniority": None,
                "currency": None,
                "tenor": rows.get("tenor_years"),
            }
            return contracts.deliver(
                download, delivery, rows[["date", "bank_id", "spread_bp"]].assign(**terms)
            )
        if "bank_id" in rows:
            delivery.banks = identities(rows["bank_id"].dropna())
    return delivery


def read(download: Download) -> Delivery | None:
    """The table with the longest key of which the file has all, and at least one other column."""
    for table in sorted(INPUTS.values(), key=lambda table: -len(table.key)):
        block = download.block(*(column.name for column in table.key if column.default is None))
        if block and any(column.name in block for column in table.values):
            return read_as(download, table)
    return None
