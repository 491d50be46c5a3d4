"""The European Banking Authority's stress-test results (TRA_OTH.csv) and their data dictionary."""

import re

import numpy as np
import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, Series, identities
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.tables.frames import quarters_of
from stress_assets.text.wording import listed

_LABELS = {
    "cet1_ratio_pct": r"(transitional )?common equity tier 1 (capital )?ratio(?!.*fully)",
    "rwa": r"total risk exposure amount",
    "net_income": r"profit or \(-\) loss for the year",
}
_REQUIREMENTS = {
    "cet1_minimum_pct": r"total srep capital requirement.*of which:? cet1",
    "cet1_requirement_pct": r"overall capital requirement.*of which:? cet1",
}
_OF_BOOKS = {
    "total_assets": (r"total leverage ratio exposures?$", "213111"),
    "cet1_capital": (r"common equity tier 1 capital$", "213106"),
    "impairments": (r"impairment.*financial assets not measured at fair value", "213610"),
    "profit_before_tax": (r"profit or \(-\) loss before tax", "213612"),
    "instruments": (r"capital instruments eligible as cet1", "213703"),
    "retained": (r"retained earnings$", "213705"),
    "other_income": (r"accumulated other comprehensive income$", "213706"),
    "reserves": (r"other reserves$", "213710"),
    "risk_funds": (r"funds for general banking risk$", "213711"),
}
"""The starting items, each with its label and its code of 2021. The last five add up to book equity."""
_KNOWN_ITEMS = {code: name for name, (_, code) in _OF_BOOKS.items()}
_KNOWN_ITEMS |= {"213787": "cet1_minimum_pct", "213789": "cet1_requirement_pct"}
_KNOWN_ITEMS |= {"1690847": "cet1_ratio_pct", "1690845": "rwa", "1690715": "net_income"}
_KNOWN_ITEMS |= {
    f"{exercise}{code}": name
    for exercise in ("1831", "2131", "25310")
    for code, name in (("08", "cet1_ratio_pct"), ("07", "rwa"), ("04", "net_income"))
}
_SCENARIOS = {2: "baseline", 3: "adverse"}
_ACTUAL, _RESTATED = 1, 11


def _dictionary(download: Download) -> Block | None:
    return download.block("Template No#", "Item", "Label") or download.block("Template", "Item", "Label")


def _codes(dictionary: Block, template: str, wanted: dict[str, str]) -> dict[str, str]:
    items = dictionary.where(dictionary.text(dictionary.first_of("Template No#") or "Template") == template)
    labels = items.text("Label").str.lower().str.replace(r"\s+", " ", regex=True)
    return {
        code: name
        for name, label in wanted.items()
        for header in items.headers
        if re.fullmatch(r"(?i)item(_\d{4})?", header)
        for code in items.text(header)[labels.str.match(label)].dropna().head(1)
        if code.isdigit()
    }


def _items(dictionary: Block) -> dict[str, str]:
    """The codes of the items that we read, which change with each exercise."""
    labels = _LABELS | _REQUIREMENTS | {name: label for name, (label, _) in _OF_BOOKS.items()}
    templates = ("TRA_SUM", "TRA_CAP", "TRA_P&L")
    return {code: name for each in templates for code, name in _codes(dictionary, each, labels).items()}


def _fullest(items: dict[str, str], block: Block) -> dict[str, str]:
    """For each figure, the first code that has the most periods. The summary of 2016 has only the last
    year."""
    periods = block.digits("Period").groupby(block.digits("Item")).nunique()
    in_turn = sorted((code for code in items if code in periods), key=lambda code: -periods[code])
    return {code: name for name, code in {items[code]: code for code in reversed(in_turn)}.items()}


def _requirements(cells: pd.DataFrame, jump_off: pd.Timestamp) -> pd.DataFrame:
    """Those in force at the jump-off. A 0 stands for one that is not disclosed."""
    given = cells[(cells["month"] == jump_off) & (cells["scenario"] == _ACTUAL) & (cells["amount"] > 0)]
    ratios = given.pivot(index="bank_id", columns="item", values="amount").reindex(
        columns=list(_REQUIREMENTS)
    )
    ratios = ratios.dropna(how="all").apply(scaled, args=(100,))
    return ratios.reset_index().assign(period_end=jump_off + pd.offsets.MonthEnd())


def _books(download: Download, cells: pd.DataFrame, jump_off: pd.Timestamp) -> pd.DataFrame:
    """Each bank's starting items, restated where the exercise gives that. The leverage exposure stands in for
    total assets, and a typical quarter is a fourth of the year."""
    given = cells[cells["scenario"].isin([_ACTUAL, _RESTATED]) & (cells["month"] >= jump_off)]
    given = given.sort_values("scenario").drop_duplicates(["bank_id", "item"], keep="last")
    items = given.pivot(index="bank_id", columns="item", values="amount").reindex(
        columns=[*_OF_BOOKS, *_LABELS]
    )
    rows = items[["total_assets", "cet1_capital", "rwa"]].assign(
        book_equity=items[list(_OF_BOOKS)[-5:]].sum(axis=1, skipna=False),
        net_income=items["net_income"] / 4,
        pre_provision_revenue=(items["profit_before_tax"] - items["impairments"]) / 4,
        provisions=-items["impairments"] / 4,
    )
    rows = rows.dropna(subset=["total_assets", "cet1_capital"]).apply(download.money, args=("millions",))
    return rows.reset_index().assign(period_end=jump_off + pd.offsets.MonthEnd(), internal_models=1.0)


