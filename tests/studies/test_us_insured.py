"""Every insured US bank of 2022, from filings alone."""

from pytest import approx

from scripts.validation import rates
from stress_assets import open_study
from tests.report.reading import drawn, opened, plotted, settled, table

SVB = "802866"


def test_the_totals_and_the_ranks(us_insured):
    totals = us_insured.sql(
        "SELECT sum(total_loss), sum(afs_loss + htm_loss) FROM rate_marks WHERE quarter = '2022Q4' AND "
        "shock = 'none'"
    )
    assert list(totals.iloc[0]) == approx([1_359_829, 617_773], abs=1)
    rows = rates.runs(us_insured)
    assert len(rows) == 4687 and list(rows.run_rank[list(rates.FAILED)]) == [4, 72, 9, 230]
    republic_first = "1216321"
    assert list(rates.runs(us_insured, "2021Q4", "parallel_up").run_rank[[republic_first, SVB]]) == [1, 2]
    assert list(rates.correlations(rows)) == approx([0.68, 0.21, 0.38, 0.58], abs=0.01)
    steps = open_study(us_insured.root).explain(SVB).steps
    assert next(step.value for step in steps if "breaking run" in step.name) == approx(67.61, abs=0.01)


def test_only_the_banks_that_matter_have_a_page_unless_one_is_asked_for(us_insured):
    bank, name = us_insured.sql(
        "SELECT bank_id, name FROM deposit_runs JOIN banks USING (bank_id) WHERE quarter = '2022Q4' AND "
        "shock = 'none' AND run_rank >= 3000 ORDER BY run_rank"
    ).iloc[0]
    report = us_insured.root / "reports" / "2022Q4.html"
    assert f'#bank/{bank}"' not in report.read_text(encoding="utf-8") and report.stat().st_size < 10e6
    us_insured("report", "--bank", bank)
    with opened(report) as page:
        assert drawn(page) == {"rate-losses", "capital-after-a-run", "capital-in-a-run", "shock-map"}
        assert "SILICON VALLEY BANK" in table(page, "bank-list").index[:5]
        page.get_by_label("Find a bank").fill("bank")
        first_listed = page.locator("#find li").count()
        page.locator("#find li").last.scroll_into_view_if_needed()
        page.locator("#find li").nth(first_listed).wait_for()
        page.keyboard.press("Escape")
        page.select_option("#capital-in-a-run select", label="SILICON VALLEY BANK")
        settled(page)
        assert plotted(page, "capital-in-a-run")[-1] == approx(-0.92, abs=0.01)
        page.locator("#bank-list").get_by_label("Filter by name").fill(name)
        page.locator("#banks").get_by_role("link", name=name).first.click()
        settled(page)
        assert name in page.inner_text("#bank-page h2")
