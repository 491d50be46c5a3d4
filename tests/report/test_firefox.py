"""The report's main uses in a second browser."""

import io

from pypdf import PdfReader
from pytest import approx

from tests.firefox import firefox_tab
from tests.report.reading import CHART_MARKS


def test_the_demos_report(demo, tmp_path):
    names = "[...document.querySelectorAll('#bank-list td:first-child')].map((each) => each.textContent)"
    with firefox_tab(tmp_path) as tab:
        tab.open(demo.root / "reports" / "2025Q4.html", 1366, 768)
        printed = "".join(each.extract_text() for each in PdfReader(io.BytesIO(tab.pdf())).pages)
        assert "Shareofuninsuredandforeigndepositsthatleaves" in "".join(printed.split())
        tab.settle()
        plots = "[...document.querySelectorAll('#questions .plot')]"
        charts = f"{plots}.map((each) => !!each.querySelector('{CHART_MARKS}'))"
        assert len(drawn := tab.evaluate(charts)) > 15 and all(drawn)
        assert tab.evaluate("document.querySelector('#summary').getBoundingClientRect().bottom") <= 768
        assert tab.evaluate("document.documentElement.scrollWidth") <= 1366

        tab.fill("#bank-list select", "community")
        tab.fill("#scenario", "stagflation")
        tab.settle()
        assert "In the stagflation scenario" in tab.evaluate("document.querySelector('#summary').textContent")
        assert {name.split()[0] for name in tab.evaluate(names)} == {"Nettle", "Oak"}

        tab.evaluate("location.hash = '#bank/LARCH'")
        tab.settle()
        lowest = demo.value(
            "SELECT lowest_pct FROM bank_outcomes WHERE bank_id = 'LARCH' AND scenario = 'stagflation'"
        )
        assert tab.evaluate("document.querySelector('#bridge .plot').data[0].x.at(-1)") == approx(
            lowest, abs=1e-3
        )
        assert not tab.logged
