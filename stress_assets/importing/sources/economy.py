"""Series of the economy as statistical offices publish them: by month, and many to a file.

Eurostat, the ECB, the OECD and the BIS share a long layout, SDMX-CSV, with a row for each series and period.
"""

import re
from collections.abc import Mapping

import pandas as pd

from stress_assets.errors import InputError, did_you_mean
from stress_assets.importing.sources import plausibility, transformations
from stress_assets.importing.sources.dated_tables import Dated, code_of
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.importing.sources.labels import frequency
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.tables import Column
from stress_assets.tables.frames import quarters_of
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed

_ABOUT_A_VALUE = re.compile(r"obs|flag|status|conf|lastupdate|comment|note|time|date|value")
_PLACE = re.compile(r"geo|area|country|location")


def observations(dated: Dated) -> list[tuple[int, str]]:
    """The column of values in the long layout, if the file has it."""
    columns = dated.block.besides(dated.when)
    return [each for each in columns if squeezed(code_of(each[1])) == "obsvalue"][:1]


def chosen_rows(download: Download, delivery: Delivery, dated: Dated) -> Dated:
    """Those that --where picks. A cell such as `DE: Germany` also goes by its code."""
    block = dated.block
    for choice in download.options.where:
        name, _, wanted = choice.partition("=")
        position = next(
            (at for at, each in enumerate(block.headers) if squeezed(code_of(each)) == squeezed(name)), None
        )
        cells = block.text(name if position is None else position).fillna("")
        fits = cells.isin(
            [
                each
                for each in cells.unique()
                if wanted.casefold() in (each.casefold(), code_of(each).casefold())
            ]
        )
        if not fits.any():
            raise InputError(f"No row has {name} {wanted}. {did_you_mean(wanted, set(cells))}")
        delivery.left_out["of other series"] += int((~fits).sum())
        block = block.where(fits)
    return dated._replace(block=block)


def _dimensions(dated: Dated) -> dict[str, pd.Series]:
    """The columns that tell its series apart, without those that only repeat earlier ones."""
    block, found = dated.block, dict[str, pd.Series]()
    # A key that joins all the others would hide which of them differ.
    for position, header in sorted(block.besides(dated.when), key=lambda each: "key" in squeezed(each[1])):
        cells = block.body[position]
        if _ABOUT_A_VALUE.search(squeezed(header)) or cells.nunique() < 2 or block.holds_numbers(position):
            continue
        if not any(cells.groupby(other).nunique().max() == 1 for other in found.values()):
            found[code_of(header)] = cells
    return found


def _said_of(dated: Dated, row: int, header: str = "") -> list[str]:
    """What the file says of the series in this row. A country's code could pass for any other."""
    block = dated.block
    others = [at for at, name in block.besides(dated.when) if not _PLACE.search(squeezed(name))]
    return [header, *block.titles, *block.body.loc[row, others]]


def _example(dated: Dated, declared: Column, dimensions: Mapping[str, pd.Series]) -> int | None:
    """The first row of a series that can be the column's, and of a quarterly one if there is any."""
    periods = dated.block.body[dated.when]
    series = sorted(
        (own.index for _, own in periods.groupby(list(dimensions.values()), sort=False)),
        key=lambda rows: "Q" not in periods[rows[0]],
    )
    for rows in series:
        values = (
            pd.to_numeric(dated.block.body.loc[rows, at], errors="coerce") for at, _ in observations(dated)
        )
        if not transformations.objection(declared, _said_of(dated, rows[0])) and not any(
            plausibility.objection(declared, each) for each in values
        ):
            return int(rows[0])
    return None


def require_one_series(download: Download, dated: Dated, declared: Column) -> None:
    dimensions, periods = _dimensions(dated), dated.block.body[dated.when]
    is_long = squeezed(code_of(dated.block.headers[dated.when])) in ("timeperiod", "time")
    if not dimensions or (periods.is_unique and not is_long):
        return
    values = {name: [code_of(each) for each in cells.unique()] for name, cells in dimensions.items()}
    told = "; ".join(f"{name} is {listed(own, 8, 'or')}" for name, own in values.items())
    advice = f"None of them can be {declared.name}. Pick one with --where, to be told why."
    if (example := _example(dated, declared, dimensions)) is not None:
        choice = (f"{name}={code_of(cells[example])}" for name, cells in dimensions.items())
        advice = f"Pick one, as in:\n{download.command(where=[*download.options.where, *choice])}"
    raise InputError(f"It has several series for each {dated.block.headers[dated.when]}: {told}. {advice}")


def as_declared(
    download: Download, delivery: Delivery, dated: Dated, declared: Column, values: pd.Series, header: str
) -> pd.Series:
    """Europe's offices give growth over the quarter before as it is, and the study takes it annualised.
    With --scale, the user answers for what the numbers are."""
    if download.options.scale != 1 or values.empty:
        return values
    said = _said_of(dated, values.index[0], header)
    if why := transformations.objection(declared, said):
        raise InputError(why)
    if "growth" not in declared.name:
        return values
    if (kind := transformations.of(said)) == "on_quarter":
        delivery.notes.append("Its growth is over the quarter before, and was annualised.")
        return (100 * ((1 + values / 100) ** 4 - 1)).round(6)
    if not kind:
        delivery.notes.append("It does not say over which period it grows, and was taken to be annualised.")
    return values


def by_quarter(delivery: Delivery, days: pd.Series, series: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Rows of `macro_history`. Months or days become their quarter's mean, and a share index its last
    value."""
    rows = pd.DataFrame({"day": days, **series}).dropna(subset="day").dropna(subset=list(series), how="all")
    rows = rows.drop_duplicates().sort_values("day").assign(quarter=lambda own: quarters_of(own["day"]))
    # Two values for one day are no months, and are refused as they stand.
    if rows["quarter"].is_unique or not rows["day"].is_unique:
        return rows.drop(columns="day")
    months = rows["day"].dt.month.groupby(rows["quarter"]).nunique()
    if len(partial := months.index[months < 3]):
        delivery.notes.append(f"It lacks a month of {describe(partial)}, so that is left out.")
    how = {name: "last" if name == "market_index" else "mean" for name in series}
    taken = listed(
        [f"{name} by its {'last value' if each == 'last' else each}" for name, each in how.items()]
    )
    delivery.notes.append(f"Its {frequency(rows['day']) or 'frequent'} values became quarters: {taken}.")
    return rows.groupby("quarter").agg(how).drop(partial).round(9).reset_index()
