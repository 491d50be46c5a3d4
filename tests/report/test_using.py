"""What a reader does with the page: menus, search, filters, saving, the keyboard, a phone and a printer."""

import io
from itertools import combinations

import pandas as pd
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from pytest import approx

from stress_assets.tables.glossary import TERMS
from tests.report.reading import figures, lowest_of, open_diagnostics, opened, plotted, settled, table

HAZEL = "Hazel Mortgage Bank (simulated)"


def latest(study):
    return max((study.root / "reports").glob("????Q?.html"))


def test_after_back_each_menu_agrees_with_its_chart(dfast, tmp_path):
    start = "SELECT any_value(cet1_ratio_pct) FROM stressed_cet1_paths WHERE step = 0 AND bank_id = 'C'"
    (elsewhere := tmp_path / "elsewhere.html").write_text("<link rel=icon href=data:,><p>Another page")
    with opened(latest(dfast)) as page:
        assert plotted(page, "bank-path")[0] != approx(dfast.value(start), abs=0.01)
        page.select_option("#bank-path select", label="Citigroup Inc.")
        page.goto(elsewhere.as_uri())
        page.go_back()
        settled(page)
        expect(page.locator("#bank-path select")).to_have_value("Citigroup Inc.")
        assert plotted(page, "bank-path")[0] == approx(dfast.value(start), abs=1e-4)

        page.locator("#bank-list").get_by_role("link", name="Citigroup").click()
        settled(page)
        right = dfast.sql(
            "FROM spillover_addons WHERE bank_id = 'C' AND funding_method = 'macroprudential' AND scenario = "
            "'severely_adverse' ORDER BY cet1_after_pct"
        ).iloc[0]
        spillovers = (right.fire_sale_bp + right.interbank_bp) / 100
        bridge = dict(zip(plotted(page, "bridge"), plotted(page, "bridge", "x"), strict=True))
        assert bridge["Lowest"] == approx(right.cet1_after_pct, abs=1e-4) and spillovers > 0.4
        assert bridge["Fire sales"] + bridge["Interbank losses"] == approx(-spillovers, abs=1e-4)
        by_bank = table(page, "spillovers-by-bank").loc["Citigroup Inc."]
        assert figures(by_bank.filter(like="lowest quarter")).sum() == approx(spillovers, abs=0.01)


def test_the_scenario_changes_every_figure_and_survives_a_reload(demo):
    def lowest(scenario):
        return demo.value(
            f"SELECT lowest_pct FROM bank_outcomes WHERE bank_id = 'HAZEL' AND scenario = '{scenario}'"
        )

    with opened(latest(demo), charts=False) as page:
        assert lowest_of(table(page, "bank-list"))[HAZEL] == f"{lowest('severely_adverse'):.1f}"
        page.get_by_label("Scenario", exact=False).first.select_option(label="adverse")
        expect(page.locator("#summary")).to_contain_text("In the adverse scenario")
        page.reload()
        expect(page.locator("#summary")).to_contain_text("In the adverse scenario")
        expect(page.locator("#scenario")).to_have_value("adverse")
        assert lowest_of(table(page, "bank-list"))[HAZEL] == f"{lowest('adverse'):.1f}"
        page.locator("#bank-list").get_by_role("link", name="Hazel").click()
        settled(page)
        assert plotted(page, "bridge", "x")[-1] == approx(lowest("adverse"), abs=1e-4)
        distance = "SELECT naive_distance FROM watch_list WHERE bank_id = 'HAZEL' AND quarter = '2025Q4'"
        assert plotted(page, "history")[-1] == approx(demo.value(distance), abs=1e-3)
        page.select_option("#scenario", label="severely adverse")
        settled(page)
        assert plotted(page, "bridge", "x")[-1] == approx(lowest("severely_adverse"), abs=1e-4)


