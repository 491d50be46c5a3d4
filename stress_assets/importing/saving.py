"""Writing an import's drafts: all of them, or none."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from stress_assets.files.saving import naming
from stress_assets.inputs.folder import file_digest

ORIGINALS = "originals"


class Saved(Protocol):
    target: Path
    paths: list[Path]
    """The files that it replaces."""

    @property
    def changed(self) -> bool: ...

    def content(self) -> bytes: ...


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """The caller has the study's turn, so what is there was left by a killed command. It is an ordinary
    folder: on Windows, files from a temporary one would stay private to their owner."""
    for leftover in folder.glob(".import-*"):
        shutil.rmtree(leftover)
    (staging := folder / f".import-{os.getpid()}").mkdir()
    try:
        with naming(folder):
            yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def kept_as(path: Path) -> Path:
    return path.parent / ORIGINALS / f"{path.stem}-{file_digest(path)[:8]}{path.suffix}"


def save(folder: Path, drafts: Sequence[Saved], originals: Sequence[Path]) -> None:
    """Write each draft as one CSV file, and keep a copy of the `originals`.

    Everything is written aside first, so that a full disk changes nothing, and then renamed into place. If a
    rename fails, as it does on Windows for a file that is open in Excel, the earlier ones are undone.
    """
    with _staging(folder) as staging:
        undo = []
        for draft in drafts:
            draft.target.parent.mkdir(exist_ok=True)
            with (staging / draft.target.name).open("wb") as file:
                file.write(draft.content())
                file.flush()
                os.fsync(file.fileno())
            for path in draft.paths:
                shutil.copy2(path, staging / f"old-{path.name}")
        for path in originals:
            kept_as(path).parent.mkdir(exist_ok=True)
            shutil.copy2(path, kept_as(path))
        try:
            for draft in drafts:
                others = [
                    path
                    for path in draft.paths
                    if not (draft.target.exists() and path.samefile(draft.target))
                ]
                (staging / draft.target.name).replace(draft.target)
                undo.append(draft)
                for path in others:
                    path.unlink()
        except BaseException:
            for draft in undo:
                draft.target.unlink()
                for path in draft.paths:
                    (staging / f"old-{path.name}").replace(path)
            raise
