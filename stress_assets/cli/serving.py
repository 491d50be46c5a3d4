"""`bankstress ui`."""

import os
import signal
import socket
import subprocess
import sys

import yaml

from stress_assets.cli.terminal import say
from stress_assets.errors import StudyError
from stress_assets.resources.run_history import prepare_home
from stress_assets.study import STUDY_VARIABLE, Study

HOST = "127.0.0.1"
_LOCATION = {
    "module_name": "stress_assets.definitions",
    "attribute": "from_environment",
    "location_name": "bankstress",
}


def serve(study: Study, port: int) -> int:
    """Run Dagster's web server and daemon until they are stopped. Returns their exit code."""
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        raise StudyError(f"Port {port} is in use. Choose another with --port.") from None
    home = prepare_home(study)
    (home / "workspace.yaml").write_text(
        yaml.safe_dump({"load_from": [{"python_module": _LOCATION}]}), encoding="utf-8"
    )
    command = [
        sys.executable,
        "-m",
        "dagster",
        "dev",
        "--host",
        HOST,
        "--port",
        str(port),
        "--log-level",
        "warning",
    ]
    environment = os.environ | {"DAGSTER_HOME": str(home), STUDY_VARIABLE: str(study.root)}
    say(f"Starting Dagster for {study.title} at http://{HOST}:{port}. Stop it with Ctrl-C.")
    started: list[subprocess.Popen[bytes]] = []

    def interrupt(*_: object) -> None:
        if not started:
            raise KeyboardInterrupt
        started[0].send_signal(signal.SIGINT)

    # Dagster shuts its processes down on an interrupt only, so every way of stopping becomes one. The
    # handlers come first: in a background job Dagster would otherwise inherit a deaf ear to interrupts.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), interrupt)
    with subprocess.Popen(command, cwd=home, env=environment, start_new_session=True) as dagster:
        started.append(dagster)
        return dagster.wait()
