"""`bankstress ui`."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import yaml
from dagster import DagsterInstance

from stress_assets.errors import StudyError
from stress_assets.files.scratch import scratch_folder
from stress_assets.orchestration.internals import IN_BATCHES, LOCATION, interrupt_process, start_process
from stress_assets.orchestration.report_server import HOST, serving_reports
from stress_assets.orchestration.run_history import fail_abandoned_runs, open_instance, prepare_home
from stress_assets.pipeline.arrivals import last_touched
from stress_assets.report import ADDRESS_VARIABLE
from stress_assets.resources.locks import turn_if_free
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import STUDY_VARIABLE, Study

_LOCATION = {
    "module_name": "stress_assets.definitions",
    "attribute": "from_environment",
    "location_name": LOCATION,
}
_RELOAD = 'mutation { reloadRepositoryLocation(repositoryLocationName: "bankstress") { __typename } }'
_WATCH_SECONDS = 5


def _watch(study: Study, history: DagsterInstance, port: int, dagster: subprocess.Popen[bytes]) -> int:
    """Until Dagster ends, reload its definitions when the files change: the partitions follow the inputs."""
    loaded, _ = last_touched(study)
    while dagster.poll() is None:
        with suppress(subprocess.TimeoutExpired):
            dagster.wait(_WATCH_SECONDS)
        # The server may not be up yet, or a file may be in the middle of a save. The next round tries again.
        with suppress(OSError, http.client.HTTPException):
            with turn_if_free(Warehouse(study.warehouse).run_lock) as free:
                if free:
                    fail_abandoned_runs(history, with_turn=True)
            mark, saved = last_touched(study)
            if mark != loaded and abs(time.time() - saved) > _WATCH_SECONDS:
                with closing(http.client.HTTPConnection(HOST, port, timeout=120)) as server:
                    server.request(
                        "POST",
                        "/graphql",
                        json.dumps({"query": _RELOAD}),
                        {"Content-Type": "application/json"},
                    )
                    server.getresponse().read()
                loaded = mark
    return dagster.returncode


def _run_dagster(study: Study, history: DagsterInstance, port: int, reports: str, workspace: Path) -> int:
    """It works in a folder of its own, since it would import modules from the study's."""
    (workspace / "workspace.yaml").write_text(
        yaml.safe_dump({"load_from": [{"python_module": _LOCATION}]}), encoding="utf-8"
    )
    quiet = "ignore:Function `dev_command` is superseded"
    command = [
        sys.executable,
        "-W",
        quiet,
        "-m",
        "dagster",
        "dev",
        f"--host={HOST}",
        f"--port={port}",
        "--log-level=warning",
    ]
    environment = (
        os.environ
        | IN_BATCHES
        | {
            "DAGSTER_HOME": str(prepare_home(study)),
            STUDY_VARIABLE: str(study.root),
            ADDRESS_VARIABLE: reports,
        }
    )
    started: list[subprocess.Popen[bytes]] = []

    def interrupt(*_: object) -> None:
        if not started:
            raise KeyboardInterrupt
        interrupt_process(started[0])

    # Dagster shuts its processes down on an interrupt only, so every way of stopping becomes one. The
    # handlers come first: in a background job Dagster would otherwise inherit a deaf ear to interrupts.
    # On Windows an interrupt is Ctrl-Break, sent to a process group of its own.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), interrupt)
    with start_process(command, cwd=workspace, env=environment, start_new_session=True) as dagster:
        started.append(dagster)
        try:
            return _watch(study, history, port, dagster)
        finally:
            interrupt_process(dagster)


def serve(study: Study, port: int, say: Callable[[str], None]) -> int:
    """Run Dagster's web server and daemon until they are stopped. Returns their exit code."""
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        raise StudyError(f"Port {port} is in use. Choose another with --port.") from None
    with turn_if_free(study.dagster_home / "ui.lock") as alone:
        if not alone:
            raise StudyError(f"The UI is already running on {study.root}.")
        with (
            open_instance(study) as history,
            scratch_folder() as workspace,
            serving_reports(study.reports, study.heading) as reports,
        ):
            fail_abandoned_runs(history, with_turn=False)
            say(f"Starting Dagster for {study.title} at http://{HOST}:{port}. Stop it with Ctrl-C.")
            say(f"The reports are at {reports}")
            return _run_dagster(study, history, port, reports, workspace)
