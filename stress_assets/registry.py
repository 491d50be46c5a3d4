"""What a study computes and reads with: the built-in parts, and those of the plug-ins that it turns on.

A plug-in is found only among the entry points of installed packages, so a study's files never run code.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models.section import Section
from stress_assets.models.stress_test.addon import Method
from stress_assets.models.stress_test.path_model import PathModel

GROUP = "bankstress.plugins"
_COMPUTING = EntryPoint("bankstress", "stress_assets.assets:BUILT_IN", GROUP)
_READING = EntryPoint("bankstress", "stress_assets.importing.sources:BUILT_IN", GROUP)
_SOURCE_FILES = (".py", ".yml", ".yaml", ".sql", ".csv", ".json", ".toml")


@dataclass(frozen=True)
class Plugin:
    """What an entry point offers."""

    tables: Sequence[Any] = ()
    """Functions under `quarterly_table`, each after those that it is computed from."""
    methods: Sequence[Method] = ()
    path_models: Sequence[PathModel] = ()
    readers: Mapping[str, Sequence[Callable[..., Any]]] = field(default_factory=dict)
    """By the name that --source takes."""


@cache
def _entry_point(name: str) -> EntryPoint:
    installed = {each.name: each for each in entry_points(group=GROUP)}
    if name not in installed:
        hint = did_you_mean(name, installed) if installed else "Install its package first."
        raise StudyError(f"No installed package has the plug-in '{name}'. {hint}")
    return installed[name]


@cache
def _load(entry: EntryPoint) -> Plugin:
    try:
        found = entry.load()
    except Exception as error:
        if entry in (_COMPUTING, _READING):
            raise
        raise StudyError(f"The plug-in '{entry.name}' cannot be loaded: {error!r}") from error
    if not isinstance(found, Plugin):
        raise StudyError(f"The plug-in '{entry.name}' must be a stress_assets.plugins.Plugin.")
    return found


@cache
def _digest(entry: EntryPoint) -> str:
    """Of the package or single module that the plug-in is part of."""
    _load(entry)
    top = sys.modules[entry.module.partition(".")[0]]
    folders = getattr(top, "__path__", ())
    paths = [path for folder in folders for path in Path(folder).rglob("*")] or [Path(str(top.__file__))]
    sources = (path.read_bytes() for path in sorted(paths) if path.suffix in _SOURCE_FILES)
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:16]


def _distinct(parts: list[Any]) -> list[Any]:
    names = [each.name for each in parts]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise StudyError(f"A plug-in uses the name '{twice}', which is taken.")
    return parts


class Plugins(Section):
    """As an asset's argument, it makes the asset stale whenever one of them changes."""

    names: tuple[str, ...] = ()

    def added(self) -> Iterator[Plugin]:
        return (_load(_entry_point(name)) for name in self.names)

    def _computing(self) -> list[Plugin]:
        return [_load(_COMPUTING), *self.added()]

    @property
    def recipes(self) -> list[Any]:
        """In an order in which each comes after those it is computed from."""
        return [recipe for each in self._computing() for recipe in each.tables]

    @property
    def methods(self) -> list[Method]:
        return _distinct([method for each in self._computing() for method in each.methods])

    @property
    def path_models(self) -> list[PathModel]:
        """A plug-in's come first, so they take the banks that they can."""
        return _distinct([model for each in (*self.added(), _load(_COMPUTING)) for model in each.path_models])

    @property
    def readers(self) -> dict[str, Sequence[Callable[..., Any]]]:
        """A plug-in's are asked first."""
        found: dict[str, Sequence[Callable[..., Any]]] = {}
        for each in (*self.added(), _load(_READING)):
            found |= {name: (*found.get(name, ()), *readers) for name, readers in each.readers.items()}
        return found

    @property
    def code(self) -> str:
        return " ".join(_digest(_entry_point(name)) for name in self.names)
