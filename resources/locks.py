"""File locks that let processes take turns on a study. The system frees one when its holder dies."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


def _queue(path: Path) -> Path:
    """The lock that the next in line holds while it waits."""
    return path.with_suffix(".queue")


@contextmanager
def turn(path: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Hold the lock at `path`, waiting for it if need be. A thread may take a lock that it holds."""
    with turn_if_free(path) as free, ExitStack() as held:
        if not free:
            on_wait()
            with FileLock(_queue(path)):
                held.enter_context(FileLock(path, is_singleton=True))
        yield


def is_awaited(path: Path) -> bool:
    """Whether somebody waits for a turn."""
    try:
        with FileLock(_queue(path), blocking=False):
            return False
    except Timeout:
        return True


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
