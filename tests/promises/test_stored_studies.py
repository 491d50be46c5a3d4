"""A study that a release stored opens whole in every later one.

`format-1.tar.xz` and `format-2.tar.xz` are four simulated banks, as the first release of each format ran it,
and `d3f65f3.tar.xz` as that release did. The last two have their run history. They never change.
"""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

import dagster as dg
import duckdb
import pandas as pd
import pytest

from stress_assets import StaleResultsWarning, open_study
from stress_assets.tables import TABLES
from tests.driver import Driver, assert_same


def unpack(version, tmp_path):
    with tarfile.open(Path(__file__).parent / f"{version}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Absent before Python 3.11.4.
        archive.extractall(tmp_path)
    return Driver(tmp_path / "study")


@pytest.fixture(params=["format-1", "format-2", "d3f65f3"])
def stored(request, tmp_path):
    return unpack(request.param, tmp_path)


def contents(study):
    """Every table that the file has, whatever is declared today."""
    names = study.sql("SELECT schema_name || '.' || table_name AS name FROM duckdb_tables()").name
    with duckdb.connect(study.study.warehouse, read_only=True) as file:
        return {name: file.sql(f"FROM {name} ORDER BY ALL").df() for name in names if name != "ledger.format"}


def assert_kept(study, before):
    with duckdb.connect(study.study.warehouse, read_only=True) as file:
        for name, rows in before.items():
            columns = ", ".join(f'"{column}"' for column in rows)
            pd.testing.assert_frame_equal(
                file.sql(f"SELECT {columns} FROM {name} ORDER BY ALL").df(), rows, obj=name
            )


def test_sql_report_and_export_work_before_any_run(stored, tmp_path):
    before = contents(stored)
    assert len(before["main.stress_summary"]) > 0
    counts = ", ".join(f"(SELECT count(*) FROM {name}) AS {name}" for name in TABLES)
    found = stored("sql", f"SELECT {counts}", "--format", "csv").splitlines()[1].split(",")
    assert list(map(int, found)) == [len(before.get(f"main.{name}", ())) for name in TABLES]
    assert "stale or half-finished" in stored("report")
    assert "Where the capital goes" in (stored.root / "reports" / "2025Q4.html").read_text(encoding="utf-8")
    stored("export", tmp_path / "out.xlsx", "--quarters", "2025Q4")
    for name in ("balance_sheets", "stress_summary"):
        sheet, rows = pd.read_excel(tmp_path / "out.xlsx", name, engine="calamine"), before[f"main.{name}"]
        numbers = list(rows.select_dtypes(float))
        assert list(sheet[numbers].sum()) == pytest.approx(
            list(rows[rows.quarter == "2025Q4"][numbers].sum())
        )
    with pytest.warns(StaleResultsWarning, match="bankstress changed"):
        assert len(open_study(stored.root).table("stress_summary")) == len(before["main.stress_summary"])
    assert_kept(stored, before)


@pytest.mark.slow
def test_a_run_brings_it_up_to_date(stored, tmp_path):
    fresh, before = stored.copy(tmp_path / "fresh", results=False), contents(stored)
    stored("run", "--select", "banks")
    assert_kept(stored, {name: rows for name, rows in before.items() if name.startswith("main.")})
    stored("run")
    fresh.compute()
    assert_same(stored.tables(), fresh.tables())
    assert "Up to date" in stored("run")


@pytest.mark.parametrize(("version", "quarters"), [("format-2", 6), ("d3f65f3", 5)])
def test_its_run_history_opens_and_takes_new_runs(tmp_path, through_dagster, version, quarters):
    study = unpack(version, tmp_path)
    with study.history() as history:
        events = {run.run_id: len(history.all_logs(run.run_id)) for run in history.get_runs()}
    assert len(events) == 3 and all(events.values())
    study("run", "--select", "banks")
    with study.history() as history:
        assert {each: len(history.all_logs(each)) for each in events} == events
        assert history.get_runs_count() == 4
        assert len(history.get_materialized_partitions(dg.AssetKey("distance_measures"))) == quarters


def test_a_missing_table_or_column_is_added_in_its_declared_place(small):
    before = small.tables()
    with duckdb.connect(small.study.warehouse) as connection:
        connection.execute("DROP TABLE warmup.daily_cds; ALTER TABLE banks DROP COLUMN lei")
    small("sql", "FROM warmup.daily_cds")
    assert_same(small.tables(), before)


def test_an_older_warehouse_on_read_only_storage_is_read_and_left_alone(small, monkeypatch):
    with duckdb.connect(small.study.warehouse) as connection:
        connection.execute("ALTER TABLE banks DROP COLUMN lei")
    before, access = small.study.warehouse.read_bytes(), os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != small.root and access(path, mode))
    assert open_study(small.root).sql("SELECT lei FROM banks").lei.isna().tolist() == [True] * 4
    assert small.study.warehouse.read_bytes() == before


@pytest.mark.slow
def test_duckdb_1_reads_a_new_warehouse_and_an_old_one_after_a_run(small, tmp_path):
    stored = unpack("format-1", tmp_path)
    install = [sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path / "old", "duckdb==1.1.3"]
    subprocess.run(install, check=True, capture_output=True)
    program = (
        "import duckdb, sys; assert duckdb.__version__ == '1.1.3'; "
        "file = duckdb.connect(sys.argv[1], read_only=True); "
        "print(file.sql('FROM stress_summary').fetchall()[0][0])"
    )

    def first_cell(study):
        command = [sys.executable, "-c", program, study.study.warehouse]
        return subprocess.run(command, cwd=tmp_path / "old", capture_output=True, text=True).stdout.strip()

    assert first_cell(stored) == ""
    stored("run", "--select", "banks")
    assert first_cell(stored) == first_cell(small) == "2025Q4"
