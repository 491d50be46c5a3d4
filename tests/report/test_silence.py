"""What could not be computed, or no longer holds, says so."""

import pytest

from stress_assets import StudyError, open_study, report
from stress_assets.resources.warehouse import Warehouse
from tests.driver import Driver
from tests.report.reading import Report

BANKS = "ABCDEF"
FILINGS = "period_end,bank_id,total_assets,book_equity,htm_cost,htm_fair_value\n" + "".join(
    f"{day},{bank},2000,150,100,95\n" for day in ("2024-09-30", "2024-12-31") for bank in BANKS
)
PATHS = "quarter,scenario,bank_id,step,cet1_ratio_pct,rwa\n" + "".join(
    f"2024Q3,{name},{bank},{step},{12 - fall * step},1000\n"
    for name, fall in (("slump", 3), ("baseline", 0))
    for bank in BANKS
    for step in range(3)
)


@pytest.fixture
def study(tmp_path):
    banks = "bank_id\n" + "\n".join(BANKS)
    return Driver.of(tmp_path / "current", banks=banks, balance_sheets=FILINGS, stress_projections=PATHS)


def test_what_a_study_lacks_is_named_and_never_shown_as_nothing_to_fear(study):
    study.write("scenarios", "quarter,scenario,step,unemployment_pct\n2024Q3,mine,0,4\n2024Q3,mine,1,6\n")
    study.write(
        "interbank_exposures",
        "period_end,lender_id,borrower_id,amount\n2024-09-30,A,B,50\n2024-09-30,B,C,50\n",
    )
    output, written = study("run"), Report(study)
    for text in (output, written.text("summary")):
        assert "No bank gets a path in the mine scenario from 2024Q3" in text
        assert "lacks loan_books" in text and "top-down model lacks" in text
        assert "from interbank losses" in text and "from fire sales" not in text
    assert "Fire sales are not computed without holdings" in written.findings
    assert not written.grid("bank-list")["Why it needs attention"].str.contains("no warning").any()
    baseline = Report(study, scenario="baseline").findings
    assert "so it has no funding add-on" in baseline and "could be estimated" not in baseline
    with pytest.raises(StudyError, match=r"No bank gets a path in the scenario mine\..*loan_books"):
        open_study(study.root).report(scenario="mine")


def marked(study):
    pages = sorted(study.root.glob("reports/**/*.html"))
    return {
        path.relative_to(study.root / "reports").as_posix(): path.read_bytes().count(b'id="superseded"')
        for path in pages
    }


@pytest.mark.slow
def test_no_report_on_disk_looks_current_when_it_is_not(study):
    study("run")
    study("report", "--scenario", "baseline")
    study("run")
    assert marked(study) == {"2024Q3.html": 0, "2024Q4-baseline.html": 0, "2024Q4.html": 0}
    study.write("balance_sheets", FILINGS.replace("B,2000,150", "B,2000,-5"))
    study("run", "--quarters", "2024Q4")
    assert marked(study) == {"2024Q3.html": 1, "2024Q4-baseline.html": 1, "2024Q4.html": 0}
    study.end_with("2024Q3")
    study("run")
    assert marked(study) == {
        "2024Q3.html": 0,
        "withdrawn/2024Q4-baseline.html": 1,
        "withdrawn/2024Q4.html": 1,
    }
    study.write("balance_sheets", "period_end,bank_id\n")
    study("run", fails=True)
    assert marked(study)["2024Q3.html"] == 1


@pytest.mark.slow
def test_a_study_named_current_loses_its_stale_banner(study):
    study("run")
    study.write("stress_projections", PATHS.replace("A,2,6,", "A,2,5,"))
    assert "stale" in study("report")
    study.write("stress_projections", PATHS)
    with Warehouse(study.study.warehouse) as warehouse:
        assert not report.is_current(study.study, warehouse.ledger(), "2024Q4")
    study("run")
    assert 'id="outdated"' not in (study.root / "reports" / "2024Q4.html").read_text(encoding="utf-8")
