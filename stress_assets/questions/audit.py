"""For an auditor: a study frozen into one file, and the check that its results follow from that file."""

import hashlib
import platform
import tomllib
import zipfile
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import tomlkit
from pydantic import BaseModel, ValidationError

from stress_assets import __version__
from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.inputs.folder import files_of
from stress_assets.orchestration import runner
from stress_assets.pipeline.freshness import code_fingerprint
from stress_assets.pipeline.publisher import Progress
from stress_assets.pipeline.standing import chosen_quarter, outdated
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.libraries import NUMERIC
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import settings_text
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.frames import WHOLE
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe

RECORD = "record.json"
_LEFT_OUT = {"fetch": ("contact", "urls", "hosts"), "compute": ("scheduler",)}
"""Settings that name a person or a machine, or may hold a key. No result depends on them."""
_LARGEST_BYTES = 20 * 10**9


class Record(BaseModel):
    frozen_at: datetime
    versions: dict[str, str]
    files: dict[str, str]
    """Each one's SHA-256."""
    results: dict[str, dict[str, str]]
    """The digest of each table's rows, by quarter."""


@dataclass(frozen=True)
class Verification:
    """A sentence for each table, file and version that differs from the record."""

    tables: list[str]
    files: list[str]
    versions: list[str]
    compared: int
    """The number of tables with rows."""

    @property
    def reproduced(self) -> bool:
        return not (self.tables or self.files)

    def __str__(self) -> str:
        verdict = (
            f"Reproduced: the files are as frozen, and all {self.compared} tables have the same rows."
            if self.reproduced
            else "Not reproduced."
        )
        return "\n".join([verdict, *self.files, *self.tables, *self.versions])


def _versions() -> dict[str, str]:
    own = {
        "bankstress": __version__,
        "bankstress's code": code_fingerprint(),
        "Python": platform.python_version(),
    }
    return own | {name: version(name) for name in (*NUMERIC, "dagster", "great_expectations")}


def _digests(ledger: Ledger) -> dict[str, dict[str, str]]:
    published = {
        name: [ledger.get(name, each) for each in (WHOLE, *ledger.quarters(name))] for name in TABLES
    }
    digests = {
        name: {each.quarter: each.digest for each in own if each and each.row_count}
        for name, own in published.items()
    }
    return {name: own for name, own in digests.items() if own}


def _without_addresses(settings: str) -> str:
    """It is written anew, since a comment may hold an address too."""
    document = tomllib.loads(settings)
    for section, keys in _LEFT_OUT.items():
        for key in keys:
            document.get(section, {}).pop(key, None)
    return tomlkit.dumps(document)


def freeze(study: Study, target: Path) -> None:
    if target.suffix.lower() != ".zip" or target.exists():
        raise StudyError(f"Name a .zip file that does not exist yet. {target} will not do.")
    paths = [path for name in INPUTS for path in files_of(study.inputs, name)]
    contents = {SETTINGS_FILE: _without_addresses(settings_text(study.root / SETTINGS_FILE)).encode()}
    contents |= {
        path.relative_to(study.root).as_posix(): path.read_bytes()
        for path in [*paths, *study.root.glob("downloads/manifest.*")]
    }
    with Warehouse(study.warehouse) as warehouse, warehouse.reading():
        ledger = warehouse.ledger()
    chosen_quarter(study, ledger, None)
    if stale := outdated(study, ledger):
        raise StudyError(
            "\n".join(
                [
                    f"Only a study that is up to date can be frozen. First: {command('run', study.root)}",
                    *stale,
                ]
            )
        )
    record = Record(
        frozen_at=datetime.now(UTC),
        versions=_versions(),
        files={name: hashlib.sha256(content).hexdigest() for name, content in contents.items()},
        results=_digests(ledger),
    )
    with replacing(target) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(RECORD, record.model_dump_json(indent=1))
        for name, content in contents.items():
            archive.writestr(name, content)


def _unpack(path: Path, folder: Path) -> tuple[Record, dict[str, str]]:
    """Writes only the settings and the inputs. Gives the record, and the SHA-256 of every other file."""
    (folder / "inputs").mkdir()
    found = {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > _LARGEST_BYTES:
                raise StudyError(f"{path} would unpack to over {_LARGEST_BYTES / 1e9:g} GB.")
            record = Record.model_validate_json(archive.read(RECORD))
            for name in (
                each.filename for each in archive.infolist() if not each.is_dir() and each.filename != RECORD
            ):
                content = archive.read(name)
                found[name] = hashlib.sha256(content).hexdigest()
                if name == SETTINGS_FILE:
                    (folder / name).write_text(_without_addresses(content.decode()), encoding="utf-8")
                elif (folder / name).resolve().parent == (folder / "inputs").resolve():
                    (folder / name).write_bytes(content)
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValidationError,
        UnicodeError,
        tomllib.TOMLDecodeError,
    ) as error:
        raise StudyError(
            f"{path} is damaged, or was not written by bankstress freeze: {str(error).splitlines()[0]}"
        ) from None
    return record, found


def _differing(frozen: dict[str, str], found: dict[str, str]) -> list[str]:
    return sorted(name for name in {*frozen, *found} if frozen.get(name) != found.get(name))


def _fate(name: str, frozen: dict[str, str], found: dict[str, str]) -> str:
    if name not in found:
        return "is missing"
    return "has changed" if name in frozen else "was added"


def verify(path: Path, progress: Progress | None = None) -> Verification:
    """Compute a frozen study again, in a temporary folder."""
    with TemporaryDirectory() as folder:
        record, files = _unpack(path, Path(folder))
        study, tables = Study.open(folder), []
        try:
            runner.run(study, None, list(TABLES), progress=progress)
        except StudyError as error:
            tables.append(f"The run failed: {error}")
        with Warehouse(study.warehouse) as warehouse, warehouse.reading():
            results = _digests(warehouse.ledger())
    # A later release may have more tables, which says nothing of the frozen ones.
    for name, digests in record.results.items():
        if quarters := set(_differing(digests, results.get(name, {}))):
            where = f" in {describe(quarters - {WHOLE})}" if quarters - {WHOLE} else ""
            tables.append(f"The table {name} differs{where}.")
    if not record.results:
        tables.append("The record lists no table.")
    versions = _versions()
    return Verification(
        tables,
        [f"The file {name} {_fate(name, record.files, files)}." for name in _differing(record.files, files)],
        [
            f"{name} was {record.versions.get(name, 'not recorded')}, and is "
            f"{versions.get(name, 'not used')} here."
            for name in _differing(record.versions, versions)
        ],
        len(record.results),
    )
