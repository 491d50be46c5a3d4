"""Worker processes on this machine. Most of a quarter's work is Python, which threads cannot share out."""

import gc
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import psutil

from stress_assets.models.preparing import PREPARATIONS
from stress_assets.registry import Plugins
from stress_assets.resources.environment import environment

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
"""The pool would take a worker's libraries and one large task for a leak, and restart it with a warning."""
_NICENESS = 10
"""Workers give way to the run, since all wait for the one writer."""


def _end_with(parent: psutil.Process) -> None:
    try:
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def _prepare(parent_id: int, collecting: tuple[int, int, int]) -> None:
    """A worker leaves Ctrl-C to the run, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*collecting)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_end_with, args=[psutil.Process(parent_id)], daemon=True).start()


def _load_assets() -> None:
    assert Plugins().recipes


@contextmanager
def pool(workers: int, *, with_solvers: bool) -> Iterator[Executor]:
    """Workers that end with the block, whatever they are doing.

    Unlike the standard library's, these workers do not run the user's script again when they start.
    """
    from loky import ProcessPoolExecutor

    # The pool starts a process that cleans up after a killed run, and would list what it removed.
    with environment({"PYTHONWARNINGS": "ignore:resource_tracker"}):
        executor = ProcessPoolExecutor(
            workers,
            initializer=_prepare,
            initargs=(os.getpid(), gc.get_threshold()),
            env=_ONE_THREAD | _NO_RESTARTS,
        )
    try:
        for task in (*[_load_assets] * workers, *(PREPARATIONS if with_solvers else ())):
            executor.submit(task)
        yield executor
    finally:
        executor.shutdown(kill_workers=True)
