"""Bloomberg's spreadsheet add-in, and tables of CDS spreads that are laid out or named as it does."""

import re
from collections.abc import Iterator

import pandas as pd

from stress_assets.importing.sources import contracts, prices
from stress_assets.importing.sources.download import Delivery, Download, Series, by_ticker, identities
from stress_assets.importing.sources.labels import Contract, contract, is_field, is_index, one_bank, says_cds
from stress_assets.inputs.reading.blocks import TOTAL, Block
from stress_assets.inputs.reading.sheets import squeezed

_SECURITY = re.compile(r"(?i)\s(equity|index|corp|govt|curncy|comdty)$")
_NO_CDS = re.compile(r"(?i)\s(equity|index|govt|curncy|comdty)$")
_LAST = ("pxlast", "pxmid", "price", "last", "close", "spread", "mid")


def _dated(download: Download) -> Iterator[Block]:
    for sheet in download.sheets:
        if block := Block.best(sheet, ["Dates"]) or Block.best(sheet, ["Date"]):
            yield block


def _columns(block: Block) -> Iterator[tuple[int, str, int]]:
    """Each column's position and header, and the position of its dates: the add-in may repeat them."""
    dated = [index for index, header in enumerate(block.headers) if squeezed(header) in ("date", "dates")]
    for index, header in enumerate(block.headers):
        if header and index not in dated:
            yield index, header, max((each for each in dated if each < index), default=dated[0])


def _securities(block: Block) -> pd.Series | None:
    """The row above the fields that names each column's security, once for all its fields."""
    above = block.sheet.cells.loc[: block.header_row - 1]
    rows = [cells for _, cells in above.iterrows() if any(_SECURITY.search(cell) for cell in cells)]
    return rows[-1].where(rows[-1] != "").ffill().fillna("") if rows else None


def read_sheet(download: Download) -> Delivery | None:
    """The add-in's own layout, with the securities above a row of fields such as PX_LAST."""
    delivery, quotes = Delivery("Bloomberg add-in sheet", ""), []
    shares: dict[str, dict[str, pd.Series]] = {}
    for block in _dated(download):
        securities = _securities(block)
        if securities is None or not any(re.match("PX_|CUR_MKT_CAP", each) for each in block.headers):
            continue
        download.reading(block)
        days: dict[int, pd.Series] = {}
        for index, field, when in _columns(block):
            name, last = securities[index], squeezed(field) in _LAST
            if when not in days:
                days[when] = block.dates(when)
            if last and says_cds(name):
                spreads = block.numbers(index, "basis points")
                quotes.append(contracts.quotes_of(contract(name), f"{name} {field}", days[when], spreads))
            elif last and is_index(name):
                prices.take_market_series(delivery, name, days[when], block.numbers(index))
            elif name.lower().endswith(" equity") and field in ("PX_LAST", "CUR_MKT_CAP"):
                shares.setdefault(name, {"date": days[when]})[field] = block.numbers(index)
            else:
                block.taken.add(index)
                delivery.pass_over(
                    f"{name} {field}", "not a CDS quote, a share's price or value, or an index"
                )
    if not download.blocks:
        return None
    if shares:
        delivery.tables["market_data"] = pd.concat(
            _share(download, delivery, *each) for each in shares.items()
        )
    if quotes:
        contracts.deliver(download, delivery, pd.concat(quotes))
    tables = [rows["bank_id"] for rows in delivery.tables.values() if "bank_id" in rows]
    delivery.banks = by_ticker(list(pd.concat(tables).unique()) if tables else [])
    return delivery


def _share(download: Download, delivery: Delivery, name: str, fields: dict[str, pd.Series]) -> pd.DataFrame:
    ticker, *exchange, _ = name.split()
    rows = pd.DataFrame(fields).dropna(subset="date")
    prices.require_daily(download, rows["date"])
    found = rows[["date"]].assign(bank_id=ticker)
    delivery.series["market_data", ticker] = Series(currency=prices.currency_at("".join(exchange)))
    if "PX_LAST" in rows:
        found = prices.share_rows(
            download, delivery, ticker, "".join(exchange), rows.rename(columns={"PX_LAST": "close"})
        )
    return (
        found.assign(market_cap=download.money(rows["CUR_MKT_CAP"], "millions"))
        if "CUR_MKT_CAP" in rows
        else found
    )


def _with_defaults(own: Contract, file: Contract, bank: str) -> Contract:
    return Contract(
        bank, own.tenor or file.tenor, own.seniority or file.seniority, own.currency or file.currency
    )


def read_table(download: Download) -> Delivery | None:
    """A date and a column per contract. Spreads look like prices, so a header or the file's name must say
    CDS. Where the headers are fields or tenors, the file is one bank's."""
    block = next(_dated(download), None)
    if not block or block.first_of("bank_id", "bank", "ticker", "symbol", "tenor"):
        return None
    if not (download.options.source or any(map(says_cds, [download.path.stem, *block.headers]))):
        return None
    download.reading(block)
    delivery, quotes = Delivery("a table of CDS spreads", ""), []
    columns, file = [], contract(download.path.stem)
    for index, header, when in _columns(block):
        if block.holds_numbers(index) or download.is_bank(header):
            columns.append((index, header, when))
        else:
            delivery.pass_over(header, "text, and no quotes")
    marked = [each for each in columns if says_cds(each[1])]
    fields = [each for each in columns if is_field(each[1])]
    if fields and not marked:
        columns = sorted(
            (each for each in fields if squeezed(each[1]) in _LAST),
            key=lambda each: _LAST.index(squeezed(each[1])),
        )[:1]
    for index, header, when in columns:
        own = contract(header)
        if (
            (marked and not says_cds(header))
            or _NO_CDS.search(header)
            or is_index(header)
            or TOTAL.fullmatch(header)
        ):
            delivery.pass_over(header, "not a bank's CDS")
            continue
        bank = own.bank if own.bank and not is_field(own.bank) else one_bank(download, file.bank)
        quotes.append(
            contracts.quotes_of(
                _with_defaults(own, file, bank),
                f"{header} (column {index + 1})",
                block.dates(when),
                block.numbers(index, "basis points"),
            )
        )
    if not quotes:
        return None
    contracts.deliver(download, delivery, pd.concat(quotes))
    banks = delivery.tables["cds_spreads"]["bank_id"]
    delivery.banks = identities(banks, ticker=banks.where(banks.str.fullmatch(r"[A-Z0-9./-]+")))
    return delivery
