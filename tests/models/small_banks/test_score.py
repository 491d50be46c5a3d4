import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from pytest import approx

from scripts import failure_score_coefficients as derivation
from scripts.validation import small_banks as validation
from stress_assets.models import SmallBankSettings, failure_scores
from stress_assets.models.small_banks.score import FAILED_PCT
from stress_assets.models.small_banks.settings import SCORE
from tests.shared_data import reference

FILING = {
    "period_end": "2024-06-30",
    "total_assets": 1000,
    "book_equity": 90,
    "intangible_assets": 10,
    "allowance": 20,
    "nonperforming_assets": 50,
    "net_income_ytd": 3,
    "construction_loans": 100,
    "brokered_deposits": 50,
    "cash_and_securities": 200,
    "rwa": 500,
}


def filings(*changes):
    return pd.DataFrame([FILING | {"bank_id": number} | each for number, each in enumerate(changes)])


@pytest.fixture(scope="module")
def year_ends():
    return derivation.year_ends()


def test_thirty_real_banks():
    right = reference("small-banks/answers")
    scores = failure_scores(right.drop(columns=["log_odds", "score_pct", "texas_ratio_pct"]))
    for found, names in ((scores, ["log_odds", "score_pct", "texas_ratio_pct"]),):
        assert found[names].to_numpy() == approx(right[names].to_numpy(), abs=1e-4, nan_ok=True)
        assert found[names].count().min() >= 15


def test_the_built_in_coefficients_are_those_that_the_script_derives(year_ends):
    fit = derivation.derive(year_ends)
    assert fit.nobs == 35_371 and fit.params.round(3).to_dict() == approx(SCORE)


def test_the_failure_rates_that_the_report_prints_are_the_records(year_ends):
    unseen = validation.scored(validation.odd_numbered(year_ends))
    for period, years in enumerate([(2006, 2008), (2010, 2023)]):
        failed_pct = 100 * unseen[unseen.year.between(*years)].groupby("grade").failed.mean()
        assert {
            grade: float(f"{each:.2g}") if each > 0.1 else round(each, 2)
            for grade, each in failed_pct.items()
        } == {grade: both[period] for grade, both in FAILED_PCT.items()}
    assert [validation.auc(unseen[unseen.year == 2007], each) for each in validation.RIVALS] == approx(
        [0.92, 0.68, 0.83], abs=0.01
    )


def test_a_score_by_hand_and_ties():
    found = failure_scores(filings({}, {"net_income_ytd": np.nan, "net_income": 1.5}, {"book_equity": 900}))
    log_odds = -3.866 - 0.373 * 8 + 1.665 * np.log(6) - 0.392 * 0.6 + 0.080 * 10 + 0.028 * 5 - 0.025 * 20
    assert list(found.log_odds) == approx([log_odds, log_odds, log_odds - 0.373 * 7])
    assert list(found["rank"]) == [1, 1, 3] and list(found.grade) == ["raised", "raised", "low"]
    assert found.texas_ratio_pct[0] == 50 and found.equity_pct[2] == 89


def test_only_some_blanks_count_as_zero_and_say_so():
    found = failure_scores(
        filings({"brokered_deposits": np.nan}, {"nonperforming_assets": np.nan}, {"book_equity": -10})
    )
    assert (
        list(found.status) == ["ok", "incomplete_filing", "ok"]
        and found.counted_as_zero[0] == "brokered_deposits"
    )
    assert found.loc[1, ["score_pct", "grade", "rank"]].isna().all() and np.isnan(found.texas_ratio_pct[2])


@pytest.mark.parametrize(
    ("given", "message"),
    [({"grades_pct": [1, 5, 5]}, "rise strictly"), ({"replace": {"score_equty": 1}}, "score_equity")],
)
def test_wrong_settings_are_named(given, message):
    with pytest.raises(ValidationError, match=message):
        SmallBankSettings(**given)


def test_income_counts_from_an_acquisition_and_a_few_days_of_it_give_no_score():
    found = failure_scores(filings({}, {"ytd_since": "2024-04-01"}, {"ytd_since": "2024-06-20"}))
    assert list(found.return_pct[:2]) == approx([0.6, 1.2]) and found.status[2] == "incomplete_filing"
