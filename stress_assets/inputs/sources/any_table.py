"""Any other table, whose meaning the user gives: a column per bank, a file per bank, or a row per bank."""

import re

import pandas as pd

from stress_assets.errors import InputError, StudyError, did_you_mean
from stress_assets.inputs.reading.blocks import TOTAL
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.inputs.sources import contracts, dated_tables, study_layout
from stress_assets.inputs.sources.dated_tables import Dated
from stress_assets.inputs.sources.download import (
    IDENTIFIERS,
    NUMERIC_IDS,
    Delivery,
    Download,
    Series,
    identities,
)
from stress_assets.inputs.sources.labels import (
    CURRENCIES,
    bank_in_name,
    broad_index,
    contract,
    is_field,
    is_index,
    one_bank,
)
from stress_assets.inputs.sources.options import MONEY_UNITS, PRICE_UNITS
from stress_assets.tables import INPUTS, Column, Table
from stress_assets.tables.declaration import MONEY
from stress_assets.tables.frames import quarters_of
from stress_assets.text.wording import listed

_CLOSING = ("close", "schlusskurs", "schluss", "closelast", "last", "price", "kurs")
_TERMS = {
    "tenor": ("tenor_years", "tenor"),
    "seniority": ("seniority", "tier"),
    "currency": ("currency", "ccy"),
}


def target_of(target: str) -> tuple[Table, Column | None]:
    name, _, column = target.partition(".")
    if name not in INPUTS:
        raise StudyError(f"--as {target}: there is no input table '{name}'. {did_you_mean(name, INPUTS)}")
    table = INPUTS[name]
    columns = {each.name: each for each in table.values}
    if column and column not in columns:
        raise StudyError(f"--as {target}: {name} has no column '{column}'. {did_you_mean(column, columns)}")
    if column and (not table.quarterly or "scenario" in table.key_names):
        raise StudyError(
            f"{name} is not a table of dated values. Give the file its columns, and name the table alone "
            f"with --as."
        )
    return table, columns.get(column)


def _values(download: Download, dated: Dated, declared: Column, header: str | int) -> pd.Series:
    if declared.kind == "text":
        return dated.block.text(header)
    values = scaled(dated.block.numbers(header, declared.shown_unit), download.options.scale)
    if declared.name == "price":
        return scaled(values, PRICE_UNITS[download.unit(PRICE_UNITS, "units", "of the currency")])
    if declared.unit == MONEY or declared.name == "shares_outstanding":
        evidence = "taken to be the study's" + " after --scale" * (download.options.scale != 1)
        return download.counted(values, download.unit(MONEY_UNITS, download.money_unit, evidence))
    return values


def _currency(dated: Dated, position: int) -> str | None:
    stated = [
        cells[position]
        for label, cells in dated.about.items()
        if label in ("currency", "ccy", "curr", "währung")
    ]
    in_header = re.findall(r"[(\[]([A-Z]{3})[)\]]", dated.block.headers[position])
    return next((each.upper() for each in stated if each), None) or next(
        (each for each in in_header if each in CURRENCIES), None
    )


def _which_column(download: Download, declared: Column, headers: list[str], ask_bank: bool) -> InputError:
    """The likeliest columns come with a command each."""
    options = download.options
    banks = options.banks or ([bank_in_name(download) or "BANK"] if ask_bank else [])
    likely = [each for each in headers if declared.name == "price" and each.lower() in _CLOSING] or headers[
        :12
    ]
    choices = "\n".join(download.command(column=each, banks=banks) for each in likely)
    whose = ", and with --bank whose it is" * ask_bank
    return InputError(
        f"Its columns are {listed(headers, 12)}. Say with --column which one holds "
        f"{declared.name}{whose}:\n{choices}"
    )


def _row_per_bank(download: Download, dated: Dated, declared: Column, who: str) -> pd.DataFrame:
    block = dated.block
    terms = {term: name for term, names in _TERMS.items() if (name := block.first_of(*names))}
    keys = {dated.when, *(block.position(name) for name in (who, *terms.values()))}
    others = [header for index, header in enumerate(block.headers) if header and index not in keys]
    if not download.options.column and len(others) != 1:
        raise _which_column(download, declared, others, ask_bank=False)
    labels = block.digits(who) if who in NUMERIC_IDS else block.labels(who)
    rows = pd.DataFrame(
        {"bank_id": labels, "value": _values(download, dated, declared, download.options.column or others[0])}
    )
    rows = rows.assign(series=labels, tenor=None, seniority=None, currency=None)
    for term, name in terms.items():
        cells = block.text(name)
        rows["series"] += (" " + cells).fillna("")
        said = {
            each: getattr(contract(f"bank {each}" + "Y" * (term == "tenor" and each[-1].isdigit())), term)
            for each in cells.dropna().unique()
        }
        rows[term] = cells.str.upper() if term == "currency" else cells.map(said)
    return rows


