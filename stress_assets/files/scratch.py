"""Temporary folders that outlive a killed command only until the next one needs a folder."""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_PREFIX = "bankstress-scratch-"


@contextmanager
def _removing(folder: Path) -> Iterator[None]:
    """Holds the folder's lock, which the system frees when its holder dies."""
    lock = folder.with_suffix(".lock")
    held = FileLock(lock, blocking=False)
    held.acquire()
    try:
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        held.release()
        with suppress(OSError):
            lock.unlink()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty one that only this user can read. Nothing is to be moved out of it."""
    home = Path(tempfile.gettempdir())
    for other in (path for path in home.glob(f"{_PREFIX}*") if path.is_dir()):
        with suppress(Timeout, OSError), _removing(other):
            pass
    folder = home / f"{_PREFIX}{uuid.uuid4().hex}"
    with _removing(folder):
        folder.mkdir(mode=0o700)
        yield folder
