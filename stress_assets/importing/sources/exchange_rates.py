"""Exchange rates with a column for each currency: the ECB's reference rates, or a table of the user's."""

import re

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.importing.sources.labels import CURRENCIES
from stress_assets.inputs.reading.blocks import Block


def currency_columns(block: Block, when: int) -> dict[str, int]:
    """The position of each currency, if the table has nothing but currencies beside its dates and remarks."""
    coded = block.numbers_under(when, re.compile("[A-Za-z]{3}").fullmatch)
    columns = {header.upper(): at for header, at in coded.items()}
    return columns if 2 * sum(each in CURRENCIES for each in columns) >= len(columns) else {}


def _delivered(delivery: Delivery, rates: pd.DataFrame) -> Delivery:
    """`rates` has a row for each day, and a column for each currency."""
    rows = (
        rates.rename_axis("date").reset_index().melt("date", var_name="currency", value_name="units_per_unit")
    )
    rows = rows.dropna(subset="units_per_unit")
    delivery.tables["exchange_rates"] = delivery.keep(
        rows, rows["units_per_unit"] > 0, "with no rate above zero"
    )
    return delivery


def _by_day(block: Block, when: int, columns: dict[str, int]) -> pd.DataFrame:
    return pd.DataFrame({name: block.numbers(at) for name, at in columns.items()}).set_axis(block.dates(when))


def read_ecb(download: Download) -> Delivery | None:
    """Its history and its file of one day. Both give units per euro, the dollar and the yen first."""
    block = download.block("Date")
    if not block or not (columns := currency_columns(block, when := block.position("Date"))):
        return None
    its_own = list(columns)[:2] == ["USD", "JPY"] or "eurofxref" in download.path.name.lower()
    if "EUR" in columns or not (its_own or download.options.source):
        return None
    per_euro, base = _by_day(block, when, columns), download.currency or "EUR"
    if base == "EUR":
        return _delivered(Delivery("the ECB's reference rates", "units per euro"), per_euro)
    if base not in per_euro or per_euro[base].isna().all():
        raise InputError(
            f"The ECB's file has no rate for {base}, the study's currency, so it gives no cross rates."
        )
    per_base = per_euro.assign(EUR=1.0).div(per_euro[base].where(per_euro[base] > 0).to_numpy(), axis=0)
    delivery = Delivery("the ECB's reference rates", f"units per {base}, by cross rates through the euro")
    return _delivered(delivery, per_base.drop(columns=base))


def read_as(download: Download, block: Block, when: int) -> Delivery:
    """A table that --as says is in units per unit of the study's currency."""
    options = download.options
    columns = currency_columns(block, when)
    if options.column:
        currency = download.decide("currency", options.column.upper(), "as the header says")
        columns = {currency: block.position(options.column)} if re.fullmatch("[A-Z]{3}", currency) else {}
    if not columns:
        raise InputError(
            "Exchange rates need their currency. Head each column with its three capitals, such as SEK, or "
            "name one column with --column and its currency with --currency."
        )
    delivery = Delivery("a table of your own", f"units per {download.currency}")
    return _delivered(delivery, _by_day(block, when, columns) * options.scale)
