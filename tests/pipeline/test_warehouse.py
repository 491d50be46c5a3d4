from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from stress_assets import open_study, sql
from stress_assets.orchestration import runner
from stress_assets.pipeline.progress import Progress
from stress_assets.resources.warehouse import Batch, Warehouse
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.frames import empty
from tests.browser import wait_until
from tests.driver import assert_same


def test_a_publication_that_fails_half_way_changes_nothing(small):
    before, warehouse = small.tables(), Warehouse(small.study.warehouse)
    rows = pd.DataFrame({"quarter": ["2025Q4"], "spread_bp": ["not a number"]})
    with pytest.raises(duckdb.ConversionException):
        warehouse.publish(Batch(TABLES["daily_cds"], rows, [], ["2025Q4"]))
    assert_same(small.tables(), before)
    assert warehouse.ledger().get("daily_cds", "2025Q4").row_count


@pytest.mark.parametrize("read_only", [True, False])
def test_a_connection_of_the_same_process_is_not_written_under(small, read_only):
    with duckdb.connect(small.study.warehouse, read_only=read_only):
        assert "Close its connection" in small("run", "--force", fails=True)


def test_a_newer_format_is_refused(small):
    with duckdb.connect(small.study.warehouse) as connection:
        connection.execute("UPDATE ledger.format SET version = 999")
    assert "format version 999" in small("run", fails=True)
    assert "Upgrade bankstress" in small("sql", "FROM banks", fails=True)


def test_a_damaged_warehouse_is_named_and_kept(small):
    small.study.warehouse.write_bytes(b"not a database" * 1000)
    assert "damaged or not a warehouse" in small("run", fails=True)
    assert small.study.warehouse.read_bytes().startswith(b"not a database")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM banks",
        "DROP TABLE banks",
        "COPY banks TO '{out}'",
        "EXPLAIN ANALYZE COPY banks TO '{out}' (USE_TMP_FILE false)",
        "COPY banks TO '{out}' (PARTITION_BY bank_id)",
        "EXPORT DATABASE '{out}'",
        "ATTACH '{out}' AS other (READ_ONLY false)",
        "SET temp_directory = '{out}'",
        "CALL enable_logging(storage = 'file', storage_path = '{out}')",
    ],
)
def test_sql_can_write_nothing(small, statement):
    before, files = small.study.warehouse.read_bytes(), set(small.root.rglob("*"))
    for ending in (".other", ".tmp", ".tmp/banks.csv", ".wal", ".wal.checkpoint", ".wal.recovery"):
        small("sql", statement.format(out=f"{small.study.warehouse}{ending}"), fails=True)
    assert small.study.warehouse.read_bytes() == before and set(small.root.rglob("*")) == files


def test_sql_still_takes_temporary_tables_and_pivots(small):
    query = (
        "CREATE TEMP TABLE two AS FROM banks LIMIT 2; PIVOT two ON bank_id USING count(*) GROUP BY country"
    )
    assert "Northland,1,1" in small("sql", query, "--format", "csv")


@pytest.mark.parametrize("name", ["my%20study", "100% #1 [é] it's"])
def test_a_study_runs_at_an_awkward_path(small, through_dagster, tmp_path, name):
    moved = small.copy(tmp_path / "only" / name)
    moved("run", "--select", "banks", "--force")
    with moved.history() as history, small.history() as earlier:
        assert history.get_runs_count() == earlier.get_runs_count() + 1
        assert history.all_instigator_state() == []
    assert list((tmp_path / "only").iterdir()) == [moved.root]


@pytest.mark.parametrize("version", range(1, len(sql.migrations()) + 1))
def test_a_warehouse_of_each_format_opens_whole(tmp_path, version):
    """`formats/N.sql` is that version's schema and one row, and never changes. So a changed column needs a
    migration to get past this test."""
    path = tmp_path / "warehouse.duckdb"
    with duckdb.connect(path) as connection:
        connection.execute((Path(__file__).parent / "formats" / f"{version}.sql").read_text())
    with Warehouse(path).reading() as connection:
        assert connection.sql("SELECT bank_id, name FROM banks").fetchall() == [("A", "Alder")]
        assert connection.sql("FROM ledger.format").fetchall() == [(len(sql.migrations()),)]
        for name, table in TABLES.items():
            stored = {row[:2] for row in connection.sql(f"DESCRIBE {name}").fetchall()}
            assert stored == {(column.name, column.sql_type) for column in table.columns}


def test_migrations_apply_together_or_not_at_all(small, tmp_path, monkeypatch):
    present, (good, bad) = sql.migrations(), (tmp_path / "good.sql", tmp_path / "bad.sql")
    good.write_text("ALTER TABLE banks ADD COLUMN founded INTEGER")
    bad.write_text("DROP TABLE no_such_table")
    monkeypatch.setattr(sql, "migrations", lambda: [*present, good, bad])
    with pytest.raises(duckdb.CatalogException):
        small("sql", "FROM banks")
    assert "founded" not in small.sql("FROM banks") and small.value("FROM ledger.format") == len(present)
    monkeypatch.setattr(sql, "migrations", lambda: [*present, good])
    assert "founded" in small("sql", "FROM banks") and small.value("FROM ledger.format") == len(present) + 1


def test_a_writer_that_keeps_the_file_open_sees_a_reader_wait_and_lets_it_in(small):
    warehouse, rows = Warehouse(small.study.warehouse), empty(TABLES["daily_cds"])
    with ThreadPoolExecutor(1) as reader, warehouse, warehouse.keeping_open():
        warehouse.publish(Batch(TABLES["daily_cds"], rows, [], None))
        assert not warehouse.is_awaited
        found = reader.submit(open_study(small.root).sql, "FROM daily_cds")
        wait_until(lambda: warehouse.is_awaited)
        assert not found.done()
        warehouse.close_writer()
        assert found.result(timeout=60).empty and not warehouse.is_awaited


@pytest.mark.slow
def test_whoever_hears_of_a_runs_progress_may_read_the_study(small, through_dagster):
    counts = []

    class Reader(Progress):
        def read(self, *_):
            with duckdb.connect(small.study.warehouse, read_only=True) as connection:
                counts.append(connection.sql("SELECT count(*) FROM banks").fetchall()[0][0])

        started = advanced = finished = read

    runner.run(small.study, select=["quarter_end_balances"], force=True, progress=Reader())
    assert len(counts) > len(INPUTS) and set(counts) == {4}
