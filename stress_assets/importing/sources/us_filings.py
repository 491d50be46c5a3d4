"""The study's tables from the filings of US banks, whatever the form. Amounts are filed in thousands."""

import pandas as pd

from stress_assets.importing.sources import filed_income, filing_checks
from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.importing.sources.filing_codes import Y9C, Filings, codes, rules
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.models.panel.year_so_far import restart, typical_span
from stress_assets.tables.declaration import MONEY
from stress_assets.tables.inputs import BALANCE_SHEETS, REPRICING_BUCKETS
from stress_assets.text.wording import listed

GROUP, INSURED_BANK = "the consolidated group's books", "the insured bank's books"
TYPICAL = ("pre_provision_revenue", "provisions", "common_dividends", "preferred_dividends")
"""Items that are filed for the year so far, and kept as those of a typical quarter."""
_SECURITIES = ("securities", "pass_throughs", "other_mbs")
_BUCKETS_TOLERANCE = 0.05
"""The buckets leave out what does not accrue interest."""
_LEAST_ACCRUING = 0.6


def money_columns(form: str) -> list[str]:
    """Those of `balance_sheets` that the form gives."""
    return [each.name for each in BALANCE_SHEETS.values if each.unit == MONEY and each.name in rules(form)]


def by_filing(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _balance_sheets(download: Download, filings: Filings, quarters: pd.Series) -> pd.DataFrame:
    money = {name: download.money(filings[name], "thousands") for name in money_columns(filings.form)}
    for name in TYPICAL:
        money[name] = (money[name] / quarters).round(9)
    money["rwa"] = money["rwa"].where(money["rwa"] > 0)
    if "uninsured_estimate" in money:
        money["uninsured_estimate"] = money["uninsured_estimate"].clip(lower=0)
    shares = filings["shares_outstanding"]
    return filings.keys.assign(
        **money,
        shares_outstanding=download.counted(shares.where(shares > 0), "units"),
        aoci_opt_out=filings["aoci_opt_out"],
    )


def _loan_books(download: Download, filings: Filings, quarters: pd.Series) -> pd.DataFrame:
    """`other` is what the classes leave of the total, so it is known just where the whole book is."""
    has_book, has_charge_offs = filings["loans.other"].notna(), filings["charge_offs.other"].notna()
    parts = []
    for name in CLASSES:
        loans = filings[f"loans.{name}"].fillna(0).clip(lower=0)
        charge_offs = filings[f"charge_offs.{name}"].fillna(0).where(has_charge_offs)
        rows = filings.keys.assign(
            loan_class=name,
            loans=download.money(loans, "thousands"),
            net_charge_offs=(download.money(charge_offs, "thousands") / quarters).round(9),
        )
        parts.append(rows[has_book])
    return by_filing(parts)


def _repricing(download: Download, delivery: Delivery, filings: Filings) -> pd.DataFrame:
    """An empty bucket keeps its row, so that an amended filing can empty one."""
    items = {
        (position, bucket): f"{position}.{bucket}"
        for position, buckets in REPRICING_BUCKETS.items()
        for bucket in buckets
    }
    amounts = pd.DataFrame({key: filings[item] for key, item in items.items()})
    reported = (amounts.sum(axis=1) > 0) & ~filings.unreadable(*items.values())
    if reported.any() and (lacking := [items[key] for key in items if amounts[key].isna().all()]):
        delivery.notes.append(
            f"It lacks the repricing buckets {listed(codes(filings.form, *lacking), 26)}. Until they are "
            "imported, they count as empty."
        )
    securities = amounts[list(_SECURITIES)].sum(axis=1, min_count=1).where(reported)
    loans = amounts.drop(columns=list(_SECURITIES), level=0).sum(axis=1, min_count=1).where(reported)
    # Before 2017 the filings give no total of the loans that do not accrue, and those are in no bucket.
    is_plausible = (loans / filings["loans"]).between(_LEAST_ACCRUING, 1, inclusive="right")
    accruing = filings["accruing_loans"].fillna(filings["loans"].mask(is_plausible, loans))
    for name, buckets, total in (
        ("debt securities", securities, filings["debt_securities"]),
        ("loans", loans, accruing),
    ):
        cause = f"The repricing buckets disagree with total {name}"
        filing_checks.equal(delivery, filings, cause, buckets, total, _BUCKETS_TOLERANCE)
    keys, amounts = filings.keys[reported], amounts[reported]
    parts = [
        keys.assign(position=key[0], bucket=key[1], amount=download.money(amounts[key], "thousands"))
        for key in items
    ]
    return by_filing(parts).dropna(subset="amount")


def _tell_incomplete(delivery: Delivery, filings: Filings) -> None:
    """A download may have just a part of the codes that an item adds up."""
    sums = {name: [name] for name in money_columns(filings.form)}
    sums["loan_books"] = [f"loans.{name}" for name in CLASSES if name != "other"]
    sums["net_charge_offs"] = [f"charge_offs.{name}" for name in CLASSES if name != "other"]
    for name, items in sums.items():
        if lacking := filings.short_of(*items):
            delivery.notes.append(f"To give {name}, it also needs {listed(lacking, 12)}.")


def deliver(
    download: Download, delivery: Delivery, filings: Filings, acquired_on: pd.Series | None = None
) -> None:
    """Give the delivery its `balance_sheets`, and the loan books and buckets that the filings have."""
    period_end = filings.keys["period_end"]
    if acquired_on is None:
        acquired_on = pd.Series(pd.NaT, period_end.index, "datetime64[us]")
    since = restart(period_end, acquired_on)
    delivery.warn(
        "Income starts again on the day of an acquisition, and is counted from there",
        filings.keys[since.notna()],
        list("acquired " + since.dropna().astype("str")),
    )
    quarters = typical_span(period_end, since)
    delivery.tables["balance_sheets"] = _balance_sheets(download, filings, quarters).assign(ytd_since=since)
    filing_checks.balance_sheet(delivery, filings)
    _tell_incomplete(delivery, filings)
    details = {
        "loan_books": _loan_books(download, filings, quarters),
        "repricing": _repricing(download, delivery, filings),
    }
    delivery.tables |= {name: rows for name, rows in details.items() if len(rows)}
    quantity = GROUP if filings.form == Y9C else INSURED_BANK
    currency = download.decide("currency", "USD", "as this source gives it")
    delivery.series["balance_sheets", ""] = Series(quantity, currency, stand_in=quantity == INSURED_BANK)
    delivery.units, delivery.derive = "income turned from year-to-date into quarters", filed_income.quarterly
