"""What to tell the user of a file that no source claims. A command is suggested only after a trial of it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from stress_assets.errors import AmbiguousError, InputError
from stress_assets.importing.sources import which_column
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.importing.sources.labels import (
    ECONOMY,
    bank_in_name,
    column_named,
    frequency,
    is_no_share,
    names_another,
    says_cds,
)

Trial = Callable[[Download], tuple[Download, Delivery]]
"""Reads a file as an import would, or raises."""

_OF_SHARES = {
    "market_data.market_cap": "market values",
    "market_data.price": "prices",
    "market_data.total_return": "daily returns",
}
_OF_CDS = {"cds_spreads.spread_bp": "CDS spreads in basis points"}
_SCENARIO = (
    "If it is a scenario, give it a row for each quarter and the columns of inputs/scenarios.csv: quarter "
    "(the jump-off), scenario, step (0 at the jump-off), unemployment_pct, real_gdp_growth_pct and so on. "
    "Such a file needs no flag. One series of the past is taken with --column and --as, which names a column "
    "of macro_history or market_indicators."
)
_OTHERWISE = (
    "--as names a table and its column, such as balance_sheets.total_assets. --column picks the file's "
    "column, --bank says whose it is, and --unit what it counts in."
)
_SHEETS_TRIED = 12


def _fits(download: Download, delivery: Delivery, target: str) -> bool:
    """Whether nothing in the file speaks against the meaning that it was read in."""
    table, _, column = target.partition(".")
    rows = delivery.tables.get(table, pd.DataFrame())
    if (
        rows.empty
        or rows.duplicated([name for name in ("date", "bank_id", "tenor_years") if name in rows]).any()
    ):
        return False
    read = [block.headers[at] for block in download.blocks for at in block.unread if at < len(block.headers)]
    if any(names_another(header, column) and not download.is_bank(header) for header in read):
        return False
    spacing = frequency(rows["date"], rows["bank_id"])
    if spacing is None:
        return not rows["date"].dt.is_quarter_end.all()
    return spacing == "daily" or (spacing in ("weekly", "monthly") and column != "total_return")


def _commands(download: Download, trial: Trial, meanings: dict[str, str]) -> Iterator[str]:
    for target, meaning in meanings.items():
        told = replace(download.afresh(), options=replace(download.options, target=target))
        try:
            if _fits(*trial(told), target):
                yield f"If they are {meaning}: {told.command()}"
        except which_column.WhichColumnError as error:
            for flags in error.choices if target.endswith((".price", ".spread_bp")) else ():
                narrowed = replace(told.afresh(), options=replace(told.options, **flags))
                if _passes(narrowed, trial, target):
                    yield f"If {flags['column']} holds {meaning}: {narrowed.command()}"
            if not error.choices and target.endswith(".price"):
                yield f"If they are {meaning}: {error}"
        except AmbiguousError as error:
            yield str(error)
            return
        except InputError:
            continue


def _passes(download: Download, trial: Trial, target: str) -> bool:
    try:
        return _fits(*trial(download), target)
    except InputError:
        return False


def _each_sheet(download: Download) -> list[Download]:
    if len(download.sheets) == 1 or download.options.sheet:
        return [download]
    return [
        replace(download, sheets=[sheet], options=replace(download.options, sheet=sheet.title))
        for sheet in download.sheets[:_SHEETS_TRIED]
    ]


def _for_sheet(download: Download, trial: Trial, meanings: dict[str, str]) -> list[str]:
    """A sheet or file called `Prices` is offered as nothing else, if its values can be prices."""
    title = download.sheets[0].title
    named = column_named(title) or column_named(download.path.stem)
    if not named and meanings is _OF_SHARES and names_another(title, "price"):
        return []
    own = {target: meaning for target, meaning in meanings.items() if target.endswith(f".{named}")}
    return list(_commands(download, trial, own)) or list(_commands(download, trial, meanings))


def _of_exchange_rates(download: Download, trial: Trial) -> Iterator[str]:
    readings = {"units per euro": replace(download.options, source="ecb")}
    if download.currency != "EUR":
        own = replace(download.options, target="exchange_rates.units_per_unit")
        readings[f"units per {download.currency}"] = own
    for meaning, options in readings.items():
        told = replace(download.afresh(), options=options)
        try:
            trial(told)
        except InputError:
            continue
        yield f"If they are exchange rates in {meaning}: {told.command()}"


def on_unknown(download: Download, trial: Trial) -> str:
    start = ", ".join(filter(None, download.sheets[0].cells.iloc[0, :6]))
    top = " ".join(cell for sheet in download.sheets for cell in sheet.cells.iloc[:10, :40].to_numpy().flat)
    meanings = _OF_SHARES
    if says_cds(f"{download.path.stem} {top}"):
        meanings = _OF_CDS
    elif is_no_share(bank_in_name(download) or ""):
        meanings = {}
    lines = [line for each in _each_sheet(download) for line in _for_sheet(each, trial, meanings)]
    if download.currency and not lines:
        lines = list(_of_exchange_rates(download, trial))
    if re.search(ECONOMY, top):
        lines.append(_SCENARIO)
    opening = (
        f"This is no source that bankstress knows. It starts with: {start[:200]}. Say with --as what its "
        "numbers are."
    )
    return "\n".join([opening, *dict.fromkeys(lines or [_OTHERWISE])])
