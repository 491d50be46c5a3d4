"""Which files of `inputs/` belong to which table."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from stress_assets.errors import closest
from stress_assets.tables import INPUTS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".parquet")


def _visible(folder: Path) -> list[Path]:
    """The files, without hidden ones and the lock files of Excel (`~$`) and LibreOffice (`.~lock`)."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if path.is_file() and not path.name.startswith((".", "~$"))]


def _table_of(path: Path) -> str | None:
    name = path.stem.strip().lower().replace(" ", "_").replace("-", "_")
    return name if name in INPUTS and path.suffix.lower() in SUFFIXES else None


def files_of(folder: Path, table: str) -> list[Path]:
    return [path for path in _visible(folder) if _table_of(path) == table]


def strays(folder: Path) -> list[str]:
    """A sentence for each file that is not read."""
    notes = []
    for path in _visible(folder):
        if not _table_of(path):
            match = closest(path.stem, INPUTS)
            suffix = path.suffix if path.suffix.lower() in SUFFIXES else ".csv"
            notes.append(
                f"inputs/{path.name} is not read." + (f" Did you mean {match}{suffix}?" if match else "")
            )
    return notes


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


@contextmanager
def private_copy(folder: Path, table: str, max_file_mb: int) -> Iterator[Path]:
    """A folder with the table's files as they are now, which nobody can save over while they are read."""
    paths = files_of(folder, table)
    if any(path.stat().st_size > max_file_mb * 1e6 for path in paths):
        # The reader refuses such a file unopened.
        yield folder
        return
    with TemporaryDirectory(prefix="bankstress-") as copy:
        for path in paths:
            shutil.copyfile(path, Path(copy, path.name))
        yield Path(copy)


def files_digest(folder: Path, table: str, max_file_mb: int) -> str:
    """The table's files, each with its fingerprint. One past the size limit is not opened."""
    return ", ".join(
        f"{path.name} {'too large' if path.stat().st_size > max_file_mb * 1e6 else file_digest(path)}"
        for path in files_of(folder, table)
    )
