"""Where pure functions run: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Compute:
    cores: int | None = None

    def locally(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """The tasks' results in order. Threads do, because the kernels and DuckDB free the interpreter's
        lock. Only a few tasks are taken ahead, so that their arguments need not all be in memory."""
        cores = self.cores or available_cores()
        pool, running = ThreadPoolExecutor(cores), deque[Future[Result]]()
        try:
            for task in tasks:
                running.append(pool.submit(task))
                if len(running) > 4 * cores:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def anywhere(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        return self.locally(tasks)
