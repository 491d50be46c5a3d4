"""The SEC's company facts, which hold every figure that a firm has filed, and its list of tickers."""

import re
from functools import partial

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs.sources import sec_figures
from stress_assets.inputs.sources.download import Delivery, Download, Inputs, Series, identities
from stress_assets.inputs.sources.labels import bank_in_name
from stress_assets.inputs.sources.us_filings import GROUP
from stress_assets.text.quarters import first_day

_BALANCES = {
    "total_assets": ("Assets",),
    "book_equity": ("StockholdersEquity",),
    "deposits": ("Deposits",),
    "short_term_debt": ("ShortTermBorrowings",),
    "long_term_debt": ("LongTermDebt",),
}
_INCOME = {
    "net_income": ("NetIncomeLoss",),
    "interest_expense": ("InterestExpense", "InterestExpenseOperating"),
}
_SHARES = "EntityCommonStockSharesOutstanding"
_FORMS = r"10-[KQ]T?(/A)?"
_STATE_AFTER_NAME = re.compile(r"\s*[/\\][A-Z]{2,3}[/\\]?$")


def _figures(download: Download, delivery: Delivery) -> pd.DataFrame:
    """Those of the 10-K and 10-Q forms that a result uses, in the order in which they were filed."""
    block = download.block("taxonomy", "concept")
    assert block
    taxonomy, concept, unit = (block.text(name) for name in ("taxonomy", "concept", "unit"))
    money = [name for names in (_BALANCES | _INCOME).values() for name in names]
    is_money = (taxonomy == "us-gaap") & concept.isin(money) & (unit == "USD")
    is_periodic = block.text("form").str.fullmatch(_FORMS)
    if not (is_money & is_periodic).any():
        if (taxonomy == "ifrs-full").any():
            raise InputError("It is a foreign filer's, whose figures follow IFRS. Only US GAAP is read.")
        raise InputError("It has no figures in dollars from a 10-K or 10-Q form.")
    used = is_money | (concept == _SHARES)
    delivery.left_out["of other forms than 10-K and 10-Q"] += int((used & ~is_periodic).sum())
    block = block.where(used & is_periodic)
    days = {name: block.dates(name) for name in ("start", "end", "filed")}
    figures = pd.DataFrame({"concept": block.text("concept"), **days, "amount": block.numbers("val")})
    return figures.dropna(subset=["end", "amount"]).sort_values(["filed", "concept"], kind="stable")


def _ticker(download: Download, cik: str) -> str | None:
    """From the SEC's list, if it is imported too. That has a firm's common share before its other papers."""
    for companion in download.companions:
        if block := companion.afresh().block("cik_str", "ticker"):
            tickers = list(block.text("ticker")[block.digits("cik_str") == cik])
            return next(filter(download.is_bank, tickers), tickers[0] if tickers else None)
    return None


def _before_splits(counts: pd.DataFrame, delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """A count is dated after its period. A split between the two days is taken out of it, since the market
    value applies every split since the period's end."""
    rows = delivery.tables["balance_sheets"][["period_end", "bank_id"]].merge(counts)
    splits = inputs("market_data").dropna(subset="split_ratio")
    splits = splits[splits["bank_id"].isin(rows["bank_id"])]
    for day, ratio in zip(splits["date"], splits["split_ratio"], strict=True):
        between = (rows["period_end"] < day) & (day <= rows["counted_on"])
        rows.loc[between, "shares_outstanding"] /= ratio
    return {"balance_sheets": rows.drop(columns="counted_on")}


def read_facts(download: Download) -> Delivery | None:
    block = download.block("cik", "entityName", "taxonomy", "concept")
    if not block:
        return None
    cik, name = block.digits("cik").iloc[0], block.text("entityName").fillna("").iloc[0]
    delivery = Delivery("the SEC's company facts", "each figure as first filed, and income by quarter")
    figures = _figures(download, delivery)

    def of(concepts: tuple[str, ...]) -> pd.DataFrame:
        return figures[figures["concept"].isin(concepts)]

    amounts = {item: sec_figures.balances(of(concepts)) for item, concepts in _BALANCES.items()}
    amounts |= {item: sec_figures.quarterly(of(concepts)) for item, concepts in _INCOME.items()}
    rows = pd.DataFrame({item: download.money(values, "units") for item, values in amounts.items()})
    rows = rows.sort_index().rename_axis("period_end").reset_index()
    complete = rows[["total_assets", "book_equity"]].notna().all(axis=1)
    rows = delivery.keep(rows, complete, "without total assets or equity")
    counts, doubt = sec_figures.share_counts(of((_SHARES,)), rows["period_end"])
    if doubt:
        delivery.notes.append(
            f"{doubt}, as happens with several classes of shares. No count is taken, so the bank has no "
            "market value until you give its shares_outstanding or market_cap."
        )
    else:
        counts["shares_outstanding"] = download.counted(counts["shares_outstanding"], "units")
        delivery.derive = partial(_before_splits, counts)
    if since := download.options.since:
        rows = delivery.keep(rows, rows["period_end"] >= pd.Timestamp(first_day(since)), f"before {since}")

    ticker = _ticker(download, cik)
    has_own_name = not re.match(r"(?i)CIK\d+|company.?facts", download.path.stem)
    called = bank_in_name(download) if has_own_name and not ticker else None
    label = ticker or f"CIK{cik}"
    delivery.tables["balance_sheets"] = rows.assign(bank_id=label)
    delivery.series["balance_sheets", ""] = Series(
        GROUP, download.decide("currency", "USD", "as this source gives it")
    )
    name = _STATE_AFTER_NAME.sub("", name) or None
    delivery.banks = identities(pd.Series([label]), ticker=ticker, called=called, name=name, country="US")
    return delivery


def read_tickers(download: Download) -> Delivery | None:
    if not download.block("cik_str", "ticker"):
        return None
    delivery = Delivery("the SEC's list of tickers", "")
    delivery.pass_over(download.path.name, "it only gives the tickers of company facts in the same import")
    download.blocks.clear()
    return delivery
