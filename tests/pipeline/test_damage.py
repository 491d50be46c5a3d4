"""Damage and limits end in a clear message or a clean recovery, with nothing lost."""

import subprocess
import sys

import pandas as pd
import pytest

from stress_assets import StudyError, open_study
from stress_assets.demo.simulation import simulate
from stress_assets.inputs import canonical
from stress_assets.variants import prepare
from tests.driver import Driver, bankstress, with_one_stress


def test_a_file_that_is_rewritten_while_it_is_read_leaves_no_wrong_rows(small, monkeypatch):
    whole, rows, read = (
        small.path("loan_books").read_text(),
        len(small.read("loan_books")),
        canonical.read_sheets,
    )

    def read_during_a_save(path, settings):
        if path.stem == "loan_books":
            small.write("loan_books", "".join(whole.splitlines(keepends=True)[:39]))
        try:
            return list(read(path, settings))
        finally:
            small.write("loan_books", whole)

    with monkeypatch.context() as patch:
        patch.setattr(canonical, "read_sheets", read_during_a_save)
        small("run", "--select=loan_books", "--force")
    small("run", "--select=loan_books")
    assert small.value("SELECT count(*) FROM loan_books") == rows > 38


@pytest.mark.parametrize(
    ("banks", "since"), [(4, "2025-12-01"), (1, "2025-12-31")], ids=["a month", "one bank and day"]
)
@pytest.mark.slow
def test_the_report_bears_the_smallest_studies(tmp_path, banks, since):
    tables = with_one_stress(simulate(4, 2))
    kept = list(tables["banks"].bank_id[:banks])
    for name, rows in tables.items():
        rows = rows[rows.filter(["bank_id", "lender_id", "borrower_id"]).isin(kept).all(axis=1)]
        tables[name] = (
            rows[pd.to_datetime(rows.date) >= since] if name in ("market_data", "cds_spreads") else rows
        )
    study = Driver.of(tmp_path / "study", **tables)
    assert "2025Q4.html" in study("run")
    assert "Its position on 2025-12-31" in study("explain", kept[0])


def test_one_price_alone_gives_a_report(tmp_path):
    study = Driver.of(
        tmp_path / "study", banks="bank_id\nA\n", market_data="date,bank_id,price\n2024-03-04,A,5\n"
    )
    assert "2024Q1.html" in study("run")


def test_dagster_keeps_its_settings_at_a_path_with_brackets(small, tmp_path):
    moved = small.copy(tmp_path / "banks [2025]")
    with moved.history() as history:
        assert not history.telemetry_enabled and history.get_runs_count() == 3


@pytest.mark.parametrize("kept", [0.02, 0.3, 0.55, 0.8, 0.97])
def test_a_cut_dagster_yaml_is_mended_or_named(small, kept):
    path = small.study.dagster_home / "dagster.yaml"
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    try:
        with small.history() as history:
            assert not history.telemetry_enabled and history.get_runs_count() == 3
    except StudyError as error:
        assert "dagster.yaml" in str(error) and "delete it" in str(error)


@pytest.mark.parametrize("kept", [0, 0.0001, 0.3, 0.9])
def test_a_truncated_warehouse_is_called_damaged(small, tmp_path, kept):
    whole = small.study.warehouse.read_bytes()
    small.study.warehouse.write_bytes(whole[: int(kept * len(whole))])
    output = small("export", tmp_path / "out", "--format=parquet", fails=True)
    assert "damaged" in output and "disk's space" not in output


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("as_of = 0001-01-01", "between 1900 and 2200"),
        ("as_of = 9999-12-31", "between 1900 and 2200"),
        ("[loan_classes.replace]\ncre_m = -5", "cre_m must be at least 0"),
    ],
)
def test_an_impossible_setting_is_named(tmp_path, settings, cause):
    assert cause in Driver.of(tmp_path / "study", settings, banks="bank_id\nA\n")("run", fails=True)


CRAMPED = """
import resource
from stress_assets.cli import command
resource.setrlimit(resource.RLIMIT_FSIZE, (6_000, resource.RLIM_INFINITY))
command()
"""


@pytest.mark.parametrize("table", ["banks", "market_data"])
def test_a_workbook_on_a_full_disk_is_a_message_and_leaves_the_old_one(small, tmp_path, table):
    (out := tmp_path / "out.xlsx").write_text("earlier")
    command = [sys.executable, "-B", "-c", CRAMPED, "export", small.root, out, "--table", table]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "disk's space" in done.stderr and "Traceback" not in done.stderr, (
        done.stderr
    )
    assert out.read_text() == "earlier"


def test_a_second_export_sets_the_first_ones_other_files_aside(small, tmp_path):
    out = tmp_path / "out"
    small("export", out, "--table=banks", "--table=watch_list")
    (out / "mine.csv").touch()
    assert "1 file of an earlier export" in small("export", out, "--table=banks", "--table=daily_cds")
    described = {"about.txt", "dictionary.csv"}
    assert {path.name for path in out.iterdir()} == described | {
        "banks.csv",
        "daily_cds.csv",
        "mine.csv",
        "earlier-1",
    }
    assert {path.name for path in (out / "earlier-1").iterdir()} == described | {"watch_list.csv"}


def test_what_if_passes_over_the_draft_of_one_that_was_killed(small):
    inputs = small.root / "variants" / "then" / "inputs"
    inputs.mkdir(parents=True)
    (inputs / ".4711-market_data.csv").write_text("date,ban")
    prepare(small.study, "then", {"stress.hurdle_pct": 7})
    assert {path.name for path in inputs.iterdir()} == {path.name for path in small.study.inputs.iterdir()}


def test_studies_without_a_common_quarter_are_not_called_the_same(small, tmp_path):
    other = Driver.of(
        tmp_path / "other", banks="bank_id\nA\n", market_data="date,bank_id,price\n2004-03-04,A,5\n"
    )
    other("run", "--select=daily_panel")
    output = bankstress("compare", small.root, other.root)
    assert "no quarter in common" in output and "Results: the same" not in output


def test_rounding_noise_is_no_move(small, finished):
    small.edit("interbank_exposures", lambda rows: rows.assign(amount=rows.amount * (1 + 3e-9)))
    small("run", "--select=spillover_addons")
    assert open_study(small.root).compare(finished("small").root).results.empty
