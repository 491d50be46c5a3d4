"""Every insured US bank of 2007, against what it went on to lose."""

from pytest import approx

from scripts.validation import small_banks


def test_the_scores_and_the_bands(us_2007):
    assert us_2007.value("SELECT median(score_pct) FROM failure_scores WHERE quarter = '2007Q4'") == approx(
        0.0925, abs=1e-4
    )
    medians = us_2007.sql(
        "SELECT median(low_pct), median(central_pct), median(high_pct) FROM depletion_bands"
    )
    assert list(medians.iloc[0]) == approx([-0.36, 0.48, 4.17], abs=0.01)
    assert round(small_banks.held_pct(small_banks.odd_numbered(small_banks.bands_of_2007(us_2007)))) == 76


def test_size_counts_in_what_leads(us_2007):
    assert "rollover add-on" not in us_2007.output.partition("Skipped")[0] and "−230" not in us_2007.output
    assert "exhausted in" in us_2007.output
    assert (us_2007.root / "reports" / "2007Q4.html").stat().st_size < 10e6
