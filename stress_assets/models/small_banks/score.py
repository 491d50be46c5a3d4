"""The failure score: a logit for failure within two years, on six ratios from one filing."""

import numpy as np
import pandas as pd
from scipy.special import expit

from stress_assets.models.labels import flagged_columns
from stress_assets.models.panel.year_so_far import restart, typical_span
from stress_assets.models.small_banks.settings import SmallBankSettings

BOUNDS_PCT = {
    "equity": (0, 15),
    "nonperforming": (0, 15),
    "return": (-5, 2),
    "construction": (0, 40),
    "brokered": (0, 40),
    "liquid": (0, 50),
}
GRADES = ("low", "raised", "high", "severe")
FAILED_PCT = {"low": (0.25, 0.04), "raised": (3.6, 0.35), "high": (13, 2.6), "severe": (52, 26)}
"""By default grade, the share of US banks outside the fitted sample that failed within two years: of the
filings of 2006 to 2008, and of 2010 to 2023."""
COUNTED_AS_ZERO = ["intangible_assets", "brokered_deposits", "allowance"]
ITEMS = [
    *("total_assets", "book_equity", "nonperforming_assets", "net_income_ytd", "net_income"),
    *("construction_loans", "cash_and_securities", *COUNTED_AS_ZERO),
]


def quarters_so_far(filings: pd.DataFrame) -> pd.Series:
    """Those that `net_income_ytd` covers. NaN just after an acquisition, when they are too few."""
    since = pd.to_datetime(filings.reindex(columns=["ytd_since"])["ytd_since"])
    return typical_span(filings["period_end"], restart(filings["period_end"], since))


def ratios_pct(books: pd.DataFrame) -> pd.DataFrame:
    """Each in percent of total assets, before its bounds."""
    amounts = {
        "equity": books["book_equity"] - books["intangible_assets"],
        "nonperforming": books["nonperforming_assets"],
        "return": (4 * books["net_income_ytd"] / quarters_so_far(books)).fillna(4 * books["net_income"]),
        "construction": books["construction_loans"],
        "brokered": books["brokered_deposits"],
        "liquid": books["cash_and_securities"],
    }
    return 100 * pd.DataFrame(amounts).div(books["total_assets"].where(books["total_assets"] > 0), axis=0)


def terms(ratios: pd.DataFrame) -> pd.DataFrame:
    """What the coefficients multiply: the ratios within their bounds, and one of them in logarithms."""
    bounded = {name: ratios[name].to_numpy().clip(*bounds) for name, bounds in BOUNDS_PCT.items()}
    return pd.DataFrame(bounded, ratios.index).assign(
        constant=1.0, nonperforming=np.log1p(bounded["nonperforming"])
    )


def texas_ratio_pct(books: pd.DataFrame) -> pd.Series:
    cushion = books["book_equity"] - books["intangible_assets"] + books["allowance"]
    return 100 * books["nonperforming_assets"] / cushion.where(cushion > 0)


def failure_scores(
    filings: pd.DataFrame, settings: SmallBankSettings | None = None, left_out: pd.Series | None = None
) -> pd.DataFrame:
    """Each bank's score, grade and rank, as rows of `failure_scores`.

    `filings` has one row for each `bank_id`, with its `period_end` and the columns of `balance_sheets`.
    `left_out` has, by bank, the status of any that must get no values.
    """
    settings = settings or SmallBankSettings()
    given = filings.set_index("bank_id") if "bank_id" in filings else filings
    books = (
        given.reindex(columns=ITEMS)
        .astype(float)
        .assign(period_end=pd.to_datetime(given["period_end"]), ytd_since=given.get("ytd_since"))
    )
    blank = books[COUNTED_AS_ZERO].isna()
    books = books.fillna(dict.fromkeys(COUNTED_AS_ZERO, 0.0))
    ratios = ratios_pct(books)
    status = pd.Series(np.where(ratios.isna().any(axis=1), "incomplete_filing", "ok"), books.index)
    if left_out is not None:
        status = left_out.reindex(books.index).fillna(status)
    log_odds = (terms(ratios) * pd.Series(settings.coefficients)).sum(axis=1)
    score_pct = 100 * expit(log_odds)
    values = ratios.add_suffix("_pct").assign(
        log_odds=log_odds,
        score_pct=score_pct,
        grade=np.array(GRADES)[np.searchsorted(settings.grades_pct, score_pct, side="right")],
        texas_ratio_pct=texas_ratio_pct(books),
        counted_as_zero=flagged_columns(blank),
    )[status == "ok"]
    # Equal scores must tie, whatever their last bits.
    values["rank"] = values["log_odds"].round(10).rank(ascending=False, method="min")
    rows = values.reindex(books.index).assign(filed_on=books["period_end"], status=status)
    return rows.rename_axis("bank_id").reset_index()
