"""Real processes, killed, interrupted, short of disk or in each other's way."""

import random
import signal
import subprocess
import sys
import time

import dagster as dg
import pytest

from stress_assets.orchestration import runner
from stress_assets.resources.warehouse import Warehouse
from stress_assets.tables import RESULTS
from tests.browser import server, wait_until
from tests.driver import COMMAND, WHAT_IF, Driver, assert_same

pytestmark = pytest.mark.slow

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}


@pytest.fixture
def revised(small, finished):
    """The study with a change that reaches every stage, and its results before that."""
    small.edit("market_data", lambda rows: rows.assign(market_cap=rows.market_cap * 0.9))
    return small, finished("small").tables(names=RESULTS)


def quarters_of(tables):
    return {
        (name, quarter): rows.reset_index(drop=True)
        for name in tables
        for quarter, rows in tables[name].groupby("quarter")
    }


STOPPED = """
import os, sys, threading
from stress_assets.cli import command
from stress_assets.resources.warehouse import Warehouse

sign, table, delay = (sys.argv.pop(1) for _ in range(3))

def endangered(warehouse, batch, publish=Warehouse.publish):
    if batch.table.name == table:
        threading.Timer(float(delay), os.kill, [os.getpid(), int(sign)]).start()
    publish(warehouse, batch)

Warehouse.publish = endangered
command()
"""


def test_a_run_that_is_killed_or_interrupted_leaves_whole_quarters_and_the_next_finishes(
    revised, tmp_path, request
):
    (study, old), draw, left = revised, random.Random(1), []
    whole = study.copy(tmp_path / "whole")
    whole.compute()
    new = whole.tables(names=RESULTS)
    for sign, table in [
        (signal.SIGKILL, "distance_measures"),
        (signal.SIGINT, "funding_addons"),
        (signal.SIGKILL, "spillover_sensitivities"),
    ]:
        timing = [int(sign), table, draw.uniform(0, 0.1)]
        ended = subprocess.run(
            list(map(str, [sys.executable, "-c", STOPPED, *timing, "run", study.root])), **PIPES
        )
        assert ended.returncode == (130 if sign == signal.SIGINT else -sign), ended.stdout
        assert ("Interrupted" in ended.stdout) == (sign == signal.SIGINT) and "Traceback" not in ended.stdout
        assert "stale or half-finished" in study("report")
        left.append(quarters_of(study.tables(names=RESULTS)))
    versions = quarters_of(old), quarters_of(new)
    for state in left:
        assert state.keys() == versions[0].keys()
        assert all(any(rows.equals(version[key]) for version in versions) for key, rows in state.items())
    request.getfixturevalue("through_dagster")
    study("run")
    assert_same(study.tables(names=RESULTS), new)
    with study.history() as history:
        assert not history.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))


def test_an_interrupt_that_duckdb_turns_into_an_error_stops_the_whole_run(
    revised, through_dagster, monkeypatch
):
    (study, _), publish, tried = revised, Warehouse.publish, []

    def interrupted(warehouse, batch):
        tried.append(batch.table.name)
        if batch.table.name == "asset_values":
            raise RuntimeError("Query interrupted")
        publish(warehouse, batch)

    monkeypatch.setattr(Warehouse, "publish", interrupted)
    with pytest.raises(KeyboardInterrupt):
        runner.run(study.study)
    assert tried[-1] == "asset_values"


FULL_DISK = """
import resource, sys
from stress_assets.cli import command
from stress_assets.resources.warehouse import Warehouse

def allow(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

def cramped(warehouse, batch, publish=Warehouse.publish):
    allow(20_000)
    try:
        publish(warehouse, batch)
    finally:
        allow(resource.RLIM_INFINITY)

if sys.argv.pop(1) == "history":
    allow(1_000)
else:
    Warehouse.publish = cramped
command()
"""


def test_a_run_that_cannot_write_says_so_and_loses_nothing(revised):
    """The system refuses to let files grow: from the start, or while the warehouse is written."""
    study, old = revised
    before = study.tables()
    for full in ("history", "warehouse"):
        failed = subprocess.run([sys.executable, "-c", FULL_DISK, full, "run", study.root], **PIPES)
        assert failed.returncode == 1 and "disk's space" in failed.stdout and full in failed.stdout, (
            failed.stdout
        )
        assert "Traceback" not in failed.stdout
        assert_same(study.tables(), before)
    study("run", "--select", "daily_panel")
    assert study.value("SELECT sum(equity) FROM daily_panel") == pytest.approx(
        0.9 * old["daily_panel"].equity.sum()
    )


def test_a_what_if_that_is_killed_leaves_the_study_alone_and_the_next_finishes(small, what_if):
    before, change = small.tables(), ["--set", *WHAT_IF]
    with server([*COMMAND, "what-if", small.root, "then", *change], **PIPES) as process:
        while "Stress test" not in (line := process.stdout.readline()) and "Loan classes" not in line:
            assert line, "the run ended before it computed anything"
        process.kill()
    small("what-if", "then", *change)
    assert_same(Driver(small.root / "variants" / "then").tables(), what_if.tables())
    assert_same(small.tables(), before)


def test_two_runs_take_turns_and_a_reader_gets_in_between(revised):
    study, _ = revised
    command = [*COMMAND, "run", study.root, "--select", "distance_measures"]
    with server(command, **PIPES) as one, server(command, **PIPES) as other:
        while one.poll() is None or other.poll() is None:
            assert "ALDER" in study("sql", "SELECT min(bank_id) FROM distance_measures")
            time.sleep(1)
        outputs = one.stdout.read() + other.stdout.read()
    assert (one.returncode, other.returncode) == (0, 0)
    assert outputs.count("Market solvency") == outputs.count("Up to date") == outputs.count("Waiting") == 1


def test_a_notebook_that_holds_the_warehouse_is_named(small):
    held = small.root / "held"
    script = (
        "import duckdb, sys; kept = duckdb.connect(sys.argv[1]); open(sys.argv[2], 'w'); sys.stdin.read()"
    )
    with server(
        [sys.executable, "-c", script, small.study.warehouse, held], stdin=subprocess.PIPE
    ) as notebook:
        wait_until(held.exists)
        assert "such as a notebook" in small("run", fails=True) and f"PID {notebook.pid}" in small(
            "report", fails=True
        )
        notebook.communicate()
    assert "Up to date" in small("run")


def test_a_study_moved_to_a_path_with_spaces_and_accents_still_runs(small, through_dagster, tmp_path):
    small.root = small.root.rename(tmp_path / "Crédit #1 100% d'été")
    assert "Up to date" in small("run")
    small.edit("stress_disclosures", lambda rows: rows.assign(cet1_min_pct=3.0))
    assert "Stress test" in small("run")
    assert {path.name for path in tmp_path.iterdir()} == {small.root.name}
    small.root = small.root.rename(tmp_path / "why?")
    assert "question mark" in small("run", fails=True)
