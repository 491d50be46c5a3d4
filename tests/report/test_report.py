"""The reports, as a reader's browser shows them."""

import re
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.browser import chromium_page
from tests.driver import Driver

SECTIONS = ["findings", "stress-test", "market-solvency", "funding", "distress", "shortfall", "trust"]
PATHS = {"aggregate-path", "bank-path", "weakest-paths"}
STRESS = PATHS | {"loss-split", "reverse-test"}
MARKET = {"heat-map", "measures", "indicator", "cds-fit", "funding-spread-fit"}
DISTRESS = {"lgd", "maturity", "error-surface", "model-spreads", "priced-costs", "fair-spreads"}
SPILLOVERS = {"spillover-waterfall"}
FROM_FILINGS = {"rate-losses", "capital-in-a-run", "bands"}
MODELLED = {"capital-bridge", "loan-losses", "model-record"}


@contextmanager
def opened(path):
    """The page, drawn. On leaving, it must have made no request, raised no dialog and logged no error."""
    faults = []
    with chromium_page() as page:
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request),
        )
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=90_000)
        yield page
        shown = page.inner_text("body") + " ".join(page.locator("svg text").all_text_contents())
    assert not faults
    assert not re.search(r"\b(nan|NaN|None|NaT|inf|null|undefined)\b|<NA>", shown)


def drawn(page):
    marks = ".trace path, .trace .point, .waterfalllayer .point, .hm image, .contour path"
    charts = page.locator("figure.chart").all()
    assert all(chart.locator(marks).count() for chart in charts)
    return {chart.get_attribute("id") for chart in charts}


def table(page, name):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    header, *rows = page.eval_on_selector_all(f"#{name} tr", cells)
    return pd.DataFrame(rows, columns=header).set_index(header[0])


def figures(cells):
    return pd.to_numeric(cells.str.replace("−", "-").str.replace(",", "").replace("–", None))


def check(study, quarter, charts, test):
    """`test` is the jump-off, scenario and method that the report should lead with."""
    where = "quarter = '{}' AND scenario = '{}' AND method = '{}'".format(*test)
    right = study.sql(
        f"FROM stress_summary JOIN banks USING (bank_id) WHERE {where} AND cet1_min_after_pct IS NOT NULL"
    )
    right = right.drop_duplicates("name", keep=False).set_index("name")
    distances = (
        study.sql(
            f"FROM funding_observations JOIN banks USING (bank_id) WHERE quarter = '{quarter}' AND measure "
            "= 'naive'"
        )
        .set_index("name")
        .distance
    )
    with opened(study.root / "reports" / f"{quarter}.html") as page:
        sections = [each.get_attribute("id") for each in page.locator("section").all()]
        assert [each for each in sections if each in SECTIONS] == SECTIONS
        assert drawn(page) == charts and not page.locator("#outdated").count()
        banks, funded = table(page, "banks"), table(page, "funding-by-bank")
        assert len(right) and list(figures(funded["With the whole add-on, %"][right.index])) == approx(
            list(right.cet1_min_after_pct), abs=0.0501
        )
        if len(distances):
            assert list(figures(banks["Distance"][distances.index])) == approx(
                list(distances), abs=0.00501, nan_ok=True
            )
        weakest = funded.index[0]
        lowest = page.evaluate("document.querySelector('#bank-path .plot').data[0].y.slice(1)")
        assert min(lowest) == approx(figures(funded["Scenario alone, %"])[weakest], abs=0.0501)
        return page.inner_text("body")


@pytest.mark.slow
def test_the_demos_report(demo):
    text = check(
        demo,
        "2025Q4",
        MODELLED | FROM_FILINGS | SPILLOVERS | STRESS | MARKET | DISTRESS,
        ("2025Q4", "severely_adverse", "rollover"),
    )
    assert text.startswith("Simulated data.") and "2025Q4.html" in demo.output
    at_lowest, at_end = demo.sql(
        "SELECT 100 * avg(cet1_min_pct - cet1_min_after_pct), avg(cet1_effect_bp) FROM stress_summary "
        "WHERE quarter = '2025Q4' AND scenario = 'severely_adverse' AND method = 'rollover'"
    ).iloc[0]
    assert f"{at_lowest:.0f} bp off the lowest ratio on average, and costs {at_end:.0f} bp by" in text


def test_the_us_report(us):
    text = check(us, "2019Q4", STRESS | MARKET | DISTRESS, ("2019Q4", "severely_adverse", "rollover"))
    assert "imulated" not in text.replace("simulated = false", "")
    us("report", "--quarter", "2008Q3")
    with opened(us.root / "reports" / "2008Q3.html") as page:
        assert "Lehman Brothers" in page.inner_text("#weakest-naive") and "acute on" in page.inner_text(
            "#findings"
        )
        assert table(page, "banks")["Why it needs attention"]["Lehman Brothers"].endswith(
            "last traded 2008-09-15"
        )
        assert "without stress_projections" in page.inner_text("#stress-test")