def _column_per_bank(download: Download, delivery: Delivery, dated: Dated, declared: Column) -> pd.DataFrame:
    block, options = dated.block, download.options
    columns = block.besides(dated.when)
    headers = [header for _, header in columns]
    if options.column:
        columns = [(block.position(options.column), options.column)]
    elif (
        len(headers) > 1
        and sum(map(is_field, headers)) >= min(2, len(headers) / 2)
        and not any(map(download.is_bank, headers))
    ):
        raise _which_column(download, declared, headers, ask_bank=True)
    parts = []
    for position, header in columns:
        if (
            not options.column
            and (is_index(header) or TOTAL.fullmatch(header))
            and not download.is_bank(header)
        ):
            delivery.pass_over(header, "an index or a total, and no bank")
            continue
        terms = contract(header) if declared.name == "spread_bp" else contract("")._replace(bank=header)
        bank = header if download.is_bank(header) else terms.bank
        if (
            (options.column and not download.is_bank(bank) and (options.banks or bank_in_name(download)))
            or not bank
            or (is_field(bank) and not download.is_bank(bank))
        ):
            bank = one_bank(download)
        own = {"bank_id": bank, "series": header, "tenor": terms.tenor, "seniority": terms.seniority}
        values = _values(download, dated, declared, header)
        parts.append(
            pd.DataFrame({"value": values, "currency": terms.currency or _currency(dated, position), **own})
        )
        if values.isna().all():
            delivery.pass_over(header, "no values")
    if not parts:
        raise InputError("It has no column of a bank's numbers.")
    return pd.concat(parts)


def _one_currency(download: Download, delivery: Delivery, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    stated, chosen = sorted(rows["currency"].dropna().unique()), download.options.currency
    if len(stated) > 1 and chosen not in stated:
        choices = "\n".join(download.command(currency=each) for each in stated)
        raise InputError(
            f"It mixes {listed(stated)}, and a study has one currency. Convert the file, or take "
            f"one:\n{choices}"
        )
    if len(stated) > 1:
        other = rows["currency"].notna() & (rows["currency"] != chosen)
        for name in rows.loc[other, "series"].unique():
            delivery.pass_over(name, f"not in {chosen}")
        rows = rows[~other]
    currency = download.decide(
        "currency", stated[0] if stated else None, "as the file says" if stated else "not stated"
    )
    delivery.series[table.name, ""] = Series(currency=currency)
    return rows


def read(download: Download) -> Delivery:
    options = download.options
    table, declared = target_of(options.target or "")
    if not declared:
        if options.column or options.scale != 1:
            raise StudyError(
                f"--column and --scale need a column of {table.name} to fill. Name it after a dot in --as."
            )
        return study_layout.read_as(download, table)
    dated, key = dated_tables.find(download), table.key[0]
    days = dated.block.dates(dated.when)
    keys = days if key.kind == "date" else quarters_of(days)
    delivery = Delivery(
        "a table of your own", f"as {options.target}" + f", times {options.scale:g}" * (options.scale != 1)
    )
    if "bank_id" not in table.key_names:
        headers = (
            [options.column] if options.column else [header for _, header in dated.block.besides(dated.when)]
        )
        if len(headers) != 1:
            raise _which_column(download, declared, headers, ask_bank=False)
        delivery.tables[table.name] = pd.DataFrame(
            {key.name: keys, declared.name: _values(download, dated, declared, headers[0])}
        )
        if declared.name == "market_index":
            delivery.series[table.name, declared.name] = Series(
                broad_index(headers[0]) or broad_index(download.path.stem)
            )
        return delivery
    who = dated.block.first_of("bank_id", "bank", *IDENTIFIERS, "symbol")
    who = None if who and dated.block.position(who) == dated.when else who
    rows = (
        _row_per_bank(download, dated, declared, who)
        if who
        else _column_per_bank(download, delivery, dated, declared)
    )
    rows = (
        rows.assign(**{key.name: keys})
        .rename(columns={"value": declared.name})
        .dropna(subset=declared.name)
        .reset_index(drop=True)
    )
    delivery.banks = identities(rows["bank_id"], **({who: rows["bank_id"]} if who in IDENTIFIERS else {}))
    if table.name == "cds_spreads":
        return contracts.deliver(download, delivery, rows)
    if declared.name in ("price", "market_cap", "total_assets"):
        rows = delivery.keep(rows, rows[declared.name] != 0, "of zeros, which stand for no value")
    delivery.tables[table.name] = (
        _one_currency(download, delivery, table, rows) if declared.unit in (MONEY, "currency") else rows
    )
    return delivery
