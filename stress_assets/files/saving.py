"""Files that appear whole or not at all."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil


def is_draft(path: Path) -> bool:
    """Whether it is a file that `replacing` is writing, or that a killed process left."""
    return re.match(r"\.\d+-", path.name) is not None


def remove_leftovers(folder: Path, name: str | None = None) -> None:
    """The drafts of processes that no longer run: all in the folder, or those of one file's `name`."""
    for path in filter(is_draft, folder.glob(".*-*")):
        writer, _, target = path.name[1:].partition("-")
        if (
            name in (None, target)
            and path.is_file()
            and len(writer) < 10
            and not psutil.pid_exists(int(writer))
        ):
            path.unlink(missing_ok=True)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """The system's error for a full disk names no file, so this one is named."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = str(path)
        raise


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    remove_leftovers(path.parent, path.name)
    draft = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        with naming(path):
            yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
