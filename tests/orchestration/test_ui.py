"""Dagster's own processes, and its UI in a browser."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from http.client import HTTPConnection

import dagster as dg
import pytest
from dagster._core.remote_origin import (
    RegisteredCodeLocationOrigin,
    RemoteInstigatorOrigin,
    RemoteRepositoryOrigin,
)
from dagster._core.scheduler import instigation
from playwright.sync_api import expect

from stress_assets.demo import simulation
from stress_assets.orchestration.automation import AFTER_FILINGS
from stress_assets.resources.locks import turn
from stress_assets.resources.warehouse import Warehouse
from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.text.quarters import first_day, last_day, quarter_of, shift
from tests.browser import chromium_page, free_port, server, wait_until
from tests.driver import COMMAND, Driver, assert_same
from tests.orchestration.picture import revise_prices
from tests.shared_data import CHECKOUT

pytestmark = pytest.mark.slow
expect.set_options(timeout=90_000)

NODES = """query($results: [AssetKeyInput!]) {
    all: assetNodes {
        assetKey { path } staleStatus partitionKeys
        partitionStats { numFailed numMaterialized numPartitions }
        assetChecksOrError {
            ... on AssetChecks { checks { name executionForLatestMaterialization { status } } }
        }
    }
    results: assetNodes(assetKeys: $results) { assetKey { path } staleStatusByPartition }
}"""
QUARTERS = 'query { assetNodes(assetKeys: [{path: ["report"]}]) { partitionKeys } }'
WHAT_IF = """mutation($config: RunConfigData) { launchRun(executionParams: {
    selector: {repositoryLocationName: "bankstress", repositoryName: "__repository__", jobName: "what_if"}
    runConfigData: $config
}) { __typename } }"""
# Without a graphics card, the UI's spinners and its moving chart of a run would take a whole core.
STILL = """
    const still = new CSSStyleSheet();
    still.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important }");
    document.adoptedStyleSheets = [still];
    window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 200);
    window.cancelAnimationFrame = clearTimeout;
"""


def ask(port, query, **variables):
    request = json.dumps({"query": query, "variables": variables})
    with closing(HTTPConnection("127.0.0.1", port)) as ui:
        ui.request("POST", "/graphql", request, {"Content-Type": "application/json"})
        answer = json.load(ui.getresponse())
    assert "errors" not in answer, answer["errors"]
    return answer["data"]


def nodes(port):
    answer = ask(port, NODES, results=[{"path": [name]} for name in (*RESULTS, "report")])
    found = defaultdict(dict)
    for node in [*answer["all"], *answer["results"]]:
        found[node["assetKey"]["path"][0]] |= node
    return found


def last_partitions(port):
    """Of the report, or none while the definitions load."""
    return [each["partitionKeys"][-1] for each in ask(port, QUARTERS)["assetNodes"]]


def turn_to(page, path):
    """As one of the UI's own links does, without loading the application again."""
    page.evaluate("path => history.pushState({}, '', path)", path)
    page.evaluate("dispatchEvent(new PopStateEvent('popstate', {state: {}}))")


def not_green(port):
    """Whatever the UI would mark as failed, missing, unsynced or warned of."""
    shown, marks = nodes(port), set()
    if len(shown) != len(TABLES) + len(INPUTS) + 1:
        return {"loading"}
    for name, node in shown.items():
        for check in node["assetChecksOrError"]["checks"]:
            if (check["executionForLatestMaterialization"] or {}).get("status") != "SUCCEEDED":
                marks.add(f"{name} {check['name']}")
        if counts := node["partitionStats"]:
            due = 1 if name == "report" else counts["numPartitions"]
            if (
                counts["numFailed"]
                or counts["numMaterialized"] < due
                or "STALE" in node["staleStatusByPartition"]
            ):
                marks.add(f"{name} partitions")
        elif node["staleStatus"] != "FRESH":
            marks.add(f"{name} {node['staleStatus']}")
    return marks


def is_called_stale(history):
    key = dg.AssetCheckKey(dg.AssetKey("report"), "up_to_date")
    return not history.get_latest_asset_check_evaluation_record(key).evaluation.passed


@contextmanager
def ui(study, log):
    port = free_port()
    with (
        log.open("w") as out,
        server([*COMMAND, "ui", study.root, "--port", port], port, stdout=out, stderr=out),
    ):
        yield port
    assert "DEBUG" not in log.read_text() and "Traceback" not in log.read_text()


