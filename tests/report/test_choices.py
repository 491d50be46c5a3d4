"""A report, a briefing or an explanation for one scenario or one group."""

import shutil
import subprocess

import docx
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader
from pytest import approx

from stress_assets import open_study
from stress_assets.errors import StaleResultsWarning
from stress_assets.report import briefing
from stress_assets.report.word.pictures import drawn
from tests.report.reading import Report, wording
from tests.shared_data import require

LARGE = "bank_id IN ('ALDER', 'BIRCH', 'DOGWOOD', 'ELM')"


def test_a_groups_totals_are_its_own_and_its_ranks_are_among_all(tested_twice):
    everyone, large = Report(tested_twice), Report(tested_twice, group="Large", scenario="adverse")
    assert set(large.pages) == {"ALDER", "BIRCH", "DOGWOOD", "ELM"}
    start, loss = tested_twice.sql(
        "SELECT (SELECT weighted_avg(cet1_ratio_pct, rwa) FROM stressed_cet1_paths WHERE quarter = '2025Q4' "
        f"AND step = 0 AND scenario = 'adverse' AND {LARGE}), "
        f"(SELECT sum(total_loss) FROM rate_marks WHERE quarter = '2025Q4' AND shock = 'none' AND {LARGE})"
    ).iloc[0]
    assert large.figure("aggregate-path").figure["data"][0]["y"][0] == approx(start, abs=1e-4)
    assert f"4 banks are worth {abs(loss):,.0f} million" in large.text("rates")
    assert "the group large: 4 of 8 banks" in large.text("summary")
    assert "all the study's banks" in large.text("distress")
    assert (
        large.grid("peers", "ELM")
        .loc["Naive distance"]
        .equals(everyone.grid("peers", "ELM").loc["Naive distance"])
    )
    about_banks = [
        part for name in ("summary", "banks", "stress-test", "rates") for part in large.parts[name]
    ]
    assert not [text for text in wording(about_banks) if "Nettle" in text or "Cedar" in text]


def test_a_group_on_the_leverage_ratio_alone_is_told_that_it_is_modelled(tested_twice, tmp_path):
    study = tested_twice.copy(tmp_path / "study")
    study.edit("banks", lambda banks: banks.assign(group=banks.bank_id))
    study("run", "--select=banks")
    assert "Main caveat: The leverage ratios of 1 bank are no supervisor's" in Report(
        study, group="OAK"
    ).text("summary")


def test_a_choice_gets_its_own_file_and_leaves_the_quarters_report_alone(small):
    usual = small.root / "reports" / "2025Q4.html"
    before = usual.read_bytes()
    assert "2025Q4-baseline-group-regional.html" in small("report", "--scenario=Baseline", "--group=regional")
    page = usual.with_name("2025Q4-baseline-group-regional.html").read_text(encoding="utf-8")
    assert "<option selected>baseline</option>" in page
    assert "#bank/CEDAR" in page and "#bank/ALDER" not in page
    assert usual.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ["report", "--scenario=bad"],
            "has no scenario 'bad'. It has severely_adverse and baseline",
        ),
        (["report", "--scenario=baseline", "--quarter=2025Q1"], "no stress test up to 2025Q1"),
        (["report", "--group=tiny"], "The groups are large, regional, country"),
        (["report", "--group=regional", "--bank=ALDER"], "outside the group regional"),
        (["explain", "ALDER", "--scenario=bad"], "has no scenario 'bad'"),
        (["brief", "board.pdf"], "ends in .docx"),
    ],
)
def test_a_mistake_is_a_message(finished, arguments, cause):
    assert cause in finished("small")(*arguments, fails=True)


def test_explain_follows_the_chosen_scenario(tested_twice):
    steps = {
        step.name: step.value
        for step in open_study(tested_twice.root).explain("ELM", scenario="adverse").steps
    }
    assert steps["lowest CET1 ratio"] == approx(
        tested_twice.value(
            "SELECT lowest_pct FROM bank_outcomes WHERE quarter = '2025Q4' AND bank_id = 'ELM' "
            "AND scenario = 'adverse'"
        )
    )


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ")