def test_sorting_filtering_definitions_and_saving(demo):
    def saved(figure, kind):
        with page.expect_download() as download:
            page.locator(figure).get_by_role("button", name=f"Save as {kind}").click()
        assert "simulated" in download.value.suggested_filename
        return download.value.path().read_bytes()

    with opened(latest(demo), charts=False) as page:
        banks = page.locator("#bank-list")
        for descending in (False, True):
            banks.get_by_role("button", name="Distance to default").click()
            distances = figures(table(page, "bank-list")["Distance to default"])
            assert list(distances.index) == list(
                distances.sort_values(ascending=not descending, kind="stable").index
            )
        banks.get_by_label("Filter by group").select_option("community")
        assert {name.split()[0] for name in table(page, "bank-list").index} == {"Nettle", "Oak"}
        banks.get_by_label("Filter by name").fill("net-tle")
        expect(banks.locator("output")).to_have_text("Filtered: 1 of the table's 14 rows")

        (row,) = pd.read_csv(io.BytesIO(saved("#bank-list", "CSV"))).to_dict("records")
        score = "SELECT score_pct FROM failure_scores WHERE bank_id = 'NETTLE' AND quarter = '2025Q4'"
        assert row["Failure score"] == approx(demo.value(score), rel=1e-12) and "simulated" in row["From"]
        assert pd.isna(row["Distance to default"]) and "no share prices" in row["Why cells are empty"]

        page.select_option("#bank-path select", label="Ivy Life (simulated)")
        assert saved("#bank-path", "PNG").startswith(b"\x89PNG")
        drawing = saved("#bank-path", "SVG").decode()
        assert all(each in drawing for each in ("<svg", "Ivy Life", "Its hurdle", "severely", "simulated"))

        definitions, tooltip = {term.name: term.definition for term in TERMS}, page.get_by_role("tooltip")
        page.locator("#summary dfn", has_text="hurdle").hover()
        expect(tooltip).to_contain_text(definitions["Hurdle"])
        page.mouse.move(0, 0)
        expect(tooltip).to_be_hidden()
        page.locator("#summary dfn[aria-describedby=term-cet1-ratio]").focus()
        expect(tooltip).to_contain_text(definitions["CET1 ratio"])
        references = page.eval_on_selector_all(
            "[aria-describedby]",
            "all => all.flatMap((each) => each.getAttribute('aria-describedby').split(' '))",
        )
        assert set(references) <= set(
            page.eval_on_selector_all("dl div", "all => all.map((each) => each.id)")
        )


def test_the_search_lists_every_match_and_the_keyboard_keeps_its_place(us):
    with opened(latest(us), size=(1400, 600), charts=False) as page:
        search, matches = page.get_by_label("Find a bank"), page.locator("#find li")
        search.fill("morgan")
        search.press("Enter")
        assert {name.split()[0] for name in matches.all_inner_texts()} == {"JPMorgan", "Morgan"}
        expect(page.locator("#bank-page")).to_be_hidden()
        search.fill("nobody")
        expect(page.locator("#find output")).to_have_text("No such bank.")
        search.fill("J.P. Morgan")
        search.press("Enter")
        expect(page.locator("#bank-page h2")).to_contain_text("JPMorgan")
        search.fill("lehman")
        search.press("Enter")
        expect(page.locator("#history")).to_contain_text("ends because its share prices end on 2008-09-15")
        page.get_by_role("link", name="← All banks").click()

        links, heading = page.locator("#bank-list td a"), page.locator("#bank-list th").first
        links.last.focus()
        for _ in range(links.count() - 5):
            page.keyboard.press("Shift+Tab")
            page.evaluate("new Promise(requestAnimationFrame)")
            top, covered = page.locator(":focus").bounding_box()["y"], heading.bounding_box()
            assert top >= covered["y"] + covered["height"] - 1

        link = page.locator("#funding-by-bank td a").nth(20)
        link.scroll_into_view_if_needed()
        for leave in (page.get_by_role("link", name="← All banks").click, page.go_back):
            place = link.bounding_box()["y"]
            link.click()
            expect(page.locator("#bank-page h2")).to_have_text(link.text_content())
            leave()
            expect(link).to_be_focused()
            assert link.bounding_box()["y"] == approx(place, abs=2) and page.evaluate("scrollY") > 1000


def test_the_pages_of_banks_with_little_data_say_why(europe):
    with opened(latest(europe), charts=False) as page:
        row = page.locator("#bank-list tr", has_text="Caixabank")
        assert set(row.locator("td[title]").evaluate_all("all => all.map((each) => each.title)")) == {
            "No figure: it is not in the stress test"
        }
        expect(page.locator("#bank-list .footnotes")).to_contain_text("it is not in the stress test")
        for bank, told in {
            "Nordea": "1,632 rows of it in cds_spreads.csv, dated 2015Q1..2021Q2, went into quarantine",
            "Volksbank": "the study has no share prices of it",
        }.items():
            page.locator("#bank-list").get_by_role("link", name=bank).click()
            expect(page.locator("#bank-page")).to_contain_text(told)
            page.go_back()


TEXT_BOXES = """(figures) => figures.map((figure) => {
    const sides = ["left", "right", "top", "bottom"];
    const box = (each) => sides.map((side) => each.getBoundingClientRect()[side]);
    const texts = [...figure.querySelectorAll(".plot text")].filter((each) => each.textContent.trim());
    const placed = texts.map((each) => [each.textContent, box(each)]);
    return [figure.id, box(figure.querySelector(".plot")), placed];
})"""


