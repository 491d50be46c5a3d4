"""Writing an import's drafts: all of them, or none."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from stress_assets.inputs.folder import file_digest
from stress_assets.inputs.importing.drafts import Draft
from stress_assets.inputs.importing.quantities import Quantities

ORIGINALS = "originals"


def kept_as(path: Path) -> Path:
    return path.parent / ORIGINALS / f"{path.stem}-{file_digest(path)[:8]}{path.suffix}"


def save(folder: Path, drafts: Sequence[Draft | Quantities], originals: Sequence[Path]) -> None:
    """Write each draft as one CSV file, and keep a copy of the `originals`.

    Everything is written aside first, so that a full disk changes nothing, and then renamed into place. If a
    rename fails, as it does on Windows for a file that is open in Excel, the earlier ones are undone.
    """
    with tempfile.TemporaryDirectory(prefix=".import-", dir=folder) as name:
        staging, undo = Path(name), []
        for draft in drafts:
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
