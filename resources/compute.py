"""Where pure functions run: on threads or processes of this machine, or on a Dask cluster."""

import os
import pickle
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from stress_assets.errors import StudyError
from stress_assets.files.saving import naming
from stress_assets.files.scratch import scratch_folder
from stress_assets.resources.cluster import connect

Task = Callable[[], Any]
MOST_PROCESSES = 8
"""Unless `cores` asks for more. Each takes memory, and one writer cannot keep more of them busy."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(Protocol):
    cores: int
    apart: bool
    """Whether they work while this process does. Threads would only compete with it."""

    def start(self, task: Task) -> Any: ...

    def finish(self, future: Any) -> Any: ...


def _into_file(task: Task, folder: Path) -> Path:
    result, path = task(), folder / uuid.uuid4().hex
    with naming(path), path.open("wb") as file:
        pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)
    return path


@dataclass
class _Local:
    executor: Executor
    cores: int
    apart: bool
    outbox: Path | None = None
    """Where processes leave their results. One that was killed halfway through sending a result down the
    pool's pipe would leave the pool waiting for the rest for ever."""

    def start(self, task: Task) -> Future[Any]:
        with self._explained():
            return self.executor.submit(partial(_into_file, task, self.outbox) if self.outbox else task)

    def finish(self, future: Future[Any]) -> Any:
        with self._explained():
            result = future.result()
        if self.outbox:
            with (path := result).open("rb") as file:
                result = pickle.load(file)
            path.unlink()
        return result

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except BrokenExecutor:
            raise StudyError(
                "A worker process was killed, perhaps for lack of memory. Run again to finish. With "
                "`cores = 1` under [compute], the run stays in one process."
            ) from None


class Compute:
    def __init__(self, cores: int | None = None, scheduler: str | None = None) -> None:
        self.cores, self.scheduler = cores or min(available_cores(), MOST_PROCESSES), scheduler
        self._held: ExitStack | None = None
        self._until_dismissed = ExitStack()
        self._workers: Workers | None = None

    @contextmanager
    def session(self) -> Iterator[None]:
        """Workers start when they are first needed, and end with the outermost session."""
        if self._held:
            yield
            return
        try:
            with ExitStack() as self._held:
                yield
        finally:
            self._held = self._workers = None

    @property
    def workers(self) -> Workers:
        assert self._held is not None, "outside a session"
        if self._workers is None and self.scheduler:
            self._workers = self._held.enter_context(connect(self.scheduler))
        elif self._workers is None:
            # BLAS would spin on the cores that the tasks need, and add up in an order of its own.
            self._held.enter_context(threadpool_limits(1))
            threads = ThreadPoolExecutor(self.cores)
            self._held.callback(threads.shutdown, cancel_futures=True)
            self._workers = _Local(threads, self.cores, apart=False)
        return self._workers

    def check(self) -> None:
        """Fail now, and not at the first result, if the cluster cannot be used."""
        if self.scheduler:
            assert self.workers

    @property
    def is_apart(self) -> bool:
        return bool(self._workers and self._workers.apart)

    def expect_much(self, *, with_solvers: bool) -> None:
        """Compute in processes, which take seconds to get ready. Threads give the same results, and serve on
        a system that cannot start any."""
        from stress_assets.resources import processes

        assert self._held is not None, "outside a session"
        if not self._workers and not self.scheduler and self.cores > 1:
            until = self._held.enter_context(self._until_dismissed)
            with suppress(OSError, NotImplementedError):
                outbox = until.enter_context(scratch_folder())
                pool = until.enter_context(processes.pool(self.cores, with_solvers=with_solvers))
                self._workers = _Local(pool, self.cores, apart=True, outbox=outbox)

    def dismiss_processes(self) -> None:
        """End those that compute, which frees their memory for the rest of the session."""
        if isinstance(self._workers, _Local) and self._workers.apart:
            self._workers = None
            self._until_dismissed.close()
