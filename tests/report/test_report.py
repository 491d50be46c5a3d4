"""The reports, as a reader's browser shows them."""

import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.driver import Driver
from tests.report.reading import Report, drawn, figures, lowest_of, opened, plotted, settled, table

PATHS = {"aggregate-path", "bank-path", "weakest-paths"}
STRESS = PATHS | {"loss-split", "reverse-test", "scenario-multiples"}
MARKET = {"weakest-distances", "heat-map", "measures", "indicator", "cds-fit", "funding-spread-fit"}
DISTRESS = {"lgd", "maturity", "error-surface", "model-spreads", "priced-costs", "fair-spreads"}
SPILLOVERS = {"spillover-waterfall"}
FROM_FILINGS = {
    "rate-losses",
    "capital-after-a-run",
    "highest-scores",
    "capital-in-a-run",
    "bands",
    "run-in-scenario",
    "shock-map",
}
MODELLED = {"capital-bridge", "loan-losses", "model-record"}


def check(study, quarter, charts, test):
    """`test` is the jump-off, scenario and method that the report should lead with."""
    where = "quarter = '{}' AND scenario = '{}' AND method = '{}'".format(*test)
    right = study.sql(
        f"FROM stress_summary JOIN banks USING (bank_id) WHERE {where} AND cet1_min_after_pct IS NOT NULL"
    )
    sole_names = study.sql("FROM banks").name.drop_duplicates(keep=False)
    right = right[right.name.isin(sole_names)].set_index("name")
    distances = (
        study.sql(
            f"FROM funding_observations JOIN banks USING (bank_id) WHERE quarter = '{quarter}' AND measure "
            "= 'naive'"
        )
        .set_index("name")
        .distance
    )
    with opened(study.root / "reports" / f"{quarter}.html", size=(1366, 768)) as page:
        sections = page.eval_on_selector_all("section", "all => all.map((each) => each.id)")
        assert sections[:4] == ["summary", "banks", "stress-test", "addons"]
        assert sections[-3:] == ["trust", "glossary", "diagnostics"]
        summary = page.locator("#summary").bounding_box()
        assert summary["y"] + summary["height"] <= 768 and not page.locator("details[open]").count()
        assert drawn(page) == charts and not page.locator("#outdated").count()
        ids = page.eval_on_selector_all("[id]", "all => all.map((each) => each.id)")
        assert len(ids) == len(set(ids))
        banks, funded = table(page, "bank-list"), table(page, "funding-by-bank")
        with_addon = figures(funded["Lowest CET1 ratio with the whole add-on, %"][right.index])
        assert len(right) and list(with_addon) == approx(list(right.cet1_min_after_pct), abs=0.0501)
        if len(distances):
            assert list(figures(banks["Distance to default"][distances.index])) == approx(
                list(distances), abs=0.00501, nan_ok=True
            )
        alone = figures(funded["Lowest CET1 ratio in the scenario alone, %"]).iloc[0]
        assert min(plotted(page, "bank-path")[1:]) == approx(alone, abs=0.0501)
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
        "SELECT 100 * avg(bank_outcomes.cet1_min_pct - lowest_with_funding_pct), avg(cet1_effect_bp) "
        "FROM stress_summary JOIN bank_outcomes USING (quarter, scenario, method, bank_id) "
        "WHERE quarter = '2025Q4' AND scenario = 'severely_adverse' AND method = 'rollover'"
    ).iloc[0]
    assert f"{at_lowest:.0f} bp off the lowest CET1 ratio on average" in text
    assert f"With its whole feedback it costs {at_end:.0f} bp by" in text


def test_the_us_report(us):
    text = check(
        us, "2019Q4", STRESS | MARKET | DISTRESS | {"bands"}, ("2019Q4", "severely_adverse", "rollover")
    )
    assert "imulated" not in text.replace("simulated = false", "")
    us("report", "--quarter", "2008Q3")
    with opened(us.root / "reports" / "2008Q3.html", charts=False) as page:
        assert "Lehman Brothers" in page.inner_text("#first-banks") and "acute on" in page.inner_text(
            "#summary"
        )
        reasons = table(page, "bank-list")["Why it needs attention"]
        assert reasons["Lehman Brothers"].endswith("its share prices end on 2008-09-15")
        assert "without stress_projections" in page.inner_text("#trust")


def test_the_europe_report(europe):
    # Its filings have no income, so no model can scale the scenario.
    charts = (SPILLOVERS | STRESS | MARKET | DISTRESS) - {"scenario-multiples"}
    text = check(europe, "2021Q2", charts, ("2020Q4", "adverse", "rollover"))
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
        assert drawn(page) >= PATHS | {"bands"} and "no supervisor's result" in page.inner_text("#summary")
        lowest = fdic.value(
            "SELECT min(cet1_ratio_pct) FROM stressed_cet1_paths WHERE scenario = 'severely_adverse' AND "
            "step > 0"
        )
        assert figures(lowest_of(table(page, "bank-list"))).min() == approx(lowest, abs=0.0501)


@pytest.mark.slow
def test_names_stay_text_everywhere(small, tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", "<a href='x'>[bold]B</a>", "{=2+2}"]
    small.edit("banks", lambda banks: banks.assign(name=names, group=names))
    output = small("run")
    assert all(name in output for name in names)
    with opened(small.root / "reports" / "2025Q4.html") as page:
        assert set(table(page, "bank-list").index) == set(names)
        with page.expect_download() as download:
            page.locator("#bank-list").get_by_role("button", name="Save as CSV").click()
        assert {"'=1+1", names[0]} <= set(pd.read_csv(download.value.path()).Bank)
        page.get_by_label("Find a bank").fill("alert")
        expect(page.locator("#find li")).to_have_text([names[0]])
        page.locator("#bank-list").get_by_role("link", name=names[0]).click()
        expect(page.locator("#bank-page h2")).to_have_text(names[0])
        page.go_back()
        settled(page)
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
    report = Report(study)
    # FUNDED lacks 4.5 - 3.6 points after its add-on, and UNFILED 4.5 - 2.5 without one.
    assert (
        "shortfall of 29 million" in report.findings
        and "could not be computed for UNFILED" in report.findings
    )
    totals = ["Lowest CET1 ratio of any bank, %", "Banks below the hurdle", "Capital shortfall, millions"]
    assert list(report.grid("methods").iloc[0][totals]) == ["2.5", "2", "29"]
