"""Which currency each of a file's rows is in, by what the file states and by --currency."""

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.inputs.reading import currencies
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.tables import INPUTS
from stress_assets.text.wording import listed


def of_whole_file(delivery: Delivery) -> str | None:
    """The currency of a source that has only one."""
    stated = (
        series.currency
        for (table, label), series in delivery.series.items()
        if not label and INPUTS[table].money_names
    )
    return next(filter(None, stated), None)


def _in_whole_units(download: Download, rows: pd.DataFrame) -> pd.DataFrame:
    """Only a share's price is quoted in pence. The market value beside it is in pounds."""
    small = rows["currency"].isin(currencies.HUNDREDTHS)
    if "price" in rows and small.any() and not download.options.unit:
        rows = rows.assign(price=rows["price"].mask(small, scaled(rows["price"], 0.01)))
        download.decided["unit"] = "hundredths, as the file's currency says"
    return rows.assign(currency=rows["currency"].replace(currencies.HUNDREDTHS))


def _as_stated(download: Download, delivery: Delivery, name: str) -> pd.DataFrame:
    """By the row itself, else by its bank's other rows, else by its exchange or its source."""
    rows = delivery.tables[name]
    if "currency" not in rows:
        rows = rows.assign(currency=pd.Series(index=rows.index, dtype="str"))
    rows = _in_whole_units(download, rows.astype({"currency": "str"}))
    home = rows["currency"]
    if "bank_id" in rows:
        if home.notna().any():
            by_bank = home.groupby(rows["bank_id"].to_numpy())
            home = home.fillna(by_bank.transform("first").where(by_bank.transform("nunique") == 1))
        listings = {label: each.currency for (table, label), each in delivery.series.items() if table == name}
        home = home.fillna(rows["bank_id"].map(listings).astype("str"))
    whole = of_whole_file(delivery)
    return rows.assign(currency=home.fillna(whole) if whole else home)


def _by_flag(
    delivery: Delivery, rows: pd.DataFrame, flag: str, stated: list[str], open_rows: bool
) -> pd.DataFrame:
    """The flag picks among several currencies, fills in what is left open, or else corrects the one."""
    if len(stated) > 1 and flag in stated:
        other = rows["currency"].notna() & (rows["currency"] != flag)
        for label in rows.loc[other, "bank_id"].unique() if "bank_id" in rows else ():
            delivery.pass_over(label, f"not in {flag}")
        return delivery.keep(rows, ~other, "in other currencies").assign(currency=flag)
    home = rows["currency"].mask(
        rows["currency"].isin([each for each in stated if currencies.is_same(each, flag)])
    )
    return rows.assign(currency=home.fillna(flag) if open_rows else flag)


def settle(download: Download, delivery: Delivery) -> None:
    """Give every table with money a column `currency`, empty where nothing states one."""
    names = [
        name for name, rows in delivery.tables.items() if rows.columns.isin(INPUTS[name].money_names).any()
    ]
    if not names:
        return
    in_cells = any(
        "currency" in (rows := delivery.tables[name]) and rows["currency"].notna().any() for name in names
    )
    tables = {name: _as_stated(download, delivery, name).reset_index(drop=True) for name in names}
    homes = pd.concat([rows["currency"] for rows in tables.values()])
    stated, flag = sorted(homes.dropna().unique()), download.options.currency
    if flag or "currency" not in download.decided:
        evidence = "as the file says" if in_cells else "by the exchange"
        download.decide("currency", listed(stated, 12), evidence if stated else "not stated")
    if flag:
        open_rows = bool(homes.isna().any())
        coded = [each for each in stated if len(each) == 3]
        if flag not in coded and not open_rows and (len(coded) > 1 or (coded and in_cells)):
            raise InputError(
                f"Its money is in {listed(stated)}, and none in {flag}. --currency says what a file is in. "
                "What it is converted to is the setting `currency`."
            )
        tables = {name: _by_flag(delivery, rows, flag, stated, open_rows) for name, rows in tables.items()}
    delivery.tables |= tables
