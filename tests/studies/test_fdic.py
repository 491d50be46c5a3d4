from pytest import approx

from scripts.markdown import DOCS
from scripts.validation.top_down import crisis_returns


def test_an_empty_result_records_what_it_lacks(fdic):
    reasons = fdic.sql("FROM ledger.publications WHERE table_name = 'distance_measures'").reason
    assert set(reasons) == {"cannot be computed without market_data"}


def test_the_spread_regression(fdic):
    rows = fdic.sql("FROM spread_regressions WHERE quarter = '2019Q3'").set_index("term")
    digits = {"intercept": 2, "cet1": 3, "cet1_squared": 4, "gdp_growth": 4}
    assert [round(rows.estimate[term], each) for term, each in digits.items()] == [
        16.98,
        -3.233,
        0.1573,
        -0.0724,
    ]
    assert (rows.observations.iloc[0], rows.turning_point_pct.iloc[0]) == (59, approx(10.3, abs=0.05))


def test_the_severely_adverse_scenario_takes_over_three_points(fdic):
    rows = fdic.sql("FROM stressed_cet1_paths WHERE status = 'ok' AND source = 'top_down'")
    ratio = rows.pivot(index=["step", "bank_id"], columns="scenario").cet1_ratio_pct.loc[1:]
    assert len(ratio) == 12 * 13 and (ratio.severely_adverse < ratio.baseline).all()
    assert "falls from 13.8 % to 10.5 %" in fdic.output
    assert "Main caveat: KeyBank" in fdic.output and "on one quarter's net loss" in fdic.output


def test_the_back_test_on_2008_and_2009_has_the_documented_result(fdic):
    returns = crisis_returns(fdic).mean()
    told = f"of {returns.model:.2f} % a year in 2008 and 2009, against an actual {returns.actual:.2f}"
    assert returns.model < 0 and told.replace("-", "−") in (DOCS / "validation.md").read_text(
        encoding="utf-8"
    )
