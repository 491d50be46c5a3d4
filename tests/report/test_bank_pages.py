import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.browser import wait_until
from tests.report.test_report import figures, opened, table


@pytest.mark.parametrize("width", [1400, 375])
@pytest.mark.slow
def test_finding_a_bank_sorting_the_list_and_following_links(demo, width):
    def fits():
        return wait_until(lambda: page.evaluate("document.documentElement.scrollWidth <= innerWidth"), 10)

    with opened(demo.root / "reports" / "2025Q4.html") as page:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.locator("section").first.get_attribute("id") == "watch" and fits()
        page.locator("#watch-list").get_by_role("button", name="Merton rank").click()
        assert figures(table(page, "watch-list")["Merton rank"]).dropna().is_monotonic_increasing

        page.locator("#watch-list").get_by_role("link", name="Hazel").click()
        expect(page.locator("#bank-page h2")).to_have_text("Hazel Mortgage Bank (simulated)")
        expect(page.locator("#watch-list")).to_be_hidden()
        history, bridge = page.eval_on_selector_all(
            "#bank-page .plot", "plots => plots.map(plot => plot.data[0].y)"
        )
        own = "WHERE bank_id = 'HAZEL' AND quarter = '2025Q4'"
        lowest = f"SELECT min(cet1_after_pct) FROM spillover_addons {own} AND funding_method = 'rollover'"
        assert history[-1] == approx(demo.value(f"SELECT naive_distance FROM watch_list {own}"), abs=1e-3)
        assert bridge[-1] == approx(demo.value(lowest), abs=1e-4) and fits()

        search = page.get_by_label("Find a bank")
        search.fill("junip")
        search.press("Enter")
        expect(page.locator("#bank-page")).to_contain_text("failed on 2025-11-14")
        expect(page.locator("#bank-page li")).to_contain_text("2021-05-24")
        search.fill("nobody")
        search.press("Enter")
        expect(page.locator("#find output")).to_have_text("No such bank.")
        page.get_by_role("link", name="← All banks").click()
        expect(page.locator("#watch-list")).to_be_visible()
