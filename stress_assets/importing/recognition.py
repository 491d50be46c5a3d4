"""From a file to rows that can be merged: which source it is, and what is fit to take."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from stress_assets.errors import InputError, StudyError, did_you_mean
from stress_assets.importing import advice, home_currencies, workbook
from stress_assets.importing.sources import any_table
from stress_assets.importing.sources.download import Delivery, Download, require_few_rows
from stress_assets.importing.sources.labels import frequency
from stress_assets.inputs.canonical import one_spelling
from stress_assets.inputs.reading.blocks import TOTAL
from stress_assets.tables import INPUTS, Table

_MOST_UNREADABLE = 0.1


class UnknownSourceError(InputError):
    """No source claims the file."""


def _tell_unreadable(download: Download, delivery: Delivery) -> None:
    for block in (block for block in download.blocks if block.taken):
        label = block.sheet.label
        if len(spilled := block.overflow()):
            raise InputError(
                f"{label} row {spilled.index[0]} has more cells than the header. Is a comma unquoted?"
            )
        delivery.notes += [note for note in block.sheet.notes if note not in delivery.notes]
        delivery.notes += [
            f"{label} row {row} was taken for a footnote or a total, and passed over."
            for row in block.footnotes
        ]
        for position, cells in block.unread.items():
            if len(cells):
                fault = (
                    f"{label}, column {block.headers[position] or position + 1}: {len(cells):,} of the "
                    f"cells cannot be read, first '{cells.iloc[0]}' in row {cells.index[0]}"
                )
                if len(cells) > max(1, _MOST_UNREADABLE * len(block.body)):
                    raise InputError(f"{fault}.")
                delivery.notes.append(f"{fault}. They were left out.")


def _keep_usable(delivery: Delivery, is_bank: Callable[[str], bool]) -> None:
    """Keep the rows with a whole key and a value, and the banks that have such a row."""
    for name, rows in delivery.tables.items():
        table = INPUTS[name]
        rows = rows.fillna(
            {column.name: column.default for column in table.key if column.default is not None}
        )
        key = [column.name for column in table.key if column.name in rows]
        values = [column.name for column in table.values if column.name in rows]
        home = ["currency"] if table.money_names and "currency" in rows else []
        rows = delivery.keep(rows[key + values + home], rows[values].notna().any(axis=1), "without a value")
        if "bank_id" in rows:
            totals = [
                each
                for each in rows["bank_id"].dropna().unique()
                if TOTAL.fullmatch(each) and not is_bank(each)
            ]
            rows = delivery.keep(rows, ~rows["bank_id"].isin(totals), "of totals")
        delivery.tables[name] = delivery.keep(rows, rows[key].notna().all(axis=1), "without a date or a bank")
    if labels := [rows["bank_id"] for rows in delivery.tables.values() if "bank_id" in rows]:
        delivery.banks = delivery.banks[delivery.banks.index.isin(pd.concat(labels).unique())]


def _account_for_the_rest(download: Download, delivery: Delivery) -> None:
    """Name every column and sheet that the source did not ask for."""
    told = {name for names in delivery.passed_over.values() for name in names}
    if download.path.name in told:
        return
    blocks = [block for block in download.blocks if block.taken]
    for block in blocks:
        taken = {
            block.headers[position]
            for each in blocks
            if each.sheet is block.sheet
            for position in each.taken
            if position < len(block.headers)
        }
        for header in block.headers:
            if header and header not in taken and header not in told:
                delivery.pass_over(header, "no result uses them")
    read = {block.sheet.label.removesuffix(" (turned)") for block in blocks}
    for sheet in download.sheets:
        if sheet.label not in read and len(download.sheets) > 1:
            delivery.pass_over(f"the sheet {sheet.title or sheet.label}", f"not read as {delivery.source}")


def _from_a_source(download: Download) -> tuple[Download, Delivery] | None:
    chosen = download.options.source
    if chosen and chosen not in download.readers:
        raise StudyError(f"There is no source '{chosen}'. {did_you_mean(chosen, download.readers)}")
    for name, readers in download.readers.items():
        for read in readers if chosen in (None, name) else ():
            if delivery := read(attempt := download.afresh()):
                return attempt, delivery
    if chosen:
        raise InputError(f"It does not have the layout of the source {chosen}.")
    return None


def _as_told(download: Download) -> tuple[Download, Delivery]:
    """A known source knows its tenors, units and traps, so it reads the file if it gives what --as names."""
    options = download.options
    table, column = any_table.target_of(options.target or "")
    if column and not options.column and not options.where and options.scale == 1:
        with suppress(InputError):
            attempt, delivery = _from_a_source(download) or (download, Delivery("", ""))
            rows = delivery.tables.get(table.name, pd.DataFrame())
            if column.name in rows and rows[column.name].notna().any():
                for name in delivery.tables.keys() - {table.name}:
                    delivery.pass_over(f"its rows for {name}", "--as names another table")
                delivery.tables = {table.name: rows}
                return attempt, delivery
    return download, any_table.read(download)


def _one_spelling(delivery: Delivery) -> None:
    """Labels that differ only in case or in their form of Unicode are one bank."""
    usual = one_spelling(delivery.banks.index)
    if len(set(usual.values())) < len(usual):
        delivery.banks = delivery.banks.rename(index=usual).groupby(level=0, sort=False).last()
        for name, rows in delivery.tables.items():
            if "bank_id" in rows:
                delivery.tables[name] = rows.assign(bank_id=rows["bank_id"].replace(usual))


def _tell_frequency(download: Download, delivery: Delivery) -> None:
    for name, rows in delivery.tables.items():
        key = INPUTS[name].key[0]
        is_filing = download.table and key.name == "period_end"
        if key.kind == "date" and "frequency" not in download.decided and not is_filing:
            found = frequency(rows[key.name], rows.get("bank_id"))
            decided = download.decide(
                "frequency", found, "from its dates" if found else "too few dates to tell"
            )
            if name == "market_data" and decided not in (None, "daily"):
                delivery.notes.append(
                    f"Its rows are {decided}. A volatility needs daily ones, so these give no distance."
                )


def recognise(download: Download) -> tuple[Download, Delivery]:
    """The file's rows, and the file with what was read and decided of it."""
    if not download.sheets:
        raise InputError("The file is empty.")
    found = (download, workbook.read(download, download.table)) if download.table else None
    found = found or (_as_told(download) if download.options.target else _from_a_source(download))
    if not found:
        raise UnknownSourceError(advice.on_unknown(download, recognise))
    download, delivery = found
    require_few_rows(max(map(len, delivery.tables.values()), default=0))
    _tell_unreadable(download, delivery)
    _account_for_the_rest(download, delivery)
    _one_spelling(delivery)
    home_currencies.settle(download, delivery)
    _keep_usable(delivery, download.is_bank)
    if delivery.tables and not any(len(rows) for rows in delivery.tables.values()):
        left_out = "".join(f" Rows {why}: {count:,}." for why, count in delivery.left_out.items() if count)
        raise InputError(f"It has the layout of {delivery.source}, but no rows to take.{left_out}")
    _tell_frequency(download, delivery)
    return download, delivery


def each_once(rows: pd.DataFrame, table: Table, delivery: Delivery) -> pd.DataFrame:
    """The rows in order and without repeats. Two that disagree are an error."""
    key = [column.name for column in table.key if column.name in rows]
    rows = delivery.keep(rows, ~rows.duplicated(), "that repeat another")
    if (repeated := rows.duplicated(key)).any():
        first = ", ".join(str(value).removesuffix(" 00:00:00") for value in rows.loc[repeated, key].iloc[0])
        raise InputError(f"It has different values for the same {', '.join(key)}: {first}. Keep one of them.")
    return rows.sort_values(key, ignore_index=True)
