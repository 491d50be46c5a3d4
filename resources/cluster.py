"""A connection to a Dask cluster. Its workers get pure functions, and never see the study's files."""

import logging
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import stress_assets
from stress_assets.errors import StudyError
from stress_assets.inputs.folder import file_digest

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30
"""How long a cluster may be without a worker, as while one restarts."""


def _installed() -> list[str]:
    """What a worker must share with this machine to give the same numbers."""
    models = Path(stress_assets.__file__).parent / "models"
    libraries = [f"{name} {version(name)}" for name in ("numba", "numpy", "pandas", "scipy")]
    return [*libraries, *map(file_digest, sorted(models.rglob("*.py")))]


def _prepare_worker() -> list[str]:
    """Leave the worker's cores to its tasks, and say what it has installed."""
    threadpool_limits(1)
    return _installed()


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.cores = self._await_workers()
        found = client.run(_prepare_worker, on_error="return")
        # A worker that is lost while it is asked gets no work either.
        if unlike := [
            name for name, own in found.items() if own != _installed() and not isinstance(own, OSError)
        ]:
            raise StudyError(
                f"The Dask worker {unlike[0]} does not have this machine's bankstress, or its numba, NumPy, "
                "pandas and SciPy. Install the same versions on every worker."
            )

    def _await_workers(self) -> int:
        deadline = time.monotonic() + WORKERLESS_SECONDS
        while not (cores := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline:
                raise StudyError(
                    f"The Dask scheduler at {self._address} has no workers. Start some with `dask worker`."
                )
            time.sleep(0.2)
        return cores

    def start(self, task: Callable[[], Any]) -> Any:
        return self._client.submit(operator.call, task, pure=False)

    def finish(self, future: Any) -> Any:
        """The task's result. Dask gives a lost worker's tasks to the others, but would
        wait for ever for one."""
        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                self._await_workers()


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        raise StudyError("A scheduler needs Dask. Install bankstress with the extra `dask`.") from None
    from distributed.client import FutureCancelledError

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise StudyError(
            f"No Dask scheduler answers at {address} ({error}). Check --scheduler, or `scheduler` under "
            "[compute]."
        ) from None
    try:
        with client:
            yield Cluster(client, address)
    except (OSError, FutureCancelledError, distributed.KilledWorker) as error:
        raise StudyError(f"The Dask cluster at {address} failed: {error} Run again to finish.") from None
