"""Every insured US bank of 2007, against what it went on to lose."""

from pytest import approx

from scripts.validation.top_down import small_banks_of_2007
from tests.shared_data import reference


def test_the_scores_and_the_falls(us_2007):
    assert us_2007.value("SELECT median(score_pct) FROM failure_scores WHERE quarter = '2007Q4'") == approx(
        0.0925, abs=1e-4
    )
    rows = small_banks_of_2007(us_2007)
    assert (rows.fall - rows.actual).abs().mean() == approx(2.31, abs=0.02)


def test_the_top_down_model_has_the_right_answers(us_2007):
    right = reference("top_down_answers").query("study == 'us-2007'").astype({"bank_id": str})
    found = right.merge(
        us_2007.sql(
            "SELECT basis, bank_id, sum(provisions) AS provided, min(cet1_ratio_pct) AS lowest "
            "FROM top_down_projections WHERE step > 0 GROUP BY ALL"
        )
    )
    assert len(found) == 40
    assert found[["provided", "lowest"]].to_numpy() == approx(
        found[["provisions", "lowest_ratio_pct"]].to_numpy(), abs=1e-3
    )


def test_size_counts_in_what_leads(us_2007):
    assert "rollover add-on" not in us_2007.output.partition("Skipped")[0] and "−230" not in us_2007.output
    assert "exhausted in" in us_2007.output
    assert (us_2007.root / "reports" / "2007Q4.html").stat().st_size < 10e6
