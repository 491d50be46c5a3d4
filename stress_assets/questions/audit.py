"""For an auditor: a study frozen into one file, and the check that its results follow from that file."""

import hashlib
import lzma
import platform
import shutil
import tomllib
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import tomlkit
from pydantic import BaseModel

from stress_assets import __version__, limits
from stress_assets.errors import StudyError
from stress_assets.files.saving import naming, replacing
from stress_assets.files.scratch import scratch_folder
from stress_assets.inputs.folder import files_of
from stress_assets.orchestration import runner
from stress_assets.pipeline.freshness import code_fingerprint
from stress_assets.pipeline.progress import Progress
from stress_assets.pipeline.standing import chosen_quarter, outdated
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.libraries import NUMERIC
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import parse_settings, settings_text
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.frames import WHOLE
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed

RECORD = "record.json"
_CODE = "bankstress's code"
_AFTER_THE_FIRST_RECORDS = {"outcome_paths", "bank_outcomes", "attention_list"}
"""The tables that were added after release 0.2, whose records do not say which tables it had."""
_LEFT_OUT = {"fetch": ("contact", "urls", "hosts"), "compute": ("scheduler",)}
"""Settings that name a person or a machine, or may hold a key. No result depends on them."""


class Record(BaseModel):
    frozen_at: datetime
    versions: dict[str, str]
    files: dict[str, str]
    """Each one's SHA-256."""
    results: dict[str, dict[str, str]]
    """The digest of each table's rows, by quarter."""
    tables: list[str] = []
    """All that the release had, with or without rows."""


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
        _CODE: code_fingerprint(),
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
    parse_settings(settings, SETTINGS_FILE)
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
        tables=list(TABLES),
    )
    with replacing(target) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(RECORD, record.model_dump_json(indent=1))
        for name, content in contents.items():
            archive.writestr(name, content)


def _require_within_limits(path: Path, members: list[zipfile.ZipInfo]) -> None:
    if any(each.flag_bits & 1 for each in members):
        raise StudyError(f"{path} is encrypted. Verify the file as bankstress freeze wrote it.")
    if len(members) > limits.FROZEN_MEMBERS:
        raise StudyError(f"{path} has {len(members):,} members, past the limit of {limits.FROZEN_MEMBERS:,}.")
    if sum(each.file_size for each in members) > limits.FROZEN_MB * 1e6:
        raise StudyError(f"{path} would unpack to over {limits.FROZEN_MB:,} MB.")
    for each in members:
        most_mb = limits.FILE_MB if each.filename.startswith("inputs/") else limits.FROZEN_NOTE_MB
        if each.file_size > most_mb * 1e6:
            raise StudyError(f"{each.filename} in {path} would unpack to over {most_mb:,} MB.")


def _unpack(path: Path, folder: Path) -> tuple[Record, dict[str, str]]:
    """Writes only the settings and the inputs. Gives the record, and the SHA-256 of every other file."""
    (folder / "inputs").mkdir()
    found = {}
    try:
        with zipfile.ZipFile(path) as archive:
            _require_within_limits(path, archive.infolist())
            record = Record.model_validate_json(archive.read(RECORD))
            for name in (
                each.filename for each in archive.infolist() if not each.is_dir() and each.filename != RECORD
            ):
                with archive.open(name) as member:
                    found[name] = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
                if name == SETTINGS_FILE:
                    (folder / name).write_text(
                        _without_addresses(archive.read(name).decode()), encoding="utf-8"
                    )
                elif (folder / name).resolve().parent == (folder / "inputs").resolve():
                    with (
                        naming(folder / name),
                        archive.open(name) as member,
                        (folder / name).open("wb") as file,
                    ):
                        shutil.copyfileobj(member, file)
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        NotImplementedError,
        KeyError,
        ValueError,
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


def _unlisted(record: Record, results: Collection[str]) -> list[str]:
    """The tables with rows that the record lacks, but for those that its release did not have."""
    known = set(record.tables) if record.tables else TABLES.keys() - _AFTER_THE_FIRST_RECORDS
    # The same code has the same tables, whatever the record says.
    known = set(TABLES) if record.versions.get(_CODE) == code_fingerprint() else known
    return [name for name in results if name in known and name not in record.results]


def verify(path: Path, progress: Progress | None = None) -> Verification:
    """Compute a frozen study again, in a temporary folder."""
    with scratch_folder() as folder:
        record, files = _unpack(path, folder)
        study, tables = Study.open(folder), []
        try:
            runner.run(study, None, [each.name for each in study.settings.in_use.recipes], progress=progress)
        except StudyError as error:
            tables.append(f"The run failed: {error}")
        with Warehouse(study.warehouse) as warehouse, warehouse.reading():
            results = _digests(warehouse.ledger())
    for name, digests in record.results.items():
        if quarters := set(_differing(digests, results.get(name, {}))):
            where = f" in {describe(quarters - {WHOLE})}" if quarters - {WHOLE} else ""
            tables.append(f"The table {name} differs{where}.")
    versions = _versions()
    if unlisted := _unlisted(record, results):
        tables.append(f"The record does not list {listed(unlisted)}, so nothing vouches for those rows.")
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
