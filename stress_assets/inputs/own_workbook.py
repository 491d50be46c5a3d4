"""A run reads `inputs/`, so an edit of the study's workbook counts only once it is imported."""

from pathlib import Path

from stress_assets.inputs.folder import IMPORTED, file_digest
from stress_assets.study import Study
from stress_assets.text.commands import command

FILE = "workbook.xlsx"


def is_own(study: Study, path: Path) -> bool:
    return path.resolve() == (study.root / FILE).resolve()


def _record(study: Study) -> Path:
    return study.inputs / IMPORTED / "workbook.digest"


def note_as_imported(study: Study) -> None:
    _record(study).parent.mkdir(exist_ok=True)
    _record(study).write_text(file_digest(study.root / FILE), encoding="ascii")


def unimported(study: Study) -> str | None:
    """A warning, if it has been saved since."""
    path, record = study.root / FILE, _record(study)
    if path.is_file() and record.is_file() and record.read_bytes() != file_digest(path).encode():
        remedy = command("import", study.root, path)
        return f"{FILE} has changed since it was last imported, and no result knows of that. First {remedy}."
    return None
