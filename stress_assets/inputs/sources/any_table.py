"""Any other table, whose meaning the user gives: a column per bank, a file per bank, or a row per bank."""

import pandas as pd

from stress_assets.errors import InputError, StudyError, did_you_mean
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.dates import looks_like_date
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.sources import study_layout
from stress_assets.inputs.sources.download import IDENTIFIERS, Delivery, Download, identities, stacked
from stress_assets.tables import INPUTS, Column, Table
from stress_assets.tables.frames import quarters_of

_DATE_HEADERS = ("date", "dates", "observation_date", "period_end", "quarter", "datum", "day", "period")


def _target(target: str) -> tuple[Table, Column | None]:
    name, _, column = target.partition(".")
    if name not in INPUTS:
        raise StudyError(f"--as {target}: there is no input table '{name}'. {did_you_mean(name, INPUTS)}")
    table = INPUTS[name]
    columns = {each.name: each for each in table.values}
    if column and column not in columns:
        raise StudyError(f"--as {target}: {name} has no column '{column}'. {did_you_mean(column, columns)}")
    if column and (not table.quarterly or "scenario" in table.key_names):
        raise StudyError(
            f"{name} is not a table of dated values. Give the file its columns, and use `--as {name}`."
        )
    return table, columns.get(column)


def _dated_block(download: Download) -> tuple[Block, int]:
    """The table and the position of its dates: by the header's name, else by the first row with a date."""
    if len(download.sheets) > 1:
        raise InputError("It has several sheets. Save the one to import as a file of its own.")
    for name in _DATE_HEADERS:
        if block := download.block(name):
            return block, block.position(name)
    sheet = download.sheets[0]
    top = sheet.cells.head(50)
    for header_row, cells in zip(top.index, top.to_numpy()[1:], strict=False):
        if looks_like_date(cells[0]) and not looks_like_date(top.loc[header_row, 0]):
            return download.reading(Block.under(sheet, header_row)), 0
    raise InputError("It has no column of dates under a header. Put one first, and call it date.")


def read(download: Download, target: str, column: str | None, scale: float, one_bank: bool) -> Delivery:
    table, declared = _target(target)
    if not declared:
        if column or scale != 1:
            raise StudyError(f"--column and --scale need a column to fill, as in `--as {table.name}.COLUMN`.")
        return study_layout.read_as(download, table)
    block, when = _dated_block(download)
    key = table.key[0]
    days = block.dates(when)
    keys = days if key.kind == "date" else quarters_of(days)
    who = block.first_of("bank_id", "bank", *IDENTIFIERS, "symbol") if "bank_id" in table.key_names else None
    others = [header for index, header in block.besides(when) if not who or index != block.position(who)]
    headers = [column] if column else others

    def values(header: str) -> pd.Series:
        return (
            block.text(header)
            if declared.kind == "text"
            else scaled(block.numbers(header, declared.shown_unit), scale)
        )

    delivery = Delivery(
        "a table of your own", f"as {target}" + (f", times {scale:g}" if scale != 1 else ", as given")
    )
    if len(headers) != 1 and (who or "bank_id" not in table.key_names):
        raise InputError(f"Say with --column which one holds {declared.name}: {', '.join(headers)}.")
    if "bank_id" not in table.key_names:
        rows = pd.DataFrame({key.name: keys, declared.name: values(headers[0])})
    elif who:
        labels = block.digits(who) if who in ("rssd", "permno") else block.text(who)
        rows = pd.DataFrame({key.name: keys, "bank_id": labels, declared.name: values(headers[0])})
    else:
        columns = (
            {download.path.stem: values(column)}
            if column and not one_bank
            else {header: values(header) for header in headers}
        )
        rows = stacked(keys, columns, key.name, declared.name)
    if declared.name in ("price", "market_cap", "spread_bp", "total_assets"):
        rows = delivery.keep(rows, rows[declared.name] != 0, "of zeros, which stand for no value")
    if "bank_id" in rows:
        delivery.banks = identities(rows["bank_id"], **({who: rows["bank_id"]} if who in IDENTIFIERS else {}))
    delivery.tables[table.name] = rows
    return delivery
