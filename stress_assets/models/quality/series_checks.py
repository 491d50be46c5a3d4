"""Every check on every bank, for the findings that bear on one quarter's results."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models.arrays import Floats
from stress_assets.models.quality import filing_items, jumps, levels, quotes_and_filings, spacing
from stress_assets.models.quality.finding import REMEDIES, CheckSettings, Days, Finding, Share, median
from stress_assets.text.quarters import first_day, last_day

Found = Iterator[tuple[str, Finding]]
_SHARE_COLUMNS = ("price", "split_ratio", "equity", "market_cap", "total_return", "implied_vol_pct")


def _by_bank(rows: pd.DataFrame, date: str, *columns: str) -> Iterator[tuple[str, Days, dict[str, Floats]]]:
    """`rows` are in the order of their dates."""
    days = rows[date].to_numpy(dtype="datetime64[D]")
    values = {name: rows[name].to_numpy(dtype=float) for name in columns}
    for bank, own in rows.groupby("bank_id").indices.items():
        yield bank, days[own], {name: each[own] for name, each in values.items()}


def _change(levels: Floats) -> Floats:
    return np.log(levels / np.append(np.nan, levels[:-1]))


def _share(days: Days, own: dict[str, Floats], first: int, country: str, ticker: str) -> Share:
    """`first` is the earliest day that can reach the results."""
    price_change = _change(own["price"]) + np.log(np.nan_to_num(own["split_ratio"], nan=1))
    value_change, log_return = _change(own["equity"]), np.log1p(own["total_return"])
    for fallback in (price_change, value_change):
        log_return = np.where(np.isnan(log_return), fallback, log_return)
    quarter = days.astype("datetime64[M]").astype(int) // 3
    edges = [0, *(np.flatnonzero(np.diff(quarter)) + 1).tolist(), len(days)]
    return Share(
        days=days,
        price_change=price_change,
        value=own["equity"],
        total_return=own["total_return"],
        implied_vol_pct=own["implied_vol_pct"],
        value_given=~np.isnan(own["market_cap"]),
        book_equity=own["book_equity"],
        total_assets=own["total_assets"],
        value_change=value_change,
        log_return=log_return,
        quarters=[slice(start, stop) for start, stop in pairwise(edges) if stop > first],
        country=country,
        ticker=ticker,
    )


def in_shares(shares: pd.DataFrame, banks: pd.DataFrame, start: np.datetime64, window: int) -> Found:
    """A wrong return reaches the volatilities of the `window` days after it."""
    facts = banks.set_index("bank_id")
    countries, tickers = facts["country"].fillna("").to_dict(), facts["ticker"].dropna().to_dict()
    for bank, days, own in _by_bank(shares, "date", *_SHARE_COLUMNS, "book_equity", "total_assets"):
        if days[-1] < start:
            continue
        today = int(np.searchsorted(days, start))
        share = _share(days, own, max(today - window, 0), countries[bank], tickers.get(bank, bank))
        found = list(jumps.check(share))
        # A level that a jump has explained is not told twice.
        explained = [each for each in found if each.withholds == "prices"]
        for each in levels.check(share):
            if not any(
                jump.first_date <= each.first_date and each.last_date <= jump.last_date for jump in explained
            ):
                found.append(each)
        for each in (*found, *spacing.check(share)):
            if max(each.date, each.last_date) >= days[max(today - window, 0) if each.withholds else today]:
                yield bank, each


def in_quotes(quotes: pd.DataFrame, start: np.datetime64) -> Found:
    series = list(_by_bank(quotes[quotes["tenor_years"] == 5], "date", "spread_bp"))
    typical = np.array([median(own["spread_bp"]) for _, _, own in series])
    for bank, days, own in series:
        # A quote stays in use for a week.
        if (first := int(np.searchsorted(days, start - 7))) < len(days):
            peers = median(typical) if len(series) >= 3 else np.nan
            found = quotes_and_filings.quotes(days, own["spread_bp"], first, peers)
            yield from ((bank, each) for each in found if each.last_date >= start - 7)


def in_filings(filings: pd.DataFrame, today: np.datetime64) -> Found:
    extent = filings.groupby("bank_id")[list(quotes_and_filings.FILED)]
    highest, lowest = extent.max(), extent.min()
    uneven = highest.index[(highest.to_numpy() > 100 * lowest.to_numpy()).any(axis=1)]
    if uneven.empty:
        return
    rows = filings[filings["bank_id"].isin(uneven)]
    for bank, days, own in _by_bank(rows, "period_end", *quotes_and_filings.FILED):
        yield from ((bank, each) for each in quotes_and_filings.filings(days, own, today))


def findings(
    shares: pd.DataFrame,
    quotes: pd.DataFrame,
    filings: pd.DataFrame,
    banks: pd.DataFrame,
    quarter: str,
    window: int,
    settings: CheckSettings,
) -> pd.DataFrame:
    """The rows of `data_findings`. The frames reach back as far as the panel's, and end with the quarter."""
    known = {bank.casefold(): bank for bank in banks["bank_id"]}
    for voucher in settings.vouchers:
        if voucher.bank.casefold() not in known:
            raise StudyError(
                f"[checks] vouches for '{voucher.bank}', which is no bank. "
                f"{did_you_mean(voucher.bank, known)}"
            )
    vouched = {(known[each.bank.casefold()], each.rule, each.date) for each in settings.vouchers}
    start, end = np.datetime64(first_day(quarter)), np.datetime64(last_day(quarter))
    rows: dict[tuple[object, ...], dict[str, object]] = {}
    uneven = list(in_filings(filings, end))
    explained = {(bank, each.date) for bank, each in uneven}
    misfits = (
        (bank, each)
        for bank, each in filing_items.check(filings, end)
        # The quarter before counts too, since its books are where this one's start.
        if (bank, each.date) not in explained and each.last_date >= start - 1
    )
    for bank, each in (
        *in_shares(shares, banks, start, window),
        *in_quotes(quotes, start),
        *uneven,
        *misfits,
    ):
        accepted = vouched & {(bank, each.rule, None), (bank, each.rule, str(each.date))}
        status = "vouched" if accepted else "withheld" if each.withholds else "warned"
        row = each._asdict() | {"bank_id": bank, "remedy": REMEDIES[each.rule], "status": status}
        key = (bank, each.rule, each.date)
        if key not in rows or (each.withholds and not rows[key]["withholds"]):
            rows[key] = row
    return pd.DataFrame(rows.values())
