"""Worker processes on this machine. Most of a quarter's work is Python, which threads cannot share out."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import psutil
from threadpoolctl import threadpool_limits

from stress_assets.resources import forking

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NICENESS = 10
_WARNINGS = "PYTHONWARNINGS"


def _end_with(parent: psutil.Process) -> None:
    try:
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def _prepare(parent_id: int, collecting: tuple[int, int, int], niceness: int) -> None:
    """A worker leaves Ctrl-C to the run, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What a copy inherits is the run's: its connections, and the progress bar that stands in for the streams.
    gc.freeze()
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    gc.set_threshold(*collecting)
    os.environ.update(_ONE_THREAD)
    threadpool_limits(1)
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_end_with, args=[psutil.Process(parent_id)], daemon=True).start()


@contextmanager
def pool(workers: int, *, gives_way: bool = True) -> Iterator[Executor]:
    """Workers that end with the block, whatever they are doing. Unless the run waits for them task by task,
    they should give way to it, since all wait for the one writer.

    Unlike the standard library's, these workers do not run the user's script again when they start anew.
    """
    from loky import ProcessPoolExecutor

    # The pool starts a process that cleans up after a killed run, and would list what it removed.
    usual = os.environ.get(_WARNINGS)
    os.environ[_WARNINGS] = "ignore:resource_tracker"
    try:
        executor = ProcessPoolExecutor(
            workers,
            context=multiprocessing.get_context("fork") if forking.is_allowed() else None,
            initializer=_prepare,
            initargs=(os.getpid(), gc.get_threshold(), _NICENESS if gives_way else 0),
            env=_ONE_THREAD | forking.NO_RESTARTS,
        )
    finally:
        del os.environ[_WARNINGS]
        os.environ.update({} if usual is None else {_WARNINGS: usual})
    try:
        yield executor
    finally:
        executor.shutdown(kill_workers=True)
