import pandas as pd
import pytest
from openpyxl import load_workbook
from pytest import approx

from stress_assets.export import exporting
from tests.report.reading import Report, figures


def test_a_workbook_has_the_warehouses_values_and_a_dictionary(small, tmp_path):
    assert "Simulated" in small("export", tmp_path / "out.xlsx", "--quarters", "2025Q4")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="calamine")
    right = small.sql("FROM distance_measures WHERE quarter = '2025Q4' ORDER BY date, bank_id, measure")
    assert list(sheets["distance_measures"].distance) == approx(list(right.distance), rel=1e-15, nan_ok=True)
    assert list(sheets["distance_measures"].date) == list(right.date)
    assert (
        sheets["Dictionary"].set_index(["table", "column"]).unit["daily_panel", "equity"] == "money, millions"
    )


def test_a_table_too_long_for_a_sheet_goes_whole_into_a_file_beside_it(small, tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "SHEET_ROWS", 100)
    output = small("export", tmp_path / "out.xlsx", "--table", "market_data", "--table", "banks")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["About", "Dictionary", "banks"]
    assert "out-market_data.csv" in output and "out-market_data.csv" in book["About"]["A3"].value
    assert len(pd.read_csv(tmp_path / "out-market_data.csv")) == small.value(
        "SELECT count(*) FROM market_data"
    )


def test_long_workings_get_a_sheet_only_if_they_are_asked_for(small, tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "WORKINGS_CELLS", 10)
    small("export", tmp_path / "all.xlsx", "--quarters", "2025Q4")
    sheets = load_workbook(tmp_path / "all.xlsx", read_only=True).sheetnames
    assert "bank_outcomes" in sheets and not {"outcome_paths", "market_data"} & set(sheets)
    assert len(pd.read_csv(tmp_path / "all-outcome_paths.csv")) == len(
        small.sql("FROM outcome_paths WHERE quarter = '2025Q4'")
    )
    small("export", tmp_path / "one.xlsx", "--table", "outcome_paths")
    assert "outcome_paths" in load_workbook(tmp_path / "one.xlsx", read_only=True).sheetnames


@pytest.mark.parametrize("style", ["csv", "parquet"])
def test_a_folder_of_files_is_exact_and_says_when_results_are_stale(small, tmp_path, style):
    small.configure("simulated = true\n[stress]\nhurdle_pct = 7")
    assert "stale" in small("export", tmp_path / "out", "--format", style)
    path = tmp_path / "out" / f"stress_summary.{style}"
    found = pd.read_parquet(path) if style == "parquet" else pd.read_csv(path)
    assert list(found.cet1_min_pct) == list(small.sql("FROM stress_summary ORDER BY ALL").cet1_min_pct)
    about = (tmp_path / "out" / "about.txt").read_text()
    assert "Simulated" in about and "settings changed" in about


@pytest.mark.parametrize(
    ("out", "options", "cause"),
    [
        ("inputs", (), "would overwrite"),
        ("out.csv", (), "--table"),
        ("out.pdf", (), "Name an .xlsx file"),
        ("out.xlsx", ("--quarters", "2030Q1"), "no rows for 2030Q1"),
        ("out", ("--format", "xlsx"), "Name an .xlsx file"),
        ("out.xlsx", ("--table", "bank"), "Did you mean 'banks'"),
        ("bankstress.toml/out.xlsx", (), "bankstress.toml"),
    ],
)
def test_a_mistake_is_a_message(small, out, options, cause):
    assert cause in small("export", small.root / out, *options, fails=True)


def test_only_what_is_exported_can_make_it_stale(small, tmp_path):
    small.configure("simulated = true\n[stress]\nhurdle_pct = 7")
    assert "stale" not in small("export", tmp_path / "out.csv", "--table", "distance_measures")
    assert "stale" in small("export", tmp_path / "out.csv", "--table", "stress_summary")


def test_a_workbook_opens_with_its_quarters_report_and_holds_the_test_that_this_shows(tested_twice, tmp_path):
    output = tested_twice("export", tmp_path / "out.xlsx", "--quarters", "2025Q2")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, header=None, engine="calamine")
    report, lead = Report(tested_twice, "2025Q2"), sheets["Summary"]
    assert next(iter(sheets)) == "Summary" and "also hold 2025Q1" in output
    assert {part.text for part in report.parts["summary"] if part.kind == "text"} <= set(lead[0])

    top = lead.index[lead[0] == "Bank"].item()
    banks, shown = lead[top + 1 :].set_axis(lead.loc[top], axis=1).set_index("Bank"), report.grid("bank-list")
    lowest = "Lowest CET1 ratio, with funding and spillovers, %"
    assert list(banks.index) == list(shown.index)
    assert list(banks[lowest]) == approx(list(figures(shown[lowest])), abs=0.0501, nan_ok=True)
    assert "leverage ratio" in banks["Why cells are empty"]["Oak County Bank (simulated)"]

    paths, watched = (sheets[name].T.set_index(0).T for name in ("stressed_cet1_paths", "watch_list"))
    assert set(paths.quarter) == {"2025Q1"} and set(watched.quarter) == {"2025Q2"}
    assert len(paths) == tested_twice.value(
        "SELECT count(*) FROM stressed_cet1_paths WHERE quarter = '2025Q1'"
    )
    assert list(paths.bank_name) == list(report.names[paths.bank_id])


def test_a_heading_has_its_meaning_as_a_comment(small, tmp_path):
    small("export", tmp_path / "out.xlsx", "--table", "stress_summary")
    headings = {
        cell.value: cell.comment for cell in load_workbook(tmp_path / "out.xlsx")["stress_summary"][1]
    }
    assert "Unit: money, millions" in headings["capital_shortfall"].text
