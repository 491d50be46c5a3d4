"""A connection to a Dask cluster. Its workers get pure functions, and never see the study's files."""

import logging
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import stress_assets
from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.inputs.folder import file_digest
from stress_assets.resources.libraries import NUMERIC, numeric_libraries

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30
"""How long a cluster may be without a worker, as while one restarts."""


def _installed() -> list[str]:
    """What a worker must share with this machine to give the same numbers."""
    package = Path(stress_assets.__file__).parent
    code = [
        path for name in ("assets", "models", "pipeline", "tables") for path in (package / name).rglob("*.py")
    ]
    return [*numeric_libraries(), *sorted(map(file_digest, [*code, *sql.FOLDER.glob("*.sql")]))]


def _prepare_worker() -> list[str]:
    """Leave the worker's cores to its tasks, and say what it has installed."""
    threadpool_limits(1)
    return _installed()


@contextmanager
def _explained(address: str) -> Iterator[None]:
    from distributed import KilledWorker
    from distributed.client import ClosedClientError, FutureCancelledError

    try:
        yield
    except (OSError, ClosedClientError, FutureCancelledError, KilledWorker) as error:
        raise StudyError(f"The Dask cluster at {address} failed: {error} Run again to finish.") from None


class Cluster:
    apart = True

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.cores = self._await_workers()
        found = client.run(_prepare_worker, on_error="return")
        # A worker that is lost while it is asked gets no work either.
        if unlike := [
            name for name, own in found.items() if own != _installed() and not isinstance(own, OSError)
        ]:
            raise StudyError(
                f"The Dask worker {unlike[0]} does not have this machine's bankstress, or its "
                f"{', '.join(NUMERIC)}. Install the same versions on every worker."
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
        with _explained(self._address):
            return self._client.submit(operator.call, task, pure=False)

    def finish(self, future: Any) -> Any:
        """The task's result. Dask gives a lost worker's tasks to the others, but would
        wait for ever for one."""
        with _explained(self._address):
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
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise StudyError(
            f"No Dask scheduler answers at {address} ({error}). Check --scheduler, or `scheduler` under "
            "[compute]."
        ) from None
    with client:
        with _explained(address):
            cluster = Cluster(client, address)
        yield cluster
