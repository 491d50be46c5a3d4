"""Errors that a user can mend, and that therefore print without a traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class StudyError(Exception):
    """Something is wrong with the study. The message names the cause and the remedy."""


class InputError(StudyError):
    """A file cannot be read as the table it stands for."""


class AmbiguousError(InputError):
    """A file can be read in several ways, and a setting under [inputs] must say which."""

    def __init__(self, cause: str, setting: str, choices: Sequence[str]) -> None:
        values = " or ".join(f'"{choice}"' for choice in choices)
        super().__init__(f"{cause} Set {setting} = {values} under [inputs] in bankstress.toml.")
        self.setting, self.choices = setting, choices


class StaleResultsWarning(UserWarning):
    """The rows that were read are not what the study's files and settings would give now."""


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` most resembles, if any is close."""
    return next(iter(get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)), None)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known name, or lists them all."""
    names = list(known)
    match = closest(word, names)
    return f"Did you mean '{match}'?" if match else f"Choose from: {', '.join(names)}."
