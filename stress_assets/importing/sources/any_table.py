"""Any other table, whose meaning the user gives: a column per bank, a file per bank, or a row per bank."""

import re

import pandas as pd

from stress_assets.errors import AmbiguousError, InputError, StudyError, did_you_mean
from stress_assets.importing.sources import (
    contracts,
    dated_tables,
    economy,
    exchange_rates,
    plausibility,
    prices,
    stated_units,
    study_layout,
    which_column,
)
from stress_assets.importing.sources.dated_tables import Dated
from stress_assets.importing.sources.download import (
    IDENTIFIERS,
    NUMERIC_IDS,
    Delivery,
    Download,
    Series,
    identities,
    require_few_rows,
)
from stress_assets.importing.sources.labels import (
    CURRENCIES,
    OF_A_SHARE,
    bank_in_name,
    broad_index,
    contract,
    is_field,
    is_index,
    is_no_share,
    one_bank,
)
from stress_assets.importing.sources.options import PRICE_UNITS
from stress_assets.inputs.reading import currencies
from stress_assets.inputs.reading.blocks import TOTAL
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.tables import INPUTS, Column, Table
from stress_assets.tables.declaration import MONEY
from stress_assets.tables.frames import quarters_of
from stress_assets.text.wording import listed

_TERMS = {
    "tenor": ("tenor_years", "tenor"),
    "seniority": ("seniority", "tier"),
    "currency": currencies.HEADERS,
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


def _below(dated: Dated, position: int) -> str:
    """A column's cell in the row of units, if there is one."""
    return str(dated.about["unit"][position]) if "unit" in dated.about else ""


def _values(download: Download, dated: Dated, declared: Column, header: str) -> pd.Series:
    if declared.kind == "text":
        return dated.block.text(header)
    values = scaled(dated.block.numbers(header, declared.shown_unit), download.options.scale)
    if declared.name == "price":
        return scaled(values, PRICE_UNITS[download.unit(PRICE_UNITS, "units", "of the currency")])
    if declared.unit == MONEY or declared.name == "shares_outstanding":
        below = _below(dated, dated.block.position(header))
        return stated_units.in_the_studys(download, dated.block, values, header, below)
    return values


def _currency(dated: Dated, position: int) -> pd.Series | str | None:
    """Of a column: from a row of currencies, its header, or else each row's own."""
    stated = [cells[position] for label, cells in dated.about.items() if label in currencies.HEADERS]
    in_header = re.findall(r"[(\[]([A-Z]{3}|GBp)[)\]]", dated.block.headers[position])
    stated += [each for each in in_header if currencies.code(each) in (*CURRENCIES, *currencies.HUNDREDTHS)]
    unit, spelt = stated_units.money_in(dated.block.headers[position])
    named = next(
        filter(None, [*stated, spelt if unit or "_" in dated.block.headers[position] else None]), None
    )
    if named:
        return currencies.code(named)
    of_rows = currencies.of_rows(dated.block, [position])
    return stated_units.currency_of(dated.block, _below(dated, position)) if of_rows is None else of_rows


def _of_values(
    download: Download, delivery: Delivery, dated: Dated, declared: Column, keys: set[int]
) -> list[tuple[int, str]]:
    """The columns that may hold the values: the one that --column names, or all but keys and remarks."""
    block = dated.block
    if download.options.column:
        return [(block.position(download.options.column), download.options.column)]
    keys = (
        keys
        | {block.position(name) for name in currencies.HEADERS if name in block}
        | stated_units.unit_columns(block)
    )
    columns = []
    for position, header in block.besides(dated.when):
        if position in keys:
            continue
        if declared.kind == "text" or download.is_bank(header) or block.holds_numbers(position):
            columns.append((position, header))
        else:
            delivery.pass_over(header, "text, and no numbers")
    if not columns:
        raise InputError("It has no column of numbers.")
    return columns


def _term(cell: str, term: str) -> object:
    """The tenor or seniority that a cell states. A bare number is years."""
    years = "Y" if term == "tenor" and cell[-1].isdigit() else ""
    return getattr(contract(f"bank {cell}{years}"), term)


def _row_per_bank(
    download: Download, delivery: Delivery, dated: Dated, declared: Column, who: str
) -> pd.DataFrame:
    block = dated.block
    terms = {term: name for term, names in _TERMS.items() if (name := block.first_of(*names))}
    keys = {block.position(name) for name in (who, *terms.values())}
    columns = _of_values(download, delivery, dated, declared, keys)
    if len(columns) > 1:
        raise which_column.asked(download, dated, declared, columns, ask_bank=False)
    ((position, header),) = columns
    labels = block.digits(who) if who in NUMERIC_IDS else block.labels(who)
    rows = pd.DataFrame({"bank_id": labels, "value": _values(download, dated, declared, header)})
    rows = rows.assign(series=labels, tenor=None, seniority=None, currency=_currency(dated, position))
    for term, name in terms.items():
        cells = block.text(name)
        rows["series"] += (" " + cells).fillna("")
        if term != "currency":
            rows[term] = cells.map({each: _term(each, term) for each in cells.dropna().unique()})
    return rows


def _exchange(ticker: str) -> str:
    """The code in `ALDR.ST` or `ALDR GY Equity`."""
    match = re.fullmatch(r"[^\s.]+\.([A-Z]+)|\S+ ([A-Z]{2}) Equity", ticker)
    return match[1] or match[2] if match else ""


def _why_no_bank(declared: Column, header: str) -> str | None:
    if is_index(header) or TOTAL.fullmatch(header):
        return "an index or a total, and no bank"
    if declared.name in OF_A_SHARE and is_no_share(header):
        return "a rate, a currency, a commodity or a series of the economy, and no bank"
    return None


def _column_per_bank(download: Download, delivery: Delivery, dated: Dated, declared: Column) -> pd.DataFrame:
    options = download.options
    if not options.column:
        require_few_rows(
            sum(int((dated.block.body[at] != "").sum()) for at, _ in dated.block.besides(dated.when))
        )
    columns = _of_values(download, delivery, dated, declared, set())
    if which_column.are_one_banks(download, dated, declared, columns):
        raise which_column.asked(download, dated, declared, columns, ask_bank=True)
    parts = []
    for position, header in columns:
        if not options.column and not download.is_bank(header) and (why := _why_no_bank(declared, header)):
            delivery.pass_over(header, why)
            continue
        terms = contract(header) if declared.name == "spread_bp" else contract("")._replace(bank=header)
        bank = header if download.is_bank(header) else terms.bank
        if (
            (options.column and not download.is_bank(bank) and (options.banks or bank_in_name(download)))
            or not bank
            or (is_field(bank) and not download.is_bank(bank))
        ):
            bank = one_bank(download)
            listing = prices.ticker_in_name(download)
        else:
            listing = header
        if declared.name in ("price", "market_cap"):
            delivery.series["market_data", bank] = Series(currency=prices.currency_at(_exchange(listing)))
        own = {"bank_id": bank, "series": header, "tenor": terms.tenor, "seniority": terms.seniority}
        values = _values(download, dated, declared, header)
        currency = terms.currency or _currency(dated, position)
        parts.append(pd.DataFrame({"value": values, "currency": currency, **own}).dropna(subset="value"))
        if values.isna().all():
            delivery.pass_over(header, "no values")
    if not parts:
        others = "".join(f" {listed(names)}: {why}." for why, names in delivery.passed_over.items())
        raise InputError(f"It has no column of a bank's numbers.{others}")
    return pd.concat(parts)


def _require_plausible(declared: Column, values: pd.Series, whose: str) -> None:
    if why := plausibility.objection(declared, values):
        raise InputError(f"The numbers of {whose} cannot be {declared.name}: {why}.")


def _require_one_row_each(dated: Dated, rows: pd.DataFrame, key: list[str]) -> None:
    """Name the column that tells apart two rows of one bank and day, if there is one."""
    differing = rows.drop_duplicates([*key, "value"]).dropna(subset=key)
    twins = differing[differing.duplicated(key, keep=False)]
    if twins.empty:
        return
    twins = twins[(twins[key] == twins[key].iloc[0]).all(axis=1)]
    for position, header in dated.block.besides(dated.when):
        cells = dated.block.body.loc[twins.index, position]
        if position not in dated.block.taken and cells.is_unique and not dated.block.holds_numbers(position):
            when, bank = (str(each).removesuffix(" 00:00:00") for each in twins[key].iloc[0])
            raise InputError(
                f"{bank} has different values on {when}, in rows whose column {header} is "
                f"{' and '.join(cells)}. Keep the rows of one {header}."
            )


def _works(download: Download) -> bool:
    """Whether it can be read, at most after another question."""
    try:
        read(download)
    except which_column.WhichColumnError as error:
        return bool(error.choices)
    except InputError as error:
        return isinstance(error, AmbiguousError)
    return True


def read(download: Download) -> Delivery:
    options = download.options
    table, declared = target_of(options.target or "")
    if not declared:
        if options.column or options.where or options.scale != 1:
            raise StudyError(
                f"--column, --where and --scale need a column of {table.name} to fill. Name it after a dot "
                "in --as."
            )
        return study_layout.read_as(download, table)
    dated, key = dated_tables.find(download, _works), table.key[0]
    if table.name == "exchange_rates":
        return exchange_rates.read_as(download, dated.block, dated.when)
    scale = f", times {options.scale:g}" if options.scale != 1 else ""
    delivery = Delivery("a table of your own", f"as {options.target}{scale}")
    dated = dated._replace(block=prices.regular_market(delivery, dated.block))
    dated = economy.chosen_rows(download, delivery, dated)
    if "bank_id" not in table.key_names:
        economy.require_one_series(download, dated, declared)
    days = dated.block.dates(dated.when)
    keys = days if key.kind == "date" else quarters_of(days)
    if "bank_id" not in table.key_names:
        columns = [] if options.column else economy.observations(dated)
        columns = columns or _of_values(download, delivery, dated, declared, set())
        if len(columns) > 1:
            raise which_column.asked(download, dated, declared, columns, ask_bank=False)
        ((_, header),) = columns
        values = economy.as_declared(
            download, delivery, dated, declared, _values(download, dated, declared, header), header
        )
        _require_plausible(declared, values[days.sort_values().index], header)
        if key.kind == "quarter":
            delivery.tables[table.name] = economy.by_quarter(delivery, days, {declared.name: values})
        else:
            delivery.tables[table.name] = pd.DataFrame({key.name: keys, declared.name: values})
        if declared.name == "market_index":
            delivery.series[table.name, declared.name] = Series(
                broad_index(header) or broad_index(download.path.stem)
            )
        return delivery
    who = dated.block.first_of("bank_id", "bank", *IDENTIFIERS, "symbol")
    who = None if who and dated.block.position(who) == dated.when else who
    rows = (
        _row_per_bank(download, delivery, dated, declared, who)
        if who
        else _column_per_bank(download, delivery, dated, declared)
    )
    rows = rows.assign(**{key.name: keys}).dropna(subset="value")
    if table.name != "cds_spreads":
        _require_one_row_each(dated, rows, [key.name, "bank_id"])
    for series, values in rows.sort_values(key.name).groupby("series", sort=False)["value"]:
        _require_plausible(declared, values, str(series))
    rows = rows.rename(columns={"value": declared.name}).reset_index(drop=True)
    delivery.banks = identities(rows["bank_id"], **({who: rows["bank_id"]} if who in IDENTIFIERS else {}))
    if table.name == "cds_spreads":
        return contracts.deliver(download, delivery, rows)
    if declared.name in ("price", "market_cap", "total_assets"):
        rows = delivery.keep(rows, rows[declared.name] != 0, "of zeros, which stand for no value")
    delivery.tables[table.name] = rows
    return delivery
