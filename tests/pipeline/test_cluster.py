"""A real Dask scheduler with two worker processes, all on this machine."""

import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import Client

from stress_assets import open_study
from stress_assets.errors import StudyError
from stress_assets.orchestration import runner
from stress_assets.pipeline.progress import Progress
from stress_assets.resources import cluster
from stress_assets.resources.compute import Compute
from tests.browser import free_port, server
from tests.driver import Driver, assert_same

pytestmark = pytest.mark.slow

DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture
def scheduler():
    port = free_port()
    with server([*DASK, "scheduler", "--port", port, *LOCAL], port, **QUIET):
        yield f"tcp://127.0.0.1:{port}"


def test_a_cluster_that_loses_a_worker_gives_the_same_results(small, what_if, scheduler, tmp_path):
    class Killer(Progress):
        reads_study = False

        def advanced(self, table, quarters):
            if table == "spread_error_sums":
                workers[0].kill()

    command = [
        *DASK,
        "worker",
        scheduler,
        "--nthreads",
        1,
        "--no-nanny",
        "--local-directory",
        tmp_path,
        *LOCAL,
    ]
    remote = small.copy(tmp_path / "remote", results=False)
    with ExitStack() as stack:
        workers = [stack.enter_context(server(command, **QUIET)) for _ in range(2)]
        client = stack.enter_context(Client(scheduler, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        runner.run(remote.study, scheduler=scheduler, progress=Killer())
        (survivor,) = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        assert survivor > 20 and workers[0].poll() is not None
        settings = {"as_of": "2026-03-01", "stress.tax_relief": 0.2, "spillovers.shock_pct": 2}
        variant = Driver(
            open_study(remote.root).what_if("then", settings | {"compute.scheduler": scheduler}).root
        )
        assert max(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > survivor
    assert_same(remote.tables(), small.tables())
    assert all(
        len(rows) for rows in remote.tables(names=["spillover_addons", "loan_losses", "watch_list"]).values()
    )
    assert_same(variant.tables(), what_if.tables())


def test_a_scheduler_without_workers_is_an_error(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0.5)
    with (
        pytest.raises(StudyError, match="has no workers"),
        (compute := Compute(scheduler=scheduler)).session(),
    ):
        compute.check()


def test_an_unreachable_scheduler_is_an_error_before_anything_changes(small):
    address, before = f"tcp://127.0.0.1:{free_port()}", small.tables()
    small.edit("market_data", lambda rows: rows.iloc[1:])
    assert f"No Dask scheduler answers at {address}" in small("run", "--scheduler", address, fails=True)
    small.configure('[compute]\nscheduler = "127.0.0.1:port"')
    assert "under [compute]" in small("run", fails=True)
    assert_same(small.tables(), before)
