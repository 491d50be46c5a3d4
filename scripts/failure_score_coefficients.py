"""Derive the failure score's coefficients. `python -m scripts.failure_score_coefficients`

It reads the FDIC's year-end filings and its list of failures. Banks with even certificate numbers give the
coefficients, and those with odd ones the record.
"""

import pandas as pd
import statsmodels.api as sm

from stress_assets.models.small_banks import score
from stress_assets.models.small_banks.settings import SCORE
from tests.shared_data import reference, shared

HORIZON_DAYS = 730
ALREADY_FAILING_DAYS = 45
"""A bank that fails this soon has failed before its filing is public."""
FITTED_YEARS = (2001, 2008)


def year_ends():
    """Each filing, with whether its bank `failed` within two years."""
    filings = pd.read_csv(shared("reference/small-banks/year_ends.csv.gz"))
    failed_on = pd.to_datetime(reference("small-banks/failures").groupby("cert").failed_on.min())
    period_end = pd.to_datetime(filings.year.astype(str) + "-12-31")
    days_left = (failed_on.reindex(filings.cert).set_axis(filings.index) - period_end).dt.days
    filings = filings.assign(period_end=period_end, failed=days_left <= HORIZON_DAYS)
    return filings[~(days_left <= ALREADY_FAILING_DAYS)]


def derive(filings, years=FITTED_YEARS):
    """The fitted logit."""
    sample = filings[(filings.cert % 2 == 0) & filings.year.between(*years)]
    books = sample.reindex(columns=[*score.ITEMS, "period_end"]).fillna(
        dict.fromkeys(score.COUNTED_AS_ZERO, 0)
    )
    terms = score.terms(score.ratios_pct(books))[list(SCORE)]
    return sm.Logit(sample.failed.astype(float), terms, missing="drop").fit(disp=False)


if __name__ == "__main__":
    print(derive(year_ends()).summary())
