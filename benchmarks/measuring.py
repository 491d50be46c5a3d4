"""What a command costs, with all the processes that it starts."""

import compileall
import os
import subprocess
import threading
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parents[1]
ATTEMPTS = range(int(os.environ.get("BANKSTRESS_ATTEMPTS", 2)))
"""At each work. The fastest counts."""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    own_seconds: float
    """The processor time of the first process, without its workers."""
    peak_mb: float
    silent_seconds: float
    """The longest wait for a line of output, through a pipe."""


def compile_checkout():
    """To bytecode, as pip does with an installed package."""
    for folder in ("stress_assets", "resources", "sql", "expectations"):
        compileall.compile_dir(ROOT / folder, quiet=1)


def _processor_seconds():
    times = os.times()
    return times.children_user + times.children_system


def _note_lines(output, moments):
    for _ in output:
        moments.append(time.perf_counter())


def measure(*command, **options):
    """Memory is the sum over the processes, each with its share of what they have in common."""
    start, before, own, peak, samples = time.perf_counter(), _processor_seconds(), 0.0, 0, 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE, **options) as process:
        moments = []
        reader = threading.Thread(target=_note_lines, args=[process.stdout, moments])
        reader.start()
        while process.poll() is None:
            with suppress(psutil.Error):
                own = sum(process.cpu_times()[:2])
                if samples % 25 == 0:
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_full_info().pss for each in family))
            samples += 1
            time.sleep(0.02)
        end = time.perf_counter()
        reader.join()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    silence = max(later - earlier for earlier, later in pairwise([start, *moments, end]))
    return Cost(end - start, _processor_seconds() - before, own, peak / 1e6, silence)


def fastest(runs):
    """Of names and costs, the least cost for each name."""
    costs = {}
    for name, cost in runs:
        costs[name] = min(cost, costs.get(name, cost))
    return costs