def misplaced_texts(page, charts):
    """Those that a chart's frame cuts off, and those that overprint another."""
    found = page.eval_on_selector_all(charts, TEXT_BOXES)
    assert found and all(texts for _, _, texts in found)
    for name, frame, texts in found:
        for text, (left, right, top, bottom) in texts:
            if left < frame[0] - 1 or right > frame[1] + 1 or top < frame[2] - 1 or bottom > frame[3] + 1:
                yield name, text
        for (text, one), (other_text, other) in combinations(texts, 2):
            across, down = (min(one[end], other[end]) - max(one[end - 1], other[end - 1]) for end in (1, 3))
            if across > 1 and down > 3:
                yield name, text, other_text


@pytest.mark.slow
def test_on_a_phone_nothing_overprints_and_a_table_keeps_its_names(demo):
    with opened(latest(demo), size=(390, 800), charts=False) as page:
        open_diagnostics(page)
        assert not list(misplaced_texts(page, "main figure.chart"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator("#heat-map .hm image").bounding_box()["width"] > 200
        page.eval_on_selector("#bank-list .rows", "rows => (rows.scrollLeft = 1000)")
        assert page.eval_on_selector("#bank-list .rows", "rows => rows.scrollLeft") > 200
        link = page.locator("#bank-list").get_by_role("link", name="Nettle")
        assert 0 < link.bounding_box()["x"] < 30
        link.click()
        settled(page)
        assert not list(misplaced_texts(page, "#bank-page figure.chart"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def printed(page):
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    return ["".join(each.extract_text().split()) for each in pages]


def test_in_print_a_long_table_repeats_its_heading(us):
    with opened(latest(us), charts=False) as page:
        page.eval_on_selector_all(
            "section:not(#summary, #banks)", "all => all.forEach((each) => each.remove())"
        )
        with_rows = [text for text in printed(page) if "✓" in text or "·" in text][1:]
    assert with_rows and all("Whyitneedsattention" in text for text in with_rows)


@pytest.mark.slow
def test_in_print_every_page_says_simulated_and_the_glossary_is_there(demo):
    with opened(latest(demo), charts=False) as page:
        pages = printed(page)
    assert len(pages) > 3 and all("Simulateddata" in text for text in pages)
    assert "Thelowestcapitalratiowithwhich" in "".join(pages) and "Filterbyname" not in "".join(pages)


def test_the_first_screen_has_pictures_and_each_mark_has_a_shape_and_a_name(us_2023):
    with opened(latest(us_2023), size=(1366, 768)) as page:
        for picture in ("#first-path .trace path", "#first-banks td.mark", "#first-banks polyline"):
            box = page.locator(picture).last.bounding_box()
            assert box["y"] + box["height"] < 768
        marks = page.eval_on_selector_all(
            "#bank-list td.mark span", "all => all.map((each) => [each.ariaLabel, each.textContent])"
        )
        assert len(dict(marks)) == len({shape for _, shape in marks}) >= 3
        calm = table(page, "bank-list")["Why it needs attention"]
        assert (calm == "").mean() > 0.5 and page.locator("#bank-list polyline").count() > 40


def test_a_scenario_keeps_each_tables_filter_and_order_and_the_banks_start(demo):
    with opened(latest(demo), charts=False) as page:
        banks, starts = page.locator("#bank-list"), set()
        banks.get_by_label("Filter by group").select_option("country Northland")
        for _ in range(2):
            banks.locator("th").first.click()
        for scenario in ("baseline", "adverse", "stagflation", "severely adverse"):
            page.select_option("#scenario", label=scenario)
            expect(page.locator("#summary")).to_contain_text(f"In the {scenario} scenario")
            expect(banks.locator("th").first).to_have_attribute("aria-sort", "descending")
            expect(banks.get_by_label("Filter by group")).to_have_value("country Northland")
            names = [name.split()[0] for name in table(page, "bank-list").index]
            assert names == ["Oak", "Dogwood", "Cedar", "Birch", "Alder"]
            starts.add(
                page.evaluate(
                    "JSON.parse(document.querySelector('#first-path script').text).figure.data[0].y[0]"
                )
            )
        assert len(starts) == 1 and "Lowest CET1 ratio, with funding and spillovers, %" in table(
            page, "bank-list"
        )


def test_a_saved_file_names_its_bank_and_scenario_and_keeps_its_warnings(demo):
    def saved(figure, kind):
        with page.expect_download() as download:
            page.locator(figure).get_by_role("button", name=f"Save as {kind}").click()
        return download.value.suggested_filename, download.value.path()

    with opened(latest(demo), charts=False) as page:
        notes = pd.read_csv(saved("#weakest-in-a-run", "CSV")[1]).Notes[0]
        assert "50 % of uninsured" in notes and "leave out hedges" in notes
        drawing = saved("#shock-map", "SVG")[1].read_text(encoding="utf-8")
        assert "dearer" in drawing and "conventions" in drawing
        page.locator("#bank-list").get_by_role("link", name="Hazel").click()
        assert (
            saved("#bridge", "PNG")[0] == "2025Q4-bridge-Hazel-Mortgage-Bank-simulated-severely-adverse.png"
        )


def test_a_hover_label_has_its_lines_whole_name(demo):
    with opened(latest(demo)) as page:
        names = page.evaluate(
            """async () => {
                const [plot, found] = [document.querySelector("#bank-path .plot"), []];
                for (const [curveNumber, trace] of plot.data.entries()) {
                    Plotly.Fx.hover(plot, [{curveNumber, pointNumber: 1}]);
                    await new Promise((resume) => setTimeout(resume, 300));
                    found.push([trace.name, plot.querySelector(".hoverlayer .name")?.textContent]);
                }
                return found;
            }"""
        )
    assert len(names) > 3 and all(name == shown for name, shown in names)


def test_on_a_phone_a_swipe_over_a_chart_scrolls_the_page(dfast):
    with opened(latest(dfast), size=(390, 800), has_touch=True, is_mobile=True) as page:
        plot = page.locator("#aggregate-path .plot")
        plot.scroll_into_view_if_needed()
        box, top, axis = plot.bounding_box(), page.evaluate("scrollY"), "plot => plot.layout.yaxis.range"
        before, touch = plot.evaluate(axis), page.context.new_cdp_session(page)
        for kind, up in (("Start", 0), *(("Move", up) for up in range(20, 140, 20)), ("End", 0)):
            points = [] if kind == "End" else [{"x": 200, "y": box["y"] + 280 - up}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        page.wait_for_function(f"() => scrollY > {top} + 50")
        assert plot.evaluate(axis) == before


def test_charts_print_whole_straight_after_opening_in_a_narrow_window(us):
    with opened(latest(us), size=(768, 900), charts=False) as page:
        # As while the reader tabs, which keeps the charts from being drawn.
        page.evaluate("setInterval(() => dispatchEvent(new Event('keydown')), 50)")
        page.evaluate(
            """addEventListener("beforeprint", () => (window.widths =
            [...document.querySelectorAll("#questions .plot")] .map((plot) =>
            plot.querySelector("svg")?.getAttribute("width"))))"""
        )
        pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
        assert set(page.evaluate("widths")) == {"522", "1072"}
        page.emulate_media(media="print")
        assert page.evaluate("document.querySelector('#bank-list table').offsetWidth") <= 1072
    assert "Multipleoflosses" in "".join("".join(each.extract_text().split()) for each in pages)
    assert sum(len(each.images) for each in pages), "the heat map"


def test_a_filter_and_an_order_cover_the_banks_that_are_not_listed(us_2007):
    flagged = us_2007.value("SELECT count(*) FROM attention_list WHERE needs_attention AND scenario_rank = 1")
    large = us_2007.value(
        "SELECT count(*) FROM quarter_end_balances WHERE quarter = '2007Q4' AND total_assets > 1e5"
    )
    with opened(latest(us_2007), charts=False) as page:
        banks = page.locator("#bank-list")
        expect(banks.locator("tbody tr")).to_have_count(flagged)
        banks.get_by_role("button", name="Failure score").click()
        expect(banks.locator("output")).to_contain_text("are shown")
        safest = us_2007.value("SELECT min(score_pct) FROM failure_scores WHERE quarter = '2007Q4'")
        assert float(banks.locator("tbody td.number").first.get_attribute("data-value")) == approx(safest)
        banks.get_by_label("Filter by group").select_option("size over 100 billion")
        expect(banks.locator("tbody tr")).to_have_count(large)
        assert not page.locator("#failure-scores input").count(), "it has only the weakest"


def test_a_banks_page_has_its_losses_from_rates_with_each_shocks_size(us_insured):
    with opened(us_insured.root / "reports" / "2022Q4.html", charts=False) as page:
        page.locator("#first-banks").get_by_role("link", name="SILICON VALLEY").click()
        page.locator("#own-rate-losses").wait_for()
        losses = table(page, "own-rate-losses")
    right = us_insured.sql("FROM rate_marks WHERE quarter = '2022Q4' AND bank_id = '802866'").set_index(
        "shock"
    )
    shown = figures(losses["Loss, millions"][["At today's yields", "All yields up 200 bp"]])
    assert list(shown) == approx([19_467, right.total_loss["parallel_up"]], abs=0.6)
    assert losses.iloc[0][
        ["Loss, % of Tier 1 capital", "Capital after a 50 % deposit run, % of assets"]
    ].tolist() == ["115", "2.8"]
