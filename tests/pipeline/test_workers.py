"""Worker processes, which a run starts when it has much to do. Here any run does."""

import signal
import sys

import pandas as pd
import psutil
import pytest

from stress_assets.errors import StudyError
from stress_assets.orchestration import runner
from stress_assets.pipeline import computation, updating
from stress_assets.pipeline.progress import Progress
from stress_assets.resources import processes
from stress_assets.resources.warehouse import Warehouse
from tests.browser import server, wait_until
from tests.driver import Driver, assert_same
from tests.pipeline.test_crashes import PIPES

pytestmark = pytest.mark.slow

EAGER = """
from stress_assets import cli
from stress_assets.pipeline import updating

updating.MANY_BYTES = updating.MANY_RESULTS = 0
cli.command()
"""


def workers(parent=None):
    """Those that compute, which give way to the run."""
    run = psutil.Process(parent)
    return [each for each in run.children() if each.status() != "zombie" and each.nice() > run.nice()]


@pytest.fixture
def eager(small, monkeypatch):
    monkeypatch.setattr(updating, "MANY_BYTES", 0)
    monkeypatch.setattr(updating, "MANY_RESULTS", 0)
    small.configure("simulated = true\n[compute]\ncores = 2")
    return small


def test_a_killed_worker_loses_nothing_and_processes_give_what_threads_do(
    eager, through_dagster, tmp_path, monkeypatch
):
    class Killer(Progress):
        reads_study = False

        def finished(self, table, computed):
            if table == "daily_panel":
                workers()[0].kill()

    fresh = eager.copy(tmp_path / "fresh", results=False)
    with pytest.raises(StudyError, match="worker process was killed"):
        runner.run(fresh.study, progress=Killer())
    # Several batches to a table, as with many banks.
    monkeypatch.setattr(computation, "BATCH_ROWS", 3_000)
    at_the_report = []

    class Counter(Progress):
        reads_study = False

        def reported(self, stamp, answers):
            at_the_report.append(len(workers()))

    runner.run(fresh.study, progress=Counter())
    assert at_the_report == [0] and not workers()
    assert_same(fresh.tables(), eager.tables())


def test_a_system_without_processes_uses_threads(eager, monkeypatch):
    def refuse(workers, with_solvers):
        raise OSError("Function not implemented")

    monkeypatch.setattr(processes, "pool", refuse)
    before = eager.tables()
    assert "daily_panel" in runner.run(eager.study, select=["daily_panel"], force=True).stale
    assert_same(eager.tables(), before)


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_no_worker_outlives_its_run(eager, sign):
    eager.edit("market_data", lambda rows: rows.iloc[1:])
    with server([sys.executable, "-c", EAGER, "run", eager.root], **PIPES) as process:
        while "Daily panel" not in (line := process.stdout.readline()):
            assert line, "the run ended before it computed anything"
        computing, started = workers(process.pid), psutil.Process(process.pid).children()
        # Ctrl-C reaches every process of the terminal.
        for each in [process, *started] if sign == signal.SIGINT else [process]:
            each.send_signal(sign)
        output, _ = process.communicate(timeout=60)
    assert len(computing) == 2 and len(started) >= 3
    assert "Traceback" not in output and "Warning" not in output, output
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in started), 10)


def test_the_pairs_of_a_network_count_towards_the_size_of_a_batch(tmp_path, monkeypatch):
    banks, days = [f"B{number}" for number in range(30)], ["2024-03-31", "2024-06-30", "2024-09-30"]
    rows = pd.MultiIndex.from_product([days, banks], names=["period_end", "bank_id"]).to_frame()
    study = Driver.of(
        tmp_path / "study",
        banks=pd.DataFrame({"bank_id": banks}),
        balance_sheets=rows.assign(total_assets=100, book_equity=10),
        interbank_totals=rows.assign(interbank_assets=2, interbank_liabilities=2),
    )
    sizes, publish = [], Warehouse.publish

    def noting(warehouse, batch):
        sizes.extend([len(batch.rows)] if batch.table.name == "interbank_network" else [])
        publish(warehouse, batch)

    monkeypatch.setattr(computation, "BATCH_ROWS", 1_000)
    monkeypatch.setattr(Warehouse, "publish", noting)
    study("run", "--select=interbank_network")
    assert sizes == [30 * 29] * 3
