"""The guide's five banks, with the slips and the questions of a supervisor who types them."""

import html
import re

import pandas as pd
import pytest
from pytest import approx

from tests.driver import Driver
from tests.inputs.importing import type_into
from tests.shared_data import CHECKOUT

pytestmark = pytest.mark.slow
SHEETS = (
    *("banks", "balance_sheets", "large_exposures", "loan_books"),
    *("scenarios", "loss_rates", "interbank_exposures"),
)
GUIDE = (CHECKOUT / "docs" / "small-country.md").read_text(encoding="utf-8")
TYPED = dict(zip(SHEETS, re.findall(r"```csv\n(.*?)```", GUIDE, re.DOTALL), strict=True))


def typed(root, **slips):
    """Each slip is a text in that table, and what stands in its place."""
    return Driver.of(root, **TYPED | {name: TYPED[name].replace(*each) for name, each in slips.items()})


def outcomes(study):
    study("run", "--select", "bank_outcomes")
    return study.sql("FROM bank_outcomes").set_index("bank_id")


def page(study):
    return html.unescape((study.root / "reports" / "2025Q4.html").read_text(encoding="utf-8"))


def test_a_book_that_lacks_most_of_the_loans_gives_no_path(tmp_path):
    study = typed(tmp_path, loan_books=("DOUM,farming,600", "DOUM,farming,200"))
    output = study("run")
    assert "no result for 1 of the 5 banks" in output and "under 90 % of its loans" in output
    assert study.value("SELECT status FROM bank_outcomes WHERE bank_id = 'DOUM'") == "incomplete_loans"
    assert "most is lost to the scenario's interest rates" in page(study)


def test_a_class_is_the_same_in_any_case(tmp_path):
    slips = {"loan_books": ("DOUM,farming", "DOUM,Farming"), "loss_rates": ("trade", "TRADE")}
    found, usual = outcomes(typed(tmp_path / "slips", **slips)), outcomes(typed(tmp_path / "usual"))
    assert found.lowest_pct.tolist() == approx(usual.lowest_pct.tolist()) and found.lowest_pct.count() == 5


def test_a_bank_below_its_hurdle_today_has_a_warning_sign_and_no_shock_is_blamed(tmp_path):
    books = TYPED["balance_sheets"].replace("CYCAD,600,75,72", "CYCAD,600,12,10")
    study = Driver.of(tmp_path, banks=TYPED["banks"], balance_sheets=books)
    output = study("run")
    assert study.sql("FROM attention_list WHERE below_hurdle_now AND warning_sign").bank_id.tolist() == [
        "CYCAD"
    ]
    assert re.search(r"Cycad Savings +it is below its hurdle already *\n", output)
    assert "Cycad Savings is below the hurdle before any. Doum Farmers' Bank falls" in output


def test_given_claims_count_among_four_banks_too_and_are_no_assumption(tmp_path):
    four = Driver.of(tmp_path, **{name: re.sub(r".*EBONY.*\n", "", rows) for name, rows in TYPED.items()})
    assert "left out of the banks' figures" not in four("run") + (shown := page(four))
    assert four.value("SELECT interbank_part FROM bank_outcomes WHERE bank_id = 'CYCAD'") < -1
    assert four.sql("FROM default_impacts WHERE fails_anyway").bank_id.tolist() == ["DOUM"]
    assert "little or nothing here: Doum Farmers' Bank" in shown and "lent to the weakest" not in shown


def test_a_harsher_copy_without_the_loss_rates_says_so_first(tmp_path):
    study = typed(tmp_path)
    study("scenario", "worse", "--like", "drought", "--times", 3)
    assert "Main caveat: Your loss rates are for the drought scenario" in study("run")


@pytest.mark.parametrize(("change", "is_milder"), [("-1", True), ("-8", False)])
def test_a_shift_says_what_it_replaces(tmp_path, change, is_milder):
    said = typed(tmp_path)("scenario", "new", "--like", "drought", "--shift", f"real_gdp_growth_pct={change}")
    assert "starts from the trend of 2 %" in said and "where the source has -4.00" in said
    assert ("goes less far" in said) == is_milder


def test_a_workbook_that_was_edited_and_not_imported_is_named(tmp_path):
    study, warning = Driver(tmp_path), "workbook.xlsx has changed since it was last imported"
    study("init", "--workbook")
    type_into(workbook := tmp_path / "workbook.xlsx", banks=TYPED["banks"])
    study("import", workbook)
    assert warning not in study("check")
    type_into(workbook, balance_sheets=TYPED["balance_sheets"])
    study("import", workbook, "--dry-run")
    assert warning in study("check") and warning in study("run", "--select", "banks")
    study("import", workbook)
    assert warning not in study("check")


def test_a_bank_that_files_for_the_first_time_is_not_newly_flagged_and_a_name_ends_its_sentence(tmp_path):
    study = typed(tmp_path, banks=("Doum Farmers' Bank", "Doum S.A."))
    earlier = study.read("balance_sheets").query("bank_id == 'BAOBAB'").assign(period_end="2025-09-30")
    study.edit("balance_sheets", lambda rows: pd.concat([earlier, rows]))
    assert "shows a warning sign: Doum S.A.\n" in study("run")
    assert "flag no bank. Flagged now, and not assessed then: Acacia Bank, Doum S.A. and Ebony" in re.sub(
        "<[^>]*>", "", page(study)
    )