def read_dictionary(download: Download) -> Delivery | None:
    block = _dictionary(download)
    if not block:
        return None
    codes = ", ".join(f"{code} is {name}" for code, name in _items(block).items())
    note = f"It holds no data. It names the items of a results file imported with it: {codes}."
    return Delivery("EBA data dictionary", "", notes=[note])


def read_results(download: Download) -> Delivery | None:
    block = download.block("LEI_Code", "Period", "Item", "Scenario", "Amount")
    if not block:
        if download.afresh().block("LEI_Code", "Period", "Item", "Amount"):
            raise InputError(
                "It is from the EBA's transparency exercise, which is not read. Keep the rows of one Item, "
                "such as total assets, call the column LEI_Code lei, write each Period as 2023-09, and "
                "import that with --as balance_sheets.total_assets --column Amount."
            )
        return None
    items = dict(_KNOWN_ITEMS)
    for dictionary in filter(None, (_dictionary(each.afresh()) for each in download.companions)):
        items |= _items(dictionary)
    delivery = Delivery("EBA stress test results", "CET1 from a fraction to percent")
    items = _fullest(items, block)
    used = block.digits("Item").isin(items)
    if not used.any():
        raise InputError(
            "It has none of the summary items of the EBA's 2016, 2018, 2021 or 2025 exercise. Import "
            "TRA_OTH.csv, together with the exercise's data dictionary."
        )
    delivery.left_out["of other items"] = int((~used).sum())
    block = block.where(used)
    lei = block.text("LEI_Code")
    cells = pd.DataFrame(
        {
            "bank_id": lei,
            "month": pd.to_datetime(block.digits("Period"), format="%Y%m", errors="coerce"),
            "scenario": block.numbers("Scenario"),
            "item": block.digits("Item").map(items),
            "amount": block.numbers("Amount"),
        }
    )
    wanted = cells["scenario"].isin([_ACTUAL, _RESTATED, *_SCENARIOS]) & cells.notna().all(axis=1)
    cells = delivery.keep(
        cells, wanted & lei.str.fullmatch(r"(?i)\w{20}") & ~lei.str.fullmatch("X+"), "without a bank's figure"
    )
    jump_off = cells.loc[cells["scenario"] == _ACTUAL, "month"].max()
    if pd.isna(jump_off):
        raise InputError("It has no actual figures (scenario 1), so the jump-off is unknown.")
    cells = cells.drop_duplicates()
    if cells.duplicated(["scenario", "bank_id", "month", "item"]).any():
        raise InputError("It gives a bank two different amounts for one item, period and scenario.")
    requirements, books = _requirements(cells, jump_off), _books(download, cells, jump_off)
    cells = cells[cells["item"].isin(_LABELS)]
    # Projections start from the restated figures, where the exercise gives them.
    start = cells[cells["scenario"].isin([_ACTUAL, _RESTATED]) & (cells["item"] != "net_income")]
    start = (
        start[start["month"] >= jump_off]
        .sort_values("scenario")
        .drop_duplicates(["bank_id", "item"], keep="last")
    )
    paths = pd.concat(
        pd.concat([start.assign(month=jump_off), cells[cells["scenario"] == code]]).assign(scenario=name)
        for code, name in _SCENARIOS.items()
    )
    paths["step"] = (
        (paths["month"].dt.year - jump_off.year) * 4 + paths["month"].dt.quarter - jump_off.quarter
    )
    paths = paths.drop_duplicates()
    if paths.duplicated(["scenario", "bank_id", "step", "item"]).any():
        raise InputError("It gives a bank two different amounts for the jump-off.")
    rows = paths.pivot(index=["scenario", "bank_id", "step"], columns="item", values="amount")
    rows = rows.reindex(columns=list(_LABELS)).reset_index()
    delivery.tables["stress_projections"] = rows.assign(
        quarter=quarters_of(pd.Series([jump_off])).iloc[0],
        cet1_ratio_pct=scaled(rows["cet1_ratio_pct"], 100),
        rwa=download.money(rows["rwa"], "millions"),
        net_income=download.money(rows["net_income"], "millions"),
    )
    if lacking := [name for name in _LABELS if rows.loc[rows["step"] > 0, name].isna().all()]:
        delivery.notes.append(
            f"It gives no {listed(lacking)}. Import the exercise's data dictionary with it."
        )
    if (np.diff(np.unique(rows["step"])) > 4).any():
        delivery.notes.append("Its paths skip a year, and may miss a bank's lowest ratio.")
    if len(requirements):
        delivery.tables["capital_requirements"] = requirements
    if len(books):
        delivery.tables["balance_sheets"] = books
        delivery.notes.append(
            "In balance_sheets its leverage exposure stands in for total assets, and all its banks count as "
            "on internal models."
        )
    facts = {
        name: block.text(header)
        for name, header in (("name", "Bank_name"), ("country", "Country_code"))
        if header in block
    }
    delivery.banks = identities(lei, lei=lei, sector="depository", **facts)
    currency = download.decide("currency", "EUR", "as this source gives it")
    delivery.series["stress_projections", ""] = Series(currency=currency)
    delivery.series["balance_sheets", ""] = Series("the EBA's starting items", currency)
    return delivery
