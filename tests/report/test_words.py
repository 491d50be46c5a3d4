"""The report speaks its reader's language, and leaves nothing empty without a reason."""

import re

import pandas as pd
import pytest

from stress_assets.report.parts import UNEXPLAINED, Chart, Field, Grid, Text
from stress_assets.report.terms import Definer, terms_in
from stress_assets.tables.glossary import Term
from stress_assets.text.wording import listed
from tests.report.reading import Report, wording

PRIVATE_WORDS = re.compile(
    r"Its change|By solvency|Its first round,|Shares solved|Linear vulnerability|κ|anchored instead|"
    r"from peers|\bmemo\b|leading (figure|add-on)|a run by|\b[Rr]un the study|\b(nan|None|NaT)\b|<NA>"
)
OF_THE_ANALYST = ("fallbacks", "provenance")


def check(study, quarter=None, **choices):
    report = Report(study, quarter, **choices)
    on_pages = [part for parts in report.pages.values() for part in parts]
    of_readers = [
        part for name, parts in report.parts.items() if name not in OF_THE_ANALYST for part in parts
    ]
    assert not [text for text in wording([*of_readers, *on_pages]) if PRIVATE_WORDS.search(text)]

    grids = [part for part in (*report.every_part, *on_pages) if part.kind == "grid"]
    assert any(grid.footnotes() for grid in grids)
    assert not [grid.name for grid in grids if UNEXPLAINED in grid.footnotes()]
    charts = [part for part in report.every_part if part.kind == "chart"]
    assert all(
        shape["label"]["text"] for chart in charts for shape in chart.figure["layout"].get("shapes", ())
    )
    names = [*report.parts, *(part.name for part in report.every_part if part.kind != "text")]
    assert len(names) == len(set(names))

    listed = report.grid("bank-list")
    assert (listed.loc[(listed == "warning").any(axis=1), "Why it needs attention"].str.len() > 10).all()
    ids = set(report.names.index) - set(report.names)
    for grid in (each for each in grids if each.bank_ids):
        assert not ids & {row[0].text for row in grid.rows}
    doubted = study.sql(
        "SELECT bank_id, quarter FROM quarantine UNION SELECT bank_id, quarter FROM data_findings"
    ).query("quarter <= @quarter" if quarter else "quarter == quarter")
    for bank, parts in report.pages.items():
        assert len(parts) > 3 and not ("No finding" in report.page(bank) and bank in set(doubted.bank_id))
    return report


@pytest.mark.parametrize("scenario", ["baseline", "severely_adverse"])
def test_a_simulated_study(tested_twice, scenario):
    report = check(tested_twice, scenario=scenario)
    never_falls = "never falls below its start" in report.text("summary")
    assert never_falls == (scenario == "baseline") == ("never" in report.figure("aggregate-path").title)
    assert "tested on the leverage ratio" in report.page("OAK")
    assert list(report.grid("earlier-tests", "ALDER").index) == ["2025Q1"]


def test_the_demo(demo):
    page = check(demo).page("JUNIPER")
    assert "Failed on 2025-11-14" in page and "2021-05-24" in page


def test_us(us):
    check(us, "2008Q3")
    report = check(us)
    untested_now = report.names.index[report.names.str.startswith("BBVA")].item()
    assert list(report.grid("earlier-tests", untested_now).index) == ["2018Q4", "2017Q4", "2016Q4", "2015Q4"]


def test_europe(europe):
    check(europe)


def test_us_2023(us_2023):
    report = check(us_2023, "2023Q1")
    assert "Signature Bank" in report.text("summary").partition("The share prices of")[2]
    assert "No longer flagged" in report.text("banks") and "Signature" not in report.text("banks")


def test_us_2007(us_2007):
    assert "Main caveat: The stress test has no result for 268" in check(us_2007).text("summary")


def test_us_insured(us_insured):
    check(us_insured)


def test_a_term_is_marked_once_in_a_section_and_text_stays_text():
    definer = Definer()
    first = definer.text("<b> The rollover add-on lowers CET1 ratios, and so the CET1 ratio.")
    assert first.startswith("&lt;b&gt;") and re.findall(r">([^<>]+)</dfn>", first) == [
        "rollover add-on",
        "CET1 ratios",
    ]
    assert "<dfn" not in definer.text("The CET1 ratio again.")
    definer.begin_section()
    assert "<dfn" in definer.text("The CET1 ratio again.")
    assert "Risk-weighted assets" in [term.name for term in definer.glossary], "a definition uses it"
    assert not terms_in(["Abandoned times"])


def test_a_term_must_name_a_declared_column():
    with pytest.raises(KeyError, match="not declared"):
        Term("Hurdle", "stress_summary.hurdel", "")


def test_a_shared_note_is_said_once_and_an_empty_cell_has_its_reason():
    rows = pd.DataFrame(
        {
            "bank": ["A", "B", "C"],
            "x": [1.0, None, None],
            "gap": [None, "it failed", None],
            "note": ["a; b", "a", "a"],
        }
    )
    fields = [
        Field("Bank", "bank"),
        Field("X", "x", 1, why="no filing", why_from="gap"),
        Field("Note", "note"),
    ]
    grid = Grid.of("name", "Title", "", rows, fields, "")
    assert grid.caption == "For every row: a." and [row[2].text for row in grid.rows] == ["b", "", ""]
    assert grid.footnotes() == {"it failed": "a", "no filing": "b"}


def test_names_with_commas_stay_apart():
    assert listed(["Ash, Inc.", "Elm", "Oak"]) == "Ash, Inc.; Elm and Oak"


def test_a_name_that_ends_in_a_full_stop_ends_its_sentence():
    typed, read = "Left out: Ash S.A.. See 2008Q1..2009Q4.", "Left out: Ash S.A. See 2008Q1..2009Q4."
    assert (
        Text(typed).text
        == Chart("", "", typed, {}, "").caption
        == Grid("", "", typed, [], [], "").caption
        == read
    )
