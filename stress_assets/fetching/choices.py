"""The flags of a fetch, written into the study's settings with the file's comments kept."""

import re
import shutil
from collections.abc import Mapping
from typing import Any

import tomlkit

from stress_assets.errors import StudyError
from stress_assets.fetching import clock
from stress_assets.fetching.publishers import configured
from stress_assets.fetching.visit import first_quarter
from stress_assets.files.saving import replacing
from stress_assets.settings import FetchSettings, parse_settings, settings_text
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.text.quarters import quarter_of


def _with_setting(text: str, section: str, key: str, value: object) -> str:
    """A key that is commented out, as `init` leaves it, is set in its place."""
    if key not in tomlkit.parse(text).get(section, {}):
        commented = rf"(?m)(^\[{section}\]\r?\n(?:(?!\[).*\n)*?)# {key} = [^\r\n]*"
        text = re.sub(commented, rf"\g<1>{key} = 0", text, count=1)
    document: Any = tomlkit.parse(text)
    document.setdefault(section, {})[key] = value
    return tomlkit.dumps(document)


def _checked(choices: Mapping[str, Any]) -> FetchSettings:
    return parse_settings(tomlkit.dumps({"fetch": choices}), "Nothing was fetched").fetch


def _changes(held: FetchSettings, choices: Mapping[str, Any]) -> dict[str, Any]:
    given = _checked(choices)
    changes: dict[str, Any] = {"since": first_quarter(held)}
    for key in choices:
        value = getattr(given, key)
        changes[key] = list(dict.fromkeys(getattr(held, key) + value)) if isinstance(value, list) else value
    return {key: value for key, value in changes.items() if value != getattr(held, key)}


def remember(study: Study, choices: Mapping[str, Any]) -> Study:
    """The study with these choices under `[fetch]`. A list joins the one that is there.

    `since` is always written, so that the study's start does not move with the calendar. A study that has
    never been fetched for or run also gets `roll_forward`, unless its settings speak of that.
    """
    path = study.root / SETTINGS_FILE
    before = text = settings_text(path)
    for key, value in _changes(study.settings.fetch, choices).items():
        text = _with_setting(text, "fetch", key, value)
    is_new = not study.warehouse.exists() and not study.downloads.exists()
    if is_new and "roll_forward" not in study.settings.stress.model_fields_set:
        text = _with_setting(text, "stress", "roll_forward", True)
    settings = parse_settings(text, SETTINGS_FILE)
    if not configured(settings.fetch):
        raise StudyError(
            "There is nothing to fetch. Give --ticker, --insured, --cert or --stress-test, or fill in "
            f"[fetch] in {SETTINGS_FILE}."
        )
    if first_quarter(settings.fetch) >= quarter_of(clock.now()):
        raise StudyError(f"since cannot be {settings.fetch.since}: that quarter has not ended.")
    if text != before:
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8", newline="")
            if path.exists():
                shutil.copymode(path, draft)
    return Study(study.root, settings)
