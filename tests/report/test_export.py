import pandas as pd
import pytest
from openpyxl import load_workbook
from pytest import approx

from stress_assets.export import exporting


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