def test_the_europe_report(europe):
    text = check(europe, "2021Q2", SPILLOVERS | STRESS | MARKET | DISTRESS, ("2020Q4", "adverse", "rollover"))
    assert (
        "does not settle for 20 of 25 banks" in text
        and "1,632" in text
        and "The paper's, not this study's." in text
    )
    assert (europe.root / "reports" / "2020Q4.html").exists()


def test_the_dfast_report(dfast):
    text = check(dfast, "2025Q4", SPILLOVERS | STRESS, ("2025Q4", "severely_adverse", "macroprudential"))
    assert "cannot be computed without market_data" in text


def test_the_fdic_report(fdic):
    with opened(fdic.root / "reports" / "2024Q4.html") as page:
        assert drawn(page) >= PATHS and "much milder" in page.inner_text("#findings")
        lowest = fdic.value(
            "SELECT min(cet1_ratio_pct) FROM stressed_cet1_paths WHERE scenario = 'severely_adverse' AND "
            "step > 0"
        )
        assert figures(table(page, "banks")["Lowest CET1, %"]).min() == approx(lowest, abs=0.0501)


@pytest.mark.slow
def test_the_table_sorts_and_a_bank_can_be_picked(demo):
    with opened(demo.root / "reports" / "2025Q4.html") as page:
        for descending in (False, True):
            page.locator("#banks").get_by_role("button", name="Distance").click()
            distances = figures(table(page, "banks")["Distance"])
            assert list(distances.index) == list(
                distances.sort_values(ascending=not descending, kind="stable").index
            )
        page.select_option("#bank-path select", label="Ivy Life (simulated)")
        start = demo.value(
            "SELECT max(cet1_ratio_pct) FROM stressed_cet1_paths WHERE bank_id = 'IVY' AND step = 0 AND "
            "scenario = 'severely_adverse'"
        )
        assert page.evaluate("document.querySelector('#bank-path .plot').data[0].y[0]") == approx(
            start, abs=1e-3
        )


@pytest.mark.slow
def test_names_stay_text_everywhere(small, tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", "<a href='x'>[bold]B</a>", "{=2+2}"]
    small.edit("banks", lambda banks: banks.assign(name=names))
    output = small("run")
    assert all(name in output for name in names)
    with opened(small.root / "reports" / "2025Q4.html") as page:
        assert set(table(page, "banks").index) == set(names)
        page.locator("#banks").get_by_role("link", name=names[0]).click()
        expect(page.locator("#bank-page h2")).to_have_text(names[0])
        page.go_back()
        assert set(page.locator("#heat-map .ytick text").all_text_contents()) == set(names)
    small("export", tmp_path / "out.xlsx", "--table", "banks")
    small("export", tmp_path / "out.csv", "--table", "banks")
    assert list(pd.read_excel(tmp_path / "out.xlsx", "banks", engine="openpyxl").name) == names
    assert "'=1+1" in list(pd.read_csv(tmp_path / "out.csv").name)
    assert "'=1+1" in small("sql", "SELECT name FROM banks", "--format", "csv")


def test_a_report_from_stale_results_says_so(small):
    small.edit("cds_spreads", lambda rows: rows.iloc[1:])
    assert "cds_spreads: file changed" in small("report")
    assert 'id="outdated"' in (small.root / "reports" / "2025Q4.html").read_text(encoding="utf-8")
    assert "no results for 2030Q1" in small("report", "--quarter", "2030Q1", fails=True)


@pytest.mark.slow
def test_a_bank_without_an_addon_still_counts_as_it_stands(tmp_path):
    study = Driver.of(
        tmp_path / "study",
        banks="bank_id\nFUNDED\nUNFILED\n",
        balance_sheets="period_end,bank_id,total_assets,book_equity,short_term_wholesale_funding\n"
        "2023-12-31,FUNDED,2000,100,400\n",
        stress_disclosures="quarter,scenario,bank_id,cet1_start_pct,cet1_min_pct,cet1_end_pct,rwa\n"
        "2023Q4,slump,FUNDED,9,4,8,1000\n2023Q4,slump,UNFILED,9,2.5,2.5,1000\n",
    )
    assert "without funding costs, since the bank has no short-term wholesale" in study("run")
    with opened(study.root / "reports" / "2023Q4.html") as page:
        text, row = page.inner_text("#findings"), table(page, "methods").iloc[0]
    # FUNDED lacks 4.5 - 3.6 points after its add-on, and UNFILED 4.5 - 2.5 without one.
    assert "shortfall is 29," in text and "could not be computed for UNFILED" in text
    assert list(row[["Lowest CET1, %", "Below hurdle", "Shortfall, millions"]]) == ["2.5", "2", "29"]
