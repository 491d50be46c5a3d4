import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from stress_assets.models import RateRiskSettings, deposit_runs, rate_marks
from stress_assets.models.rates import buckets
from stress_assets.models.rates.runs import Waterfall
from tests.shared_data import reference, shared

DAYS = pd.bdate_range("2018-06-01", "2022-12-31")
YIELDS = pd.DataFrame({"date": DAYS}).assign(
    **dict.fromkeys(["rate_3m_pct", "rate_5y_pct", "rate_10y_pct"], 3.0)
)
FILING = {
    "bank_id": "A",
    "period_end": "2022-12-31",
    "total_assets": 1000,
    "tier1_capital": 60,
    "cash": 50,
    "afs_cost": 110,
    "afs_fair_value": 100,
    "htm_cost": 400,
    "htm_fair_value": 320,
    "loans": 400,
    "deposits": 900,
    "uninsured_deposits": 600,
}
BUCKETS = {("securities", "5_15y"): 500, ("other_loans", "1_3y"): 400}


def run(held=BUCKETS, yields=YIELDS, options=None, shock="none", **items):
    """One bank's rows of both tables, and a sound bank's beside them, which nothing may disturb."""
    filings = pd.DataFrame([FILING | items, FILING | {"bank_id": "B"}])
    repricing = pd.DataFrame(
        [(bank, *key, amount) for bank, own in (("A", held), ("B", BUCKETS)) for key, amount in own.items()],
        columns=["bank_id", "position", "bucket", "amount"],
    ).assign(period_end="2022-12-31")
    chosen = RateRiskSettings(**options or {})
    marks = rate_marks(filings, repricing, yields, chosen)
    runs = deposit_runs(filings, marks, chosen)
    assert yields is not YIELDS or set(runs.status[runs.bank_id == "B"]) == {"ok"}
    return (rows[(rows.bank_id == "A") & (rows.shock == shock)].iloc[0] for rows in (marks, runs))


def test_thirty_real_banks_under_every_shock():
    inputs, right = (
        shared("studies/us-insured/inputs"),
        reference("rates/answers").rename(columns={"rssd": "bank_id"}),
    )
    sheets, repricing = (
        pd.read_csv(inputs / "balance_sheets.csv"),
        pd.read_parquet(inputs / "repricing.parquet"),
    )
    chosen, compared = RateRiskSettings(custom_bp=[64, 35, 10], term_scale=1), 0
    for day, answers in right.groupby("period_end"):
        filings = sheets[(sheets.period_end == day) & sheets.bank_id.isin(answers.bank_id)]
        marks = rate_marks(
            filings, repricing.astype({"bank_id": int}), pd.read_csv(inputs / "market_indicators.csv"), chosen
        )
        found = (
            marks.drop(columns="status")
            .merge(deposit_runs(filings, marks, chosen))
            .set_index(["shock", "bank_id"])
        )
        answers = answers.set_index(["shock", "bank_id"])
        found, figures = found.loc[answers.index], answers.select_dtypes("number").columns
        assert found[figures].to_numpy(dtype=float) == approx(
            answers[figures].to_numpy(), abs=1e-4, nan_ok=True
        )
        assert list(found.status) == list(answers.status)
        assert list(found.uninsured_source.dropna()) == list(answers.uninsured_source.dropna())
        compared += len(answers)
    assert compared >= 240


def test_a_run_by_hand():
    """300 leave: all cash, all securities for sale at a loss of 10, and 150 of the 320 that the rest
    fetch."""
    marks, after = run()
    assert (marks.afs_loss, marks.htm_loss, marks.loan_loss) == approx((10, 80, 0), abs=1e-9)
    assert (marks.marked_assets, marks.marked_capital) == approx((920, -30))
    assert after.realised_loss == approx(10 + 80 * 150 / 320)
    assert after.capital_after_pct == approx(1.25) and after.full_run_capital_pct == approx(-3)
    assert after.breaking_run_pct == approx(100 * (150 + 320 * 50 / 80) / 600)
    assert after.insured_coverage_pct == approx(100 * (920 - 300 - 300) / 300)


def test_a_bank_that_has_not_opted_out_has_booked_its_losses_on_securities_for_sale():
    marks, after = run(aoci_opt_out=0)
    assert marks.marked_capital == approx(-20) and after.realised_loss == approx(80 * 150 / 320)
    marks, after = run(aoci_opt_out=0, shock="parallel_up", options={"run_pct": 0})
    assert after.capital_after_pct == approx((60 - (marks.afs_loss - 10)) / 10)


