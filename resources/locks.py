"""File locks that let processes take turns on a study. The system frees one when its holder dies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def turn(path: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Hold the lock at `path`, waiting for it if need be. A thread may take a lock that it holds."""
    with turn_if_free(path) as free:
        if not free:
            on_wait()
        with FileLock(path, is_singleton=True):
            yield


@contextmanager
def turn_if_free(path: Path) -> Iterator[bool]:
    """Hold the lock unless another process does, and say which."""
    path.parent.mkdir(exist_ok=True)
    lock = FileLock(path, is_singleton=True)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        yield False
        return
    try:
        yield True
    finally:
        lock.release()
