"""What a command costs, with all the processes that it starts, and release 0.1 to hold that against."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "ab40e77"


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    own_seconds: float
    """The processor time of the first process, without its workers."""
    peak_mb: float


def first_release():
    """Its command, installed from this repository's history into an environment of its own."""
    folder = ROOT / "build" / "first-release"
    command = folder / "bin" / "bankstress"
    if not command.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            install = [folder / "bin" / "pip", "install", "--quiet", "--constraint", "constraints.txt", "."]
            subprocess.run(install, cwd=source, check=True)
    return [command]


def compile_checkout():
    """To bytecode, as pip does with the release."""
    for folder in ("stress_assets", "resources", "sql", "expectations"):
        compileall.compile_dir(ROOT / folder, quiet=1)


def _processor_seconds():
    times = os.times()
    return times.children_user + times.children_system


def measure(*command, **options):
    """Memory is the sum over the processes, each with its share of what they have in common."""
    start, before, own, peak, samples = time.perf_counter(), _processor_seconds(), 0.0, 0, 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                own = sum(process.cpu_times()[:2])
                if samples % 25 == 0:
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_full_info().pss for each in family))
            samples += 1
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, _processor_seconds() - before, own, peak / 1e6)
