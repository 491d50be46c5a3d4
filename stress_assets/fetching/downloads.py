"""`downloads/`: every answer as it was received, and the manifest of where it came from and what took it."""

import hashlib
from datetime import datetime, timedelta
from pathlib import Path

from pydantic import BaseModel, ValidationError

from stress_assets.errors import StudyError
from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError
from stress_assets.files.saving import replacing

_RESUMED_WITHIN = timedelta(hours=12)
"""Less than a day, so that a daily schedule always asks afresh."""


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Answer(BaseModel, frozen=True):
    subject: str
    url: str
    time: datetime
    sha256: str
    file: str
    """Within `downloads/`."""


class Batch(BaseModel, frozen=True):
    """One source's answers that were imported together, and how."""

    source: str
    answers: list[Answer]
    empty: list[Answer] = []
    """Those without a row, which are not imported."""
    adds_banks: bool = True
    since: str | None = None

    def repeats(self, other: "Batch") -> bool:
        def essence(batch: Batch) -> object:
            return [(each.subject, each.file) for each in batch.answers + batch.empty], batch.adds_banks

        return essence(self) == essence(other)


class _Manifest(BaseModel):
    received: list[Answer] = []
    imported: list[Batch] = []
    unfinished: dict[str, list[Answer]] = {}
    """By source, the answers of a fetch that was cut short."""


class Downloads:
    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / "manifest.json"
        try:
            exists = self._path.exists()
            self._manifest = _Manifest.model_validate_json(self._path.read_bytes()) if exists else _Manifest()
        except ValidationError:
            raise StudyError(f"{self._path} is damaged. Move it away, and fetch everything anew.") from None

    def _save(self) -> None:
        with replacing(self._path) as draft:
            draft.write_text(self._manifest.model_dump_json(indent=1), encoding="utf-8")

    @property
    def batches(self) -> list[Batch]:
        """In the order in which they were imported."""
        return self._manifest.imported

    @property
    def arriving(self) -> Path:
        """Where an answer is written until it proves whole."""
        return self.folder / ".arriving"

    def path(self, answer: Answer) -> Path:
        return self.folder / answer.file

    def is_intact(self, answer: Answer) -> bool:
        return self.path(answer).is_file() and _sha256(self.path(answer)) == answer.sha256

    def require_intact(self, batch: Batch) -> None:
        for answer in batch.answers:
            if not self.is_intact(answer):
                raise FetchError(f"downloads/{answer.file} is missing, or is not what was received")

    def keep(self, source: str, subject: str, url: str, name: str) -> Answer:
        """File what has arrived. Its folder is named for its content, so no answer replaces another."""
        digest = _sha256(self.arriving)
        file = f"{source}/{digest[:12]}/{name}"
        answer = Answer(subject=subject, url=url, time=clock.now(), sha256=digest, file=file)
        self.path(answer).parent.mkdir(parents=True, exist_ok=True)
        self.arriving.replace(self.path(answer))
        self._manifest.received.append(answer)
        self._manifest.unfinished.setdefault(source, []).append(answer)
        self._save()
        return answer

    def resumed(self, source: str, subject: str, url: str) -> Answer | None:
        """The answer that an unfinished fetch has just had to the same request."""
        for answer in reversed(self._manifest.unfinished.get(source, [])):
            is_recent = clock.now() - answer.time < _RESUMED_WITHIN
            if (answer.subject, answer.url) == (subject, url) and is_recent and self.is_intact(answer):
                return answer
        return None

    def start_afresh(self, source: str) -> None:
        if self._manifest.unfinished.pop(source, None):
            self._save()

    def finish(self, batch: Batch, *, changed_inputs: bool) -> None:
        """Note an import, unless a rebuild would gain nothing by it."""
        last = next((each for each in reversed(self.batches) if each.source == batch.source), None)
        if changed_inputs or not (last and batch.repeats(last)):
            self.batches.append(batch)
        self._manifest.unfinished.pop(batch.source, None)
        self._save()
