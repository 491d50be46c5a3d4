"""One workbook for all inputs: written by `init`, typed by the user, and imported whole."""

import shutil

import openpyxl
import pandas as pd
import pytest

from stress_assets.export.template import example
from stress_assets.tables import INPUTS
from tests.driver import Driver
from tests.inputs.importing import type_into

BANKS = "bank_id,name,ticker\n007,Acacia,ACB\nB,Baobab,\n"
LENT = "period_end,bank_id,borrower,amount\n"
FILED = "period_end,bank_id,total_assets,book_equity,loans,cash\n"


@pytest.fixture
def study(tmp_path):
    study = Driver(tmp_path / "study")
    study("init", "--workbook")
    return study


def take(study, fails=False, **sheets):
    type_into(study.root / "workbook.xlsx", **sheets)
    return study("import", study.root / "workbook.xlsx", fails=fails)


def test_every_column_is_explained_and_its_example_is_taken(study):
    book = openpyxl.load_workbook(study.root / "workbook.xlsx")
    assert set(book.sheetnames) == {"Read me", *INPUTS}
    sheets = {}
    for name, table in INPUTS.items():
        columns = [column for column in table.file_columns if column.name != "rolled_from"]
        hints = {cell.value: cell.comment.text for cell in book[name][1]}
        assert all(column.description.replace("`", "") in hints[column.name] for column in columns)
        rows = [each.name for each in columns], [example(table, each) for each in columns]
        sheets[name] = "\n".join(map(",".join, rows))
    study.configure('currency = "ZAR"')
    output = take(study, **sheets)
    assert all(f"workbook.xlsx[{name}]" in output and len(study.read(name)) == 1 for name in INPUTS)


def test_an_empty_workbook_gives_nothing_and_a_typed_one_is_never_written_over(study):
    assert "Nothing changed" in take(study)
    take(study, banks=BANKS)
    typed = (study.root / "workbook.xlsx").read_bytes()
    assert "stays as it is" in study("init", "--workbook")
    assert (study.root / "workbook.xlsx").read_bytes() == typed


def test_a_corrected_workbook_revises_the_study_and_counts_no_borrower_twice(study):
    take(study, banks=BANKS, large_exposures=f"{LENT}2025-12-31,7,Harbor,60\n2025-12-31,B,Mill,9\n")
    take(study, banks=BANKS.replace("Baobab", "Beech"), large_exposures=f"{LENT}2025-12-31,7,Harbour,60\n")
    assert list(study.read("large_exposures").borrower) == ["Harbour"]
    assert study.path("banks").read_text(encoding="utf-8").splitlines()[1].startswith("007,Acacia,")
    assert list(study.read("banks").name) == ["Acacia", "Beech"]


def test_another_workbook_replaces_only_the_lists_of_its_own_banks(study, tmp_path):
    shutil.copy(study.root / "workbook.xlsx", other := tmp_path / "workbook.xlsx")
    type_into(other, banks=BANKS, large_exposures=f"{LENT}2025-12-31,7,Harbor,60\n2025-12-31,B,Mill,9\n")
    study("import", other)
    type_into(other, large_exposures=f"{LENT}2025-12-31,7,Harbour,60\n")
    output = study("import", other)
    assert list(study.read("large_exposures").borrower) == ["Mill", "Harbour"]
    assert "Removed 1 row" in output and "keeps 1 row that this sheet lacks" in output


def test_a_claim_whose_lender_is_corrected_counts_once(study):
    claims = "period_end,lender_id,borrower_id,amount\n2025-12-31,{},B,20\n"
    take(study, banks=f"{BANKS}A,Alder,\nC,Cycad,\n", interbank_exposures=claims.format("A"))
    output = take(study, interbank_exposures=claims.format("C"))
    assert list(study.read("interbank_exposures").lender_id) == ["C"]
    assert "Removed 1 row that you have taken out of the sheet interbank_exposures" in output
    (copy,) = (study.root / "inputs" / "originals").glob("interbank_exposures-*")
    assert "A,B,20" in copy.read_text(encoding="utf-8")
    take(study, interbank_exposures=claims.format("A"))
    assert list(study.read("interbank_exposures").lender_id) == ["A"]
    assert "Nothing changed" in take(study)


def test_an_emptied_cell_is_emptied_in_the_study_unless_it_was_edited_there(study):
    take(study, banks=BANKS, balance_sheets=f"{FILED}2025-12-31,B,100,9,70,5\n")
    study.edit("balance_sheets", lambda rows: rows.assign(cash=6))
    output = take(study, banks=BANKS.replace("ACB", ""), balance_sheets=f"{FILED}2025-12-31,B,100,9,,\n")
    (filing,) = study.read("balance_sheets").itertuples()
    assert (filing.total_assets, pd.isna(filing.loans), filing.cash) == (100, True, 6)
    assert study.read("banks").ticker.isna().all() and "keeps 1 value" in output


