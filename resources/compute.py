"""Where pure functions run: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from stress_assets.resources.cluster import connect

Result = TypeVar("Result")
Task = Callable[[], Result]
_AHEAD = 4
"""Tasks taken ahead per core: enough to keep it busy, without all their arguments in memory."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_order(
    tasks: Iterable[Task[Result]],
    start: Callable[[Task[Result]], Any],
    finish: Callable[[Any], Result],
    cores: int,
) -> Iterator[Result]:
    running = deque[Any]()
    for task in tasks:
        running.append(start(task))
        if len(running) > _AHEAD * cores:
            yield finish(running.popleft())
    while running:
        yield finish(running.popleft())


@dataclass
class Compute:
    cores: int | None = None
    scheduler: str | None = None

    def check(self) -> None:
        """Fail now, and not at the first heavy stage, if the cluster cannot be used."""
        if self.scheduler:
            with connect(self.scheduler):
                pass

    def locally(self, tasks: Iterable[Task[Result]]) -> Iterator[Result]:
        """The tasks' results in order. Threads do, because the kernels and DuckDB free
        the interpreter's lock."""
        cores = self.cores or available_cores()
        pool = ThreadPoolExecutor(cores)
        try:
            # BLAS would spin on the cores that the tasks need, and add up in an order of its own.
            with threadpool_limits(1):
                yield from _in_order(tasks, pool.submit, lambda future: future.result(), cores)
        finally:
            pool.shutdown(cancel_futures=True)

    def anywhere(self, tasks: Iterable[Task[Result]]) -> Iterator[Result]:
        """The same, on the cluster if there is one."""
        if not self.scheduler:
            yield from self.locally(tasks)
            return
        with connect(self.scheduler) as cluster:
            yield from _in_order(tasks, cluster.start, cluster.finish, cluster.cores)
