"""Which files of `inputs/` belong to which table."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from stress_assets.errors import closest
from stress_assets.files.saving import naming
from stress_assets.files.scratch import scratch_folder
from stress_assets.tables import INPUTS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".parquet")
IMPORTED = ".imported"
"""The folder in which imports keep their records."""
_SETTLED_SECONDS = 3
"""Longer than the tick of any file system's clock, within which a change may leave no trace."""


def _is_visible(path: Path) -> bool:
    """A file that is neither hidden nor the lock file of Excel (`~$`) or LibreOffice (`.~lock`)."""
    return path.is_file() and not path.name.startswith((".", "~$"))


@lru_cache(maxsize=1024)
def _table_of(file_name: str) -> str | None:
    path = Path(file_name)
    name = path.stem.strip().lower().replace(" ", "_").replace("-", "_")
    return name if name in INPUTS and path.suffix.lower() in SUFFIXES else None


def _files(folder: Path, table: str | None) -> list[Path]:
    paths = folder.iterdir() if folder.is_dir() else []
    return sorted(path for path in paths if _table_of(path.name) == table and _is_visible(path))


def files_of(folder: Path, table: str) -> list[Path]:
    return _files(folder, table)


def strays(folder: Path) -> list[str]:
    """A sentence for each file that is not read."""
    notes = []
    for path in _files(folder, None):
        match = closest(path.stem, INPUTS)
        suffix = path.suffix if path.suffix.lower() in SUFFIXES else ".csv"
        notes.append(
            f"inputs/{path.name} is not read." + (f" Did you mean {match}{suffix}?" if match else "")
        )
    return notes


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


@lru_cache(maxsize=256)
def _digest_in_state(path: Path, *state: int) -> str:
    return file_digest(path)


def _current_digest(path: Path) -> str:
    """A run asks at every step. So a file that has been at rest is read again only once it is touched."""
    state = path.stat()
    # On Windows, no time of a file shows a change after which its old time was put back.
    if os.name == "nt" or time.time() - max(state.st_mtime, state.st_ctime) < _SETTLED_SECONDS:
        return file_digest(path)
    return _digest_in_state(path, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


@contextmanager
def private_copy(folder: Path, table: str, max_file_mb: int) -> Iterator[Path]:
    """A folder with the table's files as they are now, which nobody can save over while they are read."""
    paths = files_of(folder, table)
    if any(path.stat().st_size > max_file_mb * 1e6 for path in paths):
        # The reader refuses such a file unopened.
        yield folder
        return
    with scratch_folder() as copy:
        for path in paths:
            with naming(copy):
                shutil.copyfile(path, copy / path.name)
        yield copy


def files_digest(folder: Path, table: str, max_file_mb: int) -> str:
    """The table's files, each with its fingerprint. One past the size limit is not opened."""
    return ", ".join(
        f"{path.name} {'too large' if path.stat().st_size > max_file_mb * 1e6 else _current_digest(path)}"
        for path in files_of(folder, table)
    )