def test_the_next_quarter_typed_over_the_last_loses_no_history(study):
    take(
        study,
        banks=BANKS,
        balance_sheets=f"{FILED}2025-12-31,B,100,9,70,5\n",
        large_exposures=f"{LENT}2025-12-31,B,Mill,9\n",
    )
    output = take(study, balance_sheets=f"{FILED}2026-03-31,B,101,9,70,5\n", large_exposures=LENT)
    assert list(study.read("balance_sheets").total_assets) == [100, 101]
    assert len(study.read("large_exposures")) == 1 and "Removed" not in output


def filed(*rows):
    return FILED + "".join(f"{day},{bank},100,9,70,5\n" for day, bank in rows)


DECEMBER, MARCH = [("2025-12-31", "7"), ("2025-12-31", "B")], [("2026-03-31", "7"), ("2026-03-31", "B")]


@pytest.mark.parametrize(
    ("imports", "stored"),
    [
        pytest.param([DECEMBER, [MARCH[0], DECEMBER[1]]], 3, id="a late filer"),
        pytest.param([DECEMBER, MARCH, [*MARCH, DECEMBER[1]]], 4, id="a restated filing"),
        pytest.param([MARCH, DECEMBER], 4, id="the quarter before"),
        pytest.param([[DECEMBER[0], MARCH[1]], DECEMBER], 2, id="a corrected date"),
        pytest.param([DECEMBER, DECEMBER[:1]], 1, id="a deleted filing"),
    ],
)
def test_history_is_told_from_a_correction(study, imports, stored):
    for rows in imports:
        take(study, banks=BANKS, balance_sheets=filed(*rows))
    assert len(study.read("balance_sheets")) == stored


def test_loss_rates_follow_their_sheet_until_it_is_empty(study):
    rates = "quarter,scenario,loan_class,step,loss_rate_pct\n"
    take(
        study,
        banks=BANKS,
        balance_sheets=f"{FILED}2025-12-31,B,100,9,70,5\n",
        loss_rates=f"{rates}2025Q4,drought,trade,8,9\n",
    )
    take(study, loss_rates=f"{rates}2025Q4,drought,trade,4,9\n")
    assert list(study.read("loss_rates").step) == [4]
    take(study, loss_rates=rates)
    assert study.read("loss_rates").empty


def test_an_import_of_one_bank_or_one_sheet_removes_nothing_else(study):
    lent = f"{LENT}2025-12-31,7,Port,60\n2025-12-31,B,Mill,9\n"
    take(study, banks=BANKS, balance_sheets=f"{FILED}2025-12-31,B,100,9,70,5\n", large_exposures=lent)
    for flags in (["--sheet", "balance_sheets"], ["--bank", "B", "--sheet", "large_exposures"]):
        assert "Nothing changed" in study("import", study.root / "workbook.xlsx", *flags)


def test_a_row_that_was_typed_into_the_inputs_outlives_the_sheet(study):
    take(study, banks=BANKS, large_exposures=f"{LENT}2025-12-31,B,Mill,9\n")
    study.edit("large_exposures", lambda rows: rows.assign(amount=11))
    take(study, large_exposures=f"{LENT}2025-12-31,B,Port,5\n")
    assert list(study.read("large_exposures").amount) == [11, 5]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2025-12-31,B,Mill,about 9", "[large_exposures] row 3: 'about 9' cannot be read as amount"),
        (",B,Mill,9", "row 3 has no period_end"),
        ("2025-12-31,BB,Mill,9", "It has a bank 'BB', and the sheet banks does not"),
        ("2025-12-31,B,Port,6", "different values for the same"),
    ],
)
def test_a_slip_is_named_and_nothing_is_taken(study, row, cause):
    assert cause in take(study, True, banks=BANKS, large_exposures=f"{LENT}2025-12-31,B,Port,5\n{row}\n")
    assert study.read("banks").empty


def test_a_sheet_under_another_name_is_named(study):
    book = openpyxl.load_workbook(path := study.root / "workbook.xlsx")
    book["loan_books"].title, book["banks"].title = "loan book", "The Banks"
    book["large_exposures"].title = "Large Exposures"
    book.save(path)
    output = take(study, **{"Large Exposures": f"{LENT}2025-12-31,B,Port,5\n"})
    assert "Did you mean loan_books?" in output and len(study.read("large_exposures")) == 1
