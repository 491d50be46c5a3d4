"""The SEC's company facts, which hold every figure that a firm has filed, and its list of tickers."""

import re
from functools import partial

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import sec_figures
from stress_assets.importing.sources.download import Delivery, Download, Inputs, Series, identities
from stress_assets.importing.sources.labels import bank_in_name
from stress_assets.importing.sources.sec_tickers import common_shares
from stress_assets.importing.sources.us_filings import GROUP
from stress_assets.text.quarters import first_day
from stress_assets.text.wording import listed, plural

_BALANCES = {
    "total_assets": ("Assets",),
    "book_equity": (
        "StockholdersEquity",
        "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest",
    ),
    "deposits": ("Deposits",),
    "short_term_debt": ("ShortTermBorrowings",),
    "long_term_debt": ("LongTermDebt", "LongTermDebtNoncurrent"),
}
_INCOME = {
    "net_income": ("NetIncomeLoss", "ProfitLoss", "NetIncomeLossAvailableToCommonStockholdersBasic"),
    "interest_expense": ("InterestExpense", "InterestExpenseOperating"),
}
"""Each item's tags. Where a period lacks the first, the next stands in."""
_EXPECTED = ("total_assets", "book_equity", "deposits", *_INCOME)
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


def _listing(download: Download, cik: str) -> tuple[str | None, str | None]:
    """The firm's ticker and name from the SEC's list, if that is imported too. The facts' own name is that of
    whoever filed last, which may be a subsidiary."""
    for companion in download.companions:
        if (block := companion.afresh().block("cik_str", "ticker")) and (
            own := block.digits("cik_str") == cik
        ).any():
            tickers = list(block.text("ticker")[own].dropna())
            name = next(iter(block.text("title")[own].dropna()), None) if "title" in block else None
            likeliest = [*common_shares(tickers, name or ""), *tickers]
            return next(filter(download.is_bank, likeliest), next(iter(likeliest), None)), name
    return None, None


def _amounts(delivery: Delivery, figures: pd.DataFrame) -> pd.DataFrame:
    """By period, in dollars."""
    amounts = {}
    for item, tags in (_BALANCES | _INCOME).items():
        read = sec_figures.quarterly if item in _INCOME else sec_figures.balances
        first, *others = (read(figures[figures["concept"] == tag]) for tag in tags)
        for tag, values in zip(tags[1:], others, strict=True):
            if count := len(values.index.difference(first.index)):
                delivery.notes.append(
                    f"In {plural(count, 'period')}, {item} is {tag}, for lack of {tags[0]}."
                )
                first = first.combine_first(values)
        # A firm that changes its tag within a year gives the year under one, and its first quarters under
        # another.
        amounts[item] = first.combine_first(read(figures[figures["concept"].isin(tags)]))
    return pd.DataFrame(amounts).sort_index().rename_axis("period_end")


def _tell_empty(delivery: Delivery, rows: pd.DataFrame) -> None:
    """Of the last year's periods. Earlier ones often lack what the tags did not yet cover."""
    recent = rows.dropna(subset=["total_assets", "book_equity"], how="all").tail(4)
    for item in _EXPECTED:
        if len(days := recent.loc[recent[item].isna(), "period_end"]):
            tags = listed((_BALANCES | _INCOME)[item], conjunction="or")
            delivery.notes.append(
                f"{item} is empty on {listed([f'{day:%Y-%m-%d}' for day in days])}, for lack of {tags}."
            )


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

    amounts = _amounts(delivery, figures)
    rows = amounts.apply(download.money, args=("units",)).reset_index()
    _tell_empty(delivery, rows)
    complete = rows[["total_assets", "book_equity"]].notna().all(axis=1)
    rows = delivery.keep(rows, complete, "without total assets or equity")
    if rows.empty:
        raise InputError(f"It has no period with both Assets and {_BALANCES['book_equity'][0]}.")
    covers, misfits = sec_figures.plausible_counts(figures[figures["concept"] == _SHARES])
    if len(misfits):
        told = listed([f"{each.amount:,.0f} on {each.end:%Y-%m-%d}" for each in misfits.itertuples()])
        delivery.notes.append(f"Its share count of {told} does not fit its others, and is left out.")
    counts, doubt = sec_figures.share_counts(covers, rows["period_end"])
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

    ticker, listed_as = _listing(download, cik)
    has_own_name = not re.match(r"(?i)CIK\d+|company.?facts", download.path.stem)
    called = bank_in_name(download) if has_own_name and not ticker else None
    label = ticker or f"CIK{cik}"
    delivery.tables["balance_sheets"] = rows.assign(bank_id=label)
    delivery.series["balance_sheets", ""] = Series(
        GROUP, download.decide("currency", "USD", "as this source gives it")
    )
    name = _STATE_AFTER_NAME.sub("", listed_as or name) or None
    delivery.banks = identities(pd.Series([label]), ticker=ticker, called=called, name=name, country="US")
    return delivery


def read_tickers(download: Download) -> Delivery | None:
    if not download.block("cik_str", "ticker"):
        return None
    delivery = Delivery("the SEC's list of tickers", "")
    delivery.pass_over(download.path.name, "it only gives the tickers of company facts in the same import")
    download.blocks.clear()
    return delivery
