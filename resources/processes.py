"""Worker processes on this machine. Most of a quarter's work is Python, which threads cannot share out."""

import gc
import os
import signal
import threading
import time
from concurrent.futures import Executor

import psutil
from loky import ProcessPoolExecutor

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
"""The pool would take a worker's libraries and one large task for a leak, and restart it with a warning."""
_NICENESS = 10
_WARNINGS = "PYTHONWARNINGS"


def _end_with(parent: psutil.Process) -> None:
    try:
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def _prepare(parent_id: int, collecting: tuple[int, int, int]) -> None:
    """A worker leaves Ctrl-C to the run, gives way to it, since all wait for the one writer, and does not
    outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*collecting)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_end_with, args=[psutil.Process(parent_id)], daemon=True).start()


def pool(workers: int) -> Executor:
    """Unlike the standard library's, these workers do not run the user's script again when they start."""
    # The pool starts a helper that cleans up after a killed run, and would list what it removed.
    usual = os.environ.get(_WARNINGS)
    os.environ[_WARNINGS] = "ignore:resource_tracker"
    try:
        return ProcessPoolExecutor(
            workers,
            initializer=_prepare,
            initargs=(os.getpid(), gc.get_threshold()),
            env=_ONE_THREAD | _NO_RESTARTS,
        )
    finally:
        del os.environ[_WARNINGS]
        os.environ.update({} if usual is None else {_WARNINGS: usual})