def test_the_briefing_has_the_reports_sentences_and_figures(tested_twice, tmp_path):
    tested_twice("brief", tmp_path / "board.docx", "--scenario=adverse")
    document, report = docx.Document(tmp_path / "board.docx"), Report(tested_twice, scenario="adverse")
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert headings == [
        "Summary",
        "Which banks need attention, and why?",
        "The results in charts",
        "Single shocks",
        "Caveats",
        "Terms",
    ]
    summary = {part.text for part in report.parts["summary"] if part.kind == "text"}
    assert summary <= {plain(each.text) for each in document.paragraphs}
    *lists, charts = document.tables
    for banks in lists:
        header, *rows = ([plain(cell.paragraphs[0].runs[0].text) for cell in row.cells] for row in banks.rows)
        found = pd.DataFrame(rows, columns=header).drop(
            columns=["Its filing", "SRISK, millions"], errors="ignore"
        )
        shown = report.grid("bank-list").reset_index()[found.columns]
        assert found.equals(shown) and len(found.columns) > 2
    titles = {plain(cell.paragraphs[0].text) for row in charts.rows for cell in row.cells}
    assert len(titles) == len(document.inline_shapes) - 1 == 4
    assert titles <= {part.title for part in report.every_part if part.kind == "chart"}
    assert "Simulated" in document.sections[0].header.paragraphs[0].text

    split = report.figure("loss-split").figure
    bars = drawn(split, False).axes[0].containers
    assert [[bar.get_width() for bar in each] for each in bars] == [
        approx([width or 0 for width in each["x"]]) for each in split["data"]
    ]
    assert bars[-1][0].get_x() == approx(sum(each["x"][0] or 0 for each in split["data"][:-1])), (
        "they are stacked"
    )


def test_a_briefing_from_stale_results_says_so_and_odd_names_stay_text(small, tmp_path):
    names = ["$5 & $6 <Bank>", "Tab\x0bBank", "銀行", "=1+1"]
    small.edit("banks", lambda banks: banks.assign(name=names))
    small("run", "--select=banks")
    with pytest.warns(StaleResultsWarning):
        document = docx.Document(open_study(small.root).brief(tmp_path / "board.docx"))
    assert "stale" in document.sections[0].header.paragraphs[0].text
    assert {names[0], *names[2:]} <= {row.cells[0].text for row in document.tables[0].rows}


def test_libreoffice_sets_it_on_two_or_three_pages(europe, tmp_path):
    require(shutil.which("soffice"), "needs LibreOffice on the PATH")
    europe("brief", tmp_path / "board.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "board.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    pages = PdfReader(tmp_path / "board.pdf").pages
    assert len(pages) in (2, 3) and "do not settle" in pages[0].extract_text()
    assert sum(len(page.images) for page in pages) >= 4


@pytest.mark.slow
def test_a_state_or_a_size_is_a_group_and_namesakes_go_by_their_cities(small):
    places = {"name": "First Bank", "city": ["Waco", "Waco", "Reno", None], "state": ["TX", "TX", "NV", "NV"]}
    small.edit("banks", lambda banks: banks.assign(**places))
    small.compute()
    assert list(Report(small, group="nv").names) == ["First Bank (Reno, NV)", "First Bank (DOGWOOD)"]
    assert list(Report(small, group="state TX").names) == [
        f"First Bank (Waco, TX) ({each})" for each in ("ALDER", "BIRCH")
    ]
    assert len(Report(small, group="over 100 billion").names) == 4


def test_of_many_scenarios_the_report_holds_the_most_adverse_and_says_so(tested_twice, monkeypatch, tmp_path):
    monkeypatch.setattr(briefing, "MOST_SCENARIOS", 2)
    study = tested_twice.copy(tmp_path / "study")
    ranked = study.sql("SELECT DISTINCT scenario, scenario_rank FROM bank_outcomes WHERE quarter = '2025Q4'")
    ranked = [name.replace("_", " ") for name in ranked.sort_values("scenario_rank").scenario]

    def menu(**choices):
        page = BeautifulSoup(open_study(study.root).report(**choices).read_bytes(), "html.parser")
        assert "Of its 4 scenarios the report holds the 2 that take most" in page.select_one("#summary").text
        return [each.text for each in page.select("#scenario option")]

    assert menu() == ranked[:2]
    assert menu(scenario="baseline") == [*ranked[:2], "baseline"]