@pytest.mark.parametrize(
    ("change", "of_marks", "of_run"),
    [
        ({"cash": np.nan}, "missing_items", "missing_items"),
        ({"held": {("other_loans", "1_3y"): 400}}, "no_buckets", "no_buckets"),
        ({"held": {("securities", "1_3y"): 400}}, "no_buckets", "no_buckets"),
        ({"yields": YIELDS[YIELDS.date > "2019-02-05"]}, "no_curve", "no_curve"),
        ({"yields": YIELDS[YIELDS.date < "2022-12-20"]}, "no_curve", "no_curve"),
        ({"uninsured_deposits": np.nan}, "ok", "no_uninsured_deposits"),
        ({"uninsured_deposits": 0}, "ok", "nothing_to_run"),
    ],
)
def test_what_cannot_be_computed_has_a_status_and_no_number(change, of_marks, of_run):
    marks, after = run(**change)
    assert (marks.status, after.status) == (of_marks, of_run)
    assert np.isnan(marks.total_loss) == (of_marks != "ok")
    assert after[["capital_after_pct", "run_rank", "breaks"]].isna().all()


def test_fallbacks_say_that_they_were_used():
    marks, after = run(
        htm_fair_value=np.nan, uninsured_deposits=np.nan, uninsured_estimate=950, foreign_deposits=100
    )
    assert marks.htm_value_modelled and marks.htm_loss == approx(0, abs=1e-9)
    assert (after.uninsured_source, after.runnable) == ("estimated", 900) and np.isnan(
        after.insured_coverage_pct
    )


@given(st.floats(-0.06, 0.15), st.floats(0, 0.1), st.floats(0.1, 20), st.sampled_from([0, 0.06]))
def test_a_price_is_its_discounted_cash_flows(yield_, coupon, years, prepayment):
    def left(time):
        return np.exp(-(yield_ + prepayment) * time)

    flows = quad(lambda time: (coupon + prepayment) * left(time), 0, years)[0] + left(years)
    assert buckets.price(yield_, coupon, years, prepayment) == approx(flows, abs=1e-9)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_breaking_run_is_the_first_at_which_capital_is_gone_though_gains_lift_it_again(seed):
    random = np.random.default_rng(seed)
    proceeds, losses = random.uniform(10, 300, (1, 4)), random.uniform(-30, 50, (1, 4)) * [0, 1, 1, 1]
    waterfall = Waterfall(
        np.array([1000.0]), random.uniform(15, 60, 1), random.uniform(300, 900, 1), proceeds, losses
    )
    (found,) = waterfall.breaking_run_pct(2)
    smaller = np.linspace(0, 100 if np.isnan(found) else found, 100, endpoint=False) if found != 0 else []
    assert all(waterfall.capital_pct(each) > 2 for each in smaller)
    assert np.isnan(found) or waterfall.capital_pct(found) <= 2 + 1e-9


def test_a_shock_meets_shorter_terms_for_securities_and_the_stated_ones_for_loans():
    (scaled, _), (stated, _) = (run(shock="short_up", options={"term_scale": each}) for each in (0.64, 1))
    shock = 0.03 * np.exp(-10 / 4)
    kept = 1 - shock * (1 - np.exp(-(0.03 + shock) * 6.4)) / (0.03 + shock)
    assert scaled.htm_loss == approx(400 - 320 * kept) and scaled.loan_loss == stated.loan_loss


def test_bad_loans_do_not_sell_at_par():
    (marks, sound), (bad_marks, bad) = run(), run(nonperforming_assets=60, allowance=10)
    assert sound.full_run_capital_pct - bad.full_run_capital_pct == approx(100 * (130 / 380 * 20) / 1000)
    assert bad_marks.loan_loss == marks.loan_loss and bad.capital_after_pct == sound.capital_after_pct
    assert list(run(nonperforming_assets=60))[1].full_run_capital_pct == sound.full_run_capital_pct


def test_an_empty_opt_out_means_none_abroad():
    assert next(run(country="Kenya")).marked_capital == next(run(aoci_opt_out=0)).marked_capital
    assert next(run(country="Kenya")).marked_capital != next(run(country="USA")).marked_capital
