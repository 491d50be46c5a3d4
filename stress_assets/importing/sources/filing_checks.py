"""Each filing against its own totals and ratios. A disagreement shows a misprint, or a code misread."""

import pandas as pd

from stress_assets.importing.sources.download import Delivery
from stress_assets.importing.sources.filing_codes import Filings

_ROUNDING = 10
"""In thousands of dollars: each term of a sum is rounded to one."""
_TOTALS, _RATIOS = 0.005, 0.01
"""The relative differences that are let pass."""


def _tell(delivery: Delivery, filings: Filings, cause: str, read: pd.Series, filed: pd.Series) -> None:
    """`read` and `filed` have the filings that disagree."""
    figures = [f"{ours:,.10g} against {theirs:,.10g}" for ours, theirs in zip(read, filed, strict=True)]
    delivery.warn(f"{cause}. The figures are taken as filed", filings.keys.loc[read.index], figures)


def equal(
    delivery: Delivery,
    filings: Filings,
    cause: str,
    read: pd.Series,
    filed: pd.Series,
    tolerance: float = _TOTALS,
) -> None:
    apart = (read - filed).abs() > tolerance * filed.abs() + _ROUNDING
    _tell(delivery, filings, f"{cause}, in thousands", read[apart], filed[apart])


def within(delivery: Delivery, filings: Filings, cause: str, part: pd.Series, whole: pd.Series) -> None:
    over = part - whole > _TOTALS * whole.abs() + _ROUNDING
    _tell(delivery, filings, f"{cause}, in thousands", part[over], whole[over])


def _ratio(delivery: Delivery, filings: Filings, capital: str, name: str) -> None:
    read, filed = 100 * filings[f"{capital}_capital"] / filings["rwa"], filings[f"{capital}_ratio"]
    # The forms of some years have a fraction, and those of others a percentage.
    filed = filed.mask((100 * filed - read).abs() < (filed - read).abs(), 100 * filed)
    apart = (read - filed).abs() > _RATIOS * filed.abs()
    cause = f"{name} capital over risk-weighted assets disagrees with the filed ratio, in percent"
    _tell(delivery, filings, cause, read[apart].round(2), filed[apart].round(2))


def balance_sheet(delivery: Delivery, filings: Filings) -> None:
    for cause, read, filed in (
        ("Liabilities and equity disagree with total assets", "liabilities_and_equity", "total_assets"),
        (
            "Interest expense disagrees with interest income less net interest income",
            "interest_expense_ytd",
            "interest_income_less_net",
        ),
    ):
        equal(delivery, filings, cause, filings[read], filings[filed])
    for cause, part, whole in (
        ("Deposits exceed total assets", "deposits", "total_assets"),
        ("Uninsured deposits exceed deposits", "uninsured_deposits", "deposits"),
        ("Cash and securities exceed total assets", "cash_and_securities", "total_assets"),
        ("CET1 exceeds Tier 1 capital", "cet1_capital", "tier1_capital"),
    ):
        within(delivery, filings, cause, filings[part], filings[whole])
    gross_loans = filings["loans"] + filings["unearned_income"].fillna(0)
    classed = filings["loans"] - filings["loans.other"]
    within(delivery, filings, "The loan classes exceed total loans", classed, gross_loans)
    _ratio(delivery, filings, "cet1", "CET1")
    _ratio(delivery, filings, "tier1", "Tier 1")
