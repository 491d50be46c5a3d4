"""CRSP's daily stock file, in the legacy layout or the current one (CIZ)."""

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import prices
from stress_assets.importing.sources.download import Delivery, Download, Series, identities
from stress_assets.inputs.reading.blocks import Block


def _returns(block: Block, *headers: str) -> pd.Series:
    """Letters, and −55 to −99, are codes for why there is no return."""
    if not (name := block.first_of(*headers)):
        return pd.Series(float("nan"), block.body.index)
    returns = (
        block.where(~block.text(name).str.fullmatch(r"\.?[A-Z]")).numbers(name).reindex(block.body.index)
    )
    return returns.where(returns >= -1)


def _with_delistings(delivery: Delivery, rows: pd.DataFrame, last: pd.Series) -> pd.Series:
    """The day's return, compounded with what the shareholders got after the last trade."""
    for row in rows[last.reindex(rows.index).notna()].dropna(subset="date").itertuples():
        delivery.notes.append(
            f"PERMNO {row.bank_id} was delisted on {row.date:%Y-%m-%d}. That day's return includes the "
            f"delisting's, {last[row.Index]:+.1%}."
        )
    both = ((1 + rows["total_return"].fillna(0)) * (1 + last) - 1).round(12)
    # A total loss has no logarithm.
    return both.fillna(rows["total_return"]).clip(lower=-0.9999)


def _by_company(delivery: Delivery, rows: pd.DataFrame, permco: pd.Series) -> pd.DataFrame:
    """A company's classes of shares add up to its market value. The largest gives the price and the
    return."""
    classes = rows.groupby(permco)["bank_id"].nunique()
    for company in classes.index[classes > 1]:
        own = rows[permco[rows.index] == company]
        if (
            own["market_cap"].isna().all()
            or own.duplicated(["date", "bank_id"]).any()
            or not own.duplicated("date").any()
        ):
            delivery.notes.append(
                f"PERMNOs {', '.join(own['bank_id'].unique())} share the PERMCO {company}, and were "
                f"kept apart."
            )
            continue
        values = own.pivot(index="date", columns="bank_id", values="market_cap")
        main, total = values.sum().idxmax(), values.ffill(limit_area="inside").sum(axis=1, min_count=1)
        total[own.loc[own["market_cap"].isna(), "date"]] = float("nan")
        kept = own[own["bank_id"] == main].drop(columns="shares_outstanding")
        rows = pd.concat([rows.drop(own.index), kept.assign(market_cap=kept["date"].map(total))])
        delivery.notes.append(
            f"PERMNOs {', '.join(values.columns)} share the PERMCO {company}. Their market values were "
            f"added up, with the price and return of {main}."
        )
    return rows


def read(download: Download) -> Delivery | None:
    if download.block("PERMNO", "MthCalDt"):
        raise InputError("It is CRSP's monthly file. Volatilities need the daily one.")
    block = download.block("PERMNO", "PRC") or download.block("PERMNO", "DlyCalDt")
    if not block:
        return None
    delivery = Delivery("CRSP", "market_cap is DlyCap, or price × SHROUT")
    permno, days = block.digits("PERMNO"), block.dates(block.first_of("DlyCalDt") or "date")
    daily = prices.require_daily(download, days, permno)

    def numbers(*headers: str) -> pd.Series:
        header = block.first_of(*headers)
        return block.numbers(header) if header else pd.Series(float("nan"), block.body.index)

    quoted, shares, value = numbers("PRC", "DlyPrc"), numbers("SHROUT"), numbers("DlyCap")
    price, shares = quoted.abs().where(quoted != 0), shares.where(shares > 0)
    rows = pd.DataFrame(
        {
            "date": days,
            "bank_id": permno,
            "price": price,
            "shares_outstanding": download.money(shares, "thousands"),
            "market_cap": download.money(value.where(value > 0).fillna(price * shares), "thousands"),
            "total_return": _returns(block, "RET", "DlyRet"),
        }
    ).sort_values("date", kind="stable")
    factor = numbers("CFACPR", "DlyCumFacPr").where(lambda each: each > 0)[rows.index]
    split = factor.groupby(rows["bank_id"]).shift() / factor
    rows["split_ratio"] = split.where((split - 1).abs() > 1e-9).round(10)
    if (without := rows["total_return"].isna() & rows["split_ratio"].notna()).any():
        moved = rows["price"] * rows["split_ratio"] / rows.groupby("bank_id")["price"].shift() - 1
        rows["total_return"] = rows["total_return"].mask(without, moved)
    rows["total_return"] = _with_delistings(delivery, rows, _returns(block, "DLRET", "DelRet")).where(
        lambda each: each.notna() & daily
    )
    if midpoints := int((quoted < 0).sum()):
        delivery.notes.append(
            f"Negative prices are the middle of bid and ask, and were made positive: {midpoints:,}."
        )
    headers = {"ticker": block.first_of("TICKER"), "name": block.first_of("COMNAM", "IssuerNm")}
    delivery.banks = identities(
        permno, permno=permno, **{fact: block.text(header) for fact, header in headers.items() if header}
    )
    rows = rows[~rows.duplicated(["date", "bank_id", "price", "market_cap", "total_return"])]
    delivery.tables["market_data"] = (
        _by_company(delivery, rows, block.digits("PERMCO")) if "PERMCO" in block else rows
    )
    delivery.series["market_data", ""] = Series(
        currency=download.decide("currency", "USD", "as this source gives it")
    )
    return delivery