def test_the_ui_shows_an_edit_a_failure_and_the_way_back_to_green(small, tmp_path):
    def launched():
        return [run for run in history.get_runs() if run.run_id not in earlier]

    with small.history() as history, chromium_page() as page, ui(small, tmp_path / "ui.log") as port:
        address, earlier = f"http://127.0.0.1:{port}", {run.run_id for run in history.get_runs()}
        page.add_init_script(STILL)
        page.goto(f"{address}/runs")
        expect(page.get_by_text(min(earlier)[:8]).first).to_be_visible()
        turn_to(page, "/asset-groups")
        expect(page.get_by_text("solvency", exact=True).first).to_be_visible()
        page.goto("about:blank")
        assert not not_green(port)

        # A bad file shows within a minute, and then fails a run.
        good = small.path("market_data").read_text()
        small.edit("market_data", lambda rows: rows.assign(market_cap=1e6 * rows.market_cap))
        marks = {"market_data STALE", "distance_measures up_to_date", "report up_to_date"}
        # The history is asked far sooner than the UI.
        wait_until(lambda: is_called_stale(history) and marks <= not_green(port), 60)
        page.goto(f"{address}/assets/market_data")
        expect(page.get_by_text("Unsynced").first).to_be_visible()
        turn_to(page, "/locations/bankstress/jobs/stress_test")
        page.get_by_role("button", name="Materialize all").click(timeout=90_000)
        page.get_by_role("button", name="Latest").click()
        # While this lock is held the run cannot end, so the page has to learn of that by itself.
        with turn(Warehouse(small.study.warehouse).run_lock):
            page.get_by_role("button", name=re.compile("^Launch")).click()
            (run,) = wait_until(launched)
            turn_to(page, f"/runs/{run.run_id}")
            expect(page.get_by_text("Waiting for another run on this study.").first).to_be_visible()
        expect(page.get_by_text("Failure", exact=True).first).to_be_visible(timeout=240_000)
        expect(page.get_by_text("RUN_FAILURE").first).to_be_visible()
        assert {"market_data expectations", "funding_addons partitions"} <= not_green(port)

        # The check's own link leads to the one step that mends it all.
        small.write("market_data", good)
        revise_prices(small)
        page.goto(f"{address}/assets/report?view=checks")
        page.get_by_role("link", name="bring_up_to_date").first.click()
        page.get_by_role("button", name="Launch Run").click(timeout=90_000)
        expect(page.get_by_text("Success", exact=True).first).to_be_visible(timeout=240_000)
        expect(page.get_by_text("update_solvency").first).to_be_visible()
        assert not not_green(port)

        # A run of the command line can be repeated, and a variant links to its report.
        (inputs,) = (
            run
            for run in history.get_runs()
            if run.run_id in earlier and dg.AssetKey("banks") in run.asset_selection
        )
        page.goto(f"{address}/runs/{inputs.run_id}")
        page.get_by_role("button", name="Re-execute all").first.click()
        (again,) = wait_until(lambda: [run for run in launched() if run.parent_run_id and run.is_finished])
        assert again.is_success
        config = {"name": "higher", "settings": {"stress": {"hurdle_pct": 7}}}
        ask(port, WHAT_IF, config={"ops": {"run_variant": {"config": config}}})
        (variant,) = wait_until(
            lambda: [run for run in launched() if run.job_name == "what_if" and run.is_finished]
        )
        page.goto(f"{address}/runs/{variant.run_id}")
        link = page.locator("a[href$='variants/higher/2025Q4.html']").first.get_attribute("href")
        assert "variant higher" in page.request.get(link).text()

        turn_to(page, "/assets/report")
        latest, index = (
            page.get_by_role("link", name=name).first.get_attribute("href")
            for name in ("Open the latest report", "choose a quarter")
        )
        assert not page.locator("a[href^='file:']").count()
        page.goto(index)
        expect(page.get_by_role("link", name="The report for 2025Q4")).to_be_visible()
        page.goto(latest)
        expect(page.get_by_role("heading", name="Summary").first).to_be_visible()
        small.end_with("2025Q3")
        wait_until(lambda: last_partitions(port) == ["2025-07-01"])


def switch_on_before(history, moment):
    """The schedule as if it had been on since then, so that the daemon makes up for its last tick."""
    repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin("bankstress"), "__repository__")
    history.add_instigator_state(
        instigation.InstigatorState(
            RemoteInstigatorOrigin(repository, "quarterly"),
            instigation.InstigatorType.SCHEDULE,
            instigation.InstigatorStatus.RUNNING,
            instigation.ScheduleInstigatorData(AFTER_FILINGS, moment.timestamp()),
        )
    )


def test_the_daemon_fires_the_schedule_over_a_revised_quarter(tmp_path, monkeypatch):
    now = datetime.now(UTC)
    ticks = (
        datetime(year, month, 20, 6, tzinfo=UTC)
        for year in (now.year - 1, now.year)
        for month in (2, 5, 8, 11)
    )
    tick = max(each for each in ticks if each < now)
    closed = shift(quarter_of(tick), -1)
    monkeypatch.setattr(simulation, "LAST_QUARTER", closed)
    study, before = Driver.simulated(tmp_path / "study"), shift(closed, -1)
    study("run", "--quarters", f"{shift(closed, -5)}..{before}")
    old = study.tables(names=["daily_panel"])["daily_panel"]
    revise_prices(study, str(first_day(before)), str(last_day(before)))

    with study.history() as history:
        switch_on_before(history, tick.replace(day=1))
        with ui(study, tmp_path / "ui.log") as port:
            (run,) = wait_until(lambda: [each for each in history.get_runs() if each.is_finished], 300)
            assert run.is_success and run.tags["dagster/schedule_name"] == "quarterly"
            checks = history.all_logs(run.run_id, of_type=dg.DagsterEventType.ASSET_CHECK_EVALUATION)
            wait_until(lambda: not not_green(port), 60)
    passed = [each.dagster_event.step_key for each in checks if each.dagster_event.event_specific_data.passed]
    assert {"market_data", "distance_measures", "funding_addons", "report"} <= set(passed)
    assert len(passed) == len(checks)
    fresh = study.afresh(tmp_path / "fresh")
    assert_same(study.tables(), fresh.tables())
    assert not old.equals(study.tables(f"quarter <= '{before}'", ["daily_panel"])["daily_panel"])
    assert (study.root / "reports" / f"{closed}.html").exists()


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
