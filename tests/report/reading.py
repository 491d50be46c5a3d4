"""A report as the tests read it: by its parts, or in a browser."""

import re
from contextlib import contextmanager

import pandas as pd

from stress_assets.report.bank_pages import bank_pages
from stress_assets.report.briefing import open_briefing
from stress_assets.report.sections import sections
from tests.browser import chromium_page

CHART_MARKS = ".trace path, .trace .point, .waterfalllayer .point, .hm image, .contour path"


def as_frame(grid):
    cells = pd.DataFrame(
        [[cell.text for cell in row] for row in grid.rows], columns=[each.header for each in grid.fields]
    )
    return cells.set_index(cells.columns[0])


def wording(parts):
    """All that a reader sees of them, but for the charts' own labels."""
    for part in parts:
        yield from [part.text] if part.kind == "text" else [part.title, part.caption]
        if part.kind == "grid":
            yield from (each.header for each in part.fields)
            yield from (cell.text for row in part.rows for cell in row if cell.value is None)
            yield from part.footnotes()


class Report:
    def __init__(self, study, quarter=None, **choices):
        with open_briefing(study.study, quarter, **choices) as briefing:
            self.parts = {each.anchor: each.parts for each in sections(briefing)}
            self.pages, self.names = bank_pages(briefing), briefing.names
        self.every_part = [part for parts in self.parts.values() for part in parts]
        self.findings = " ".join(map(self.text, self.parts))

    def text(self, section):
        return " ".join(part.text for part in self.parts[section] if part.kind == "text")

    def figure(self, name, bank=None):
        parts = self.pages[bank] if bank else self.every_part
        (found,) = (each for each in parts if each.kind != "text" and each.name == name)
        return found

    def grid(self, name, bank=None):
        return as_frame(self.figure(name, bank))

    def page(self, bank):
        return " ".join(wording(self.pages[bank]))


def settled(page):
    """Wait until the page has caught up with the last click, and has drawn its charts."""
    page.evaluate("new Promise((resume) => setTimeout(resume))")
    page.wait_for_selector("body[data-drawn]", timeout=90_000)


@contextmanager
def opened(path, size=(1400, 1000), charts=True, **device):
    """The page, with its `charts` drawn. On leaving, it must have made no request, raised no dialog and
    logged no error."""
    faults = []
    with chromium_page(**device) as page:
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request),
        )
        page.goto(path.as_uri())
        if charts:
            settled(page)
        yield page
        shown = page.inner_text("body") + " ".join(page.locator("svg text").all_text_contents())
    assert not faults
    assert not re.search(r"\b(nan|NaN|None|NaT|inf|null|undefined)\b|<NA>", shown)


def open_diagnostics(page):
    page.eval_on_selector_all("details", "all => all.forEach((each) => (each.open = true))")
    settled(page)


def drawn(page):
    """The report's charts, the diagnostics' too. Each must have marks."""
    open_diagnostics(page)
    found = dict(
        page.eval_on_selector_all(
            "main figure.chart",
            "(all, marks) => all.map((each) => [each.id, !!each.querySelector(marks)])",
            CHART_MARKS,
        )
    )
    assert all(found.values()), found
    return set(found) - {"first-path"}


def lowest_of(rows):
    """The column of lowest CET1 ratios, whose heading says what they count."""
    (column,) = rows.filter(like="Lowest CET1 ratio")
    return rows[column]


def table(page, name):
    """The rows that no filter hides."""
    page.evaluate("new Promise((resume) => setTimeout(resume))")
    text = "cell => (cell.querySelector('button') ?? cell).textContent"
    cells = f"rows => rows.map(row => [...row.cells].map({text}))"
    header, *rows = page.eval_on_selector_all(f"#{name} tr:not([hidden])", cells)
    return pd.DataFrame(rows, columns=header).set_index(header[0])


def figures(cells):
    return pd.to_numeric(cells.str.replace("−", "-").str.replace(",", "").replace("–", None))


def plotted(page, name, axis="y"):
    """The first trace of a chart."""
    return page.evaluate(f"document.querySelector('#{name} .plot').data[0].{axis}")
