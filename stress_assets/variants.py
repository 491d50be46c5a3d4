"""A study under other settings, in a folder of its own within the study's."""

import json
import re
import shutil
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from stress_assets.errors import StudyError
from stress_assets.files.saving import is_draft, replacing
from stress_assets.inputs.folder import file_digest
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import parse_settings, settings_text
from stress_assets.study import SETTINGS_FILE, VARIANTS, Study

_RECORD = ".variant.json"
"""The fingerprints of the inputs as they were copied."""


def parse_changes(assignments: Iterable[str]) -> dict[str, Any]:
    """From `KEY=VALUE`. A value is read as in the settings file, and needs no quotes."""
    changes = {}
    for assignment in assignments:
        key, equals, value = (each.strip() for each in assignment.partition("="))
        if not (key and equals and value):
            raise StudyError(f"'{assignment}' sets nothing. Write KEY=VALUE, as in stress.hurdle_pct=7.5.")
        try:
            changes[key] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            changes[key] = value
    return changes


def _changed_settings(study: Study, changes: Mapping[str, Any]) -> str:
    document = tomlkit.parse(settings_text(study.root / SETTINGS_FILE))
    for key, value in changes.items():
        *path, last = key.split(".")
        section: Any = document
        for name in path:
            if not isinstance(section := section.setdefault(name, {}), dict):
                raise StudyError(f"'{key}' is not a setting: {name} is a single value.")
        if value is None:
            section.pop(last, None)
        else:
            section[last] = value.item() if isinstance(value, np.generic) else value
    parse_settings(text := tomlkit.dumps(document), "The variant")
    return text


def _folder(study: Study, name: str) -> Path:
    folder = study.root / VARIANTS / name
    if not re.fullmatch(r"\w([\w .+=-]{0,78}\w)?", name) or folder.resolve() != folder:
        raise StudyError(
            f"A variant cannot be called {name!r}. Use letters, digits and dashes, as in higher-hurdle. "
            f"Its folder in {folder.parent} must be no link."
        )
    return folder


def _fingerprints(inputs: Path) -> dict[str, str]:
    return {
        path.name: file_digest(path)
        for path in sorted(inputs.glob("*"))
        if path.is_file() and not is_draft(path)
    }


def _copy_inputs(study: Study, folder: Path) -> None:
    """Copies, not links, so that nothing done to the variant can reach the study."""
    record, inputs = folder / _RECORD, folder / "inputs"
    present, wanted = _fingerprints(inputs), _fingerprints(study.inputs)
    copied = json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}
    if own := [
        name for name, digest in present.items() if digest not in (copied.get(name), wanted.get(name))
    ]:
        raise StudyError(
            f"{inputs / own[0]} has changes of its own. Choose another name, or delete that variant."
        )
    inputs.mkdir(parents=True, exist_ok=True)
    for leftover in filter(is_draft, [*folder.iterdir(), *inputs.iterdir()]):
        leftover.unlink()
    for name in present.keys() - wanted.keys():
        (inputs / name).unlink()
    for name in (name for name in wanted if present.get(name) != wanted[name]):
        with replacing(inputs / name) as draft:
            shutil.copyfile(study.inputs / name, draft)
    with replacing(record) as draft:
        draft.write_text(json.dumps(_fingerprints(inputs)), encoding="utf-8")


def prepare(study: Study, name: str, changes: Mapping[str, Any]) -> Study:
    """The variant, ready to run: the study's inputs, its settings with the changes, and its results to
    reuse."""
    if not changes:
        raise StudyError("A variant needs a setting to change, such as stress.hurdle_pct=7.5.")
    folder, settings = _folder(study, name), _changed_settings(study, changes)
    _copy_inputs(study, folder)
    with replacing(folder / SETTINGS_FILE) as draft:
        draft.write_text(settings, encoding="utf-8", newline="")
    variant = Study.open(folder)
    if study.warehouse.exists() and not variant.warehouse.exists():
        with Warehouse(study.warehouse) as warehouse, warehouse.reading():
            # The log comes first: without its database it is dropped.
            for path in sorted(study.root.glob(f"{study.warehouse.name}*"), reverse=True):
                with replacing(folder / path.name) as draft:
                    shutil.copyfile(path, draft)
    return variant
