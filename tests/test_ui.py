import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import dagster as dg
from playwright.sync_api import expect

from stress_assets.resources.locks import turn
from stress_assets.resources.warehouse import Warehouse
from tests.browser import chromium_page, free_port, server, wait_until
from tests.driver import COMMAND, assert_same
from tests.shared_data import CHECKOUT

expect.set_options(timeout=90_000)


def last_partition(port):
    query = '{ assetNodeOrError(assetKey: {path: ["report"]}) { ... on AssetNode { partitionKeys } } }'
    with closing(HTTPConnection("127.0.0.1", port)) as ui:
        ui.request("POST", "/graphql", json.dumps({"query": query}), {"Content-Type": "application/json"})
        return max(json.load(ui.getresponse())["data"]["assetNodeOrError"].get("partitionKeys", [""]))


def test_the_ui_shows_the_lineage_and_materialises_a_quarter(small):
    with small.history() as history:
        earlier = {run.run_id for run in history.get_runs()}
    port = free_port()
    with chromium_page() as page, server([*COMMAND, "ui", small.root, "--port", port], port):
        page.goto(f"http://127.0.0.1:{port}/runs")
        expect(page.get_by_text(min(earlier)[:8]).first).to_be_visible()
        page.goto(f"http://127.0.0.1:{port}/asset-groups")
        expect(page.get_by_text("solvency", exact=True).first).to_be_visible()
        page.goto(f"http://127.0.0.1:{port}/locations/bankstress/jobs/stress_test")
        page.get_by_role("button", name="Materialize all").click(timeout=90_000)
        page.get_by_role("button", name="Latest").click()

        with small.history() as history:

            def launched():
                return [run for run in history.get_runs() if run.run_id not in earlier]

            # While this lock is held the run cannot end, so the page has to learn of that by itself.
            with turn(Warehouse(small.study.warehouse).run_lock):
                page.get_by_role("button", name=re.compile("^Launch")).click()
                (run,) = wait_until(launched)
                page.goto(f"http://127.0.0.1:{port}/runs/{run.run_id}")
                expect(page.get_by_text("Waiting for another run on this study.").first).to_be_visible()
            expect(page.get_by_text("Success", exact=True).first).to_be_visible(timeout=240_000)
            expect(page.get_by_text("RUN_SUCCESS").first).to_be_visible()
            checks = history.all_logs(run.run_id, of_type=dg.DagsterEventType.ASSET_CHECK_EVALUATION)
        page.goto(f"http://127.0.0.1:{port}/assets/report")
        page.goto(page.get_by_role("link", name="Open the reports").first.get_attribute("href"))
        page.get_by_role("link", name="2025Q4.html").click()
        expect(page.get_by_role("heading", name="Findings")).to_be_visible()
        small.end_with("2025Q3")
        wait_until(lambda: last_partition(port) == "2025-07-01")
    passed = {each.dagster_event.step_key for each in checks if each.dagster_event.event_specific_data.passed}
    assert {"market_data", "distance_measures", "funding_addons"} <= passed
    assert len(passed) == len(checks)


def test_dagster_dev_loads_the_workspace(tmp_path):
    for name in ("workspace.yaml", "dagster.yaml"):
        shutil.copy(CHECKOUT / name, tmp_path)
    environment = {name: value for name, value in os.environ.items() if name != "DAGSTER_HOME"}
    port = free_port()
    command = [sys.executable, "-m", "dagster", "dev", "--host", "127.0.0.1", "--port", port]
    with chromium_page() as page, server(command, port, cwd=tmp_path, env=environment):
        page.goto(f"http://127.0.0.1:{port}/assets/distance_measures?view=partitions")
        expect(page.get_by_text("2025-10-01").first).to_be_visible()
    assert (tmp_path / "demo" / "inputs" / "banks.csv").exists()


def test_dagsters_own_commands_find_the_named_study_and_run_the_whole_of_it(small, tmp_path):
    fresh = small.copy(tmp_path / "fresh", results=False)
    environment = {name: value for name, value in os.environ.items() if name != "DAGSTER_HOME"}
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "dagster",
            "job",
            "execute",
            "-m",
            "stress_assets.definitions",
            "-j",
            "stress_test",
        ],
        cwd=tmp_path,
        env=environment | {"BANKSTRESS_STUDY": str(fresh.root)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr[-3000:]
    assert_same(fresh.tables(), small.tables())
    assert (fresh.root / "reports" / "2025Q4.html").exists()
