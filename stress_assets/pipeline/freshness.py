"""Which tables and quarters are stale, and why, from fingerprints of inputs, settings, code and libraries."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import stress_assets
from stress_assets import expectations, resources, sql
from stress_assets.inputs.as_of import last_public
from stress_assets.inputs.folder import file_digest, files_digest
from stress_assets.pipeline.recipes import Recipe
from stress_assets.pipeline.span import Span, find_span
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.libraries import numeric_libraries
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.declaration import lacking
from stress_assets.tables.frames import WHOLE
from stress_assets.text.quarters import from_ordinal, ordinal

Stale = dict[str, dict[str, str]]
"""Table → quarter → why it must be computed."""

NEW = "not computed yet"
_CAUSES = {
    "code": "bankstress changed",
    "libraries": "a numeric library changed",
    "settings": "settings changed",
    "files": "file changed",
    "warmup": "first_quarter changed",
    "lacking": "inputs came or went",
}


def fingerprint(parts: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


@cache
def code_fingerprint() -> str:
    """Covers everything that can change a stored number."""
    package = Path(stress_assets.__file__).parent
    folders = [package / name for name in ("assets", "inputs", "models", "pipeline", "tables")]
    folders += [sql.FOLDER, expectations.FOLDER, Path(resources.__file__).parent]
    paths = [
        path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".sql", ".yml")
    ]
    return fingerprint(map(file_digest, [*paths, package / "text" / "quarters.py", package / "settings.py"]))


@cache
def libraries_fingerprint() -> str:
    return fingerprint(numeric_libraries())


@dataclass(frozen=True)
class Freshness:
    """The warehouse's ledger at one moment, judged against the study as it is."""

    study: Study
    ledger: Ledger
    _settings_digests: dict[str, str] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def span(self) -> Span | None:
        return find_span(self.ledger.quarters, self.study.settings)

    @cached_property
    def available(self) -> dict[str, str]:
        return self.ledger.first_available()

    @cached_property
    def _available_by(self) -> Callable[[str], set[str]]:
        available = self.available
        return cache(lambda quarter: {name for name, first in available.items() if first <= quarter})

    def lacking(self, recipe: Recipe, quarter: str) -> str:
        """The inputs that the table needs and that the study has not had by this quarter."""
        return lacking(recipe.table.needs, self._available_by(quarter))

    def window(self, recipe: Recipe, upstream: str, quarters: Sequence[str]) -> list[str]:
        """The quarters of an upstream result that these quarters, in order, are computed from."""
        assert self.span
        reach, origin = recipe.reach(upstream, self.study.settings), ordinal(self.span.origin)
        covered: set[int] = set()
        for last in map(ordinal, quarters):
            first = last - reach if isinstance(reach, int) else ordinal(reach)
            covered.update(range(max(first, origin), last + 1))
        return [from_ordinal(each) for each in sorted(covered)]

    def _digest(self, recipe: Recipe, upstream: str, quarter: str) -> str:
        if quarter == WHOLE or not TABLES[upstream].quarterly:
            whole = self.ledger.get(upstream)
            if whole and upstream in recipe.after:
                # Rows that were rejected do not show in the digest, so any new publication counts.
                return fingerprint(whole.sources.values())
            return whole.digest if whole else ""
        start = recipe.window_start(upstream, quarter, self.study.settings)
        return self._window_digest(upstream, start, quarter)

    @cached_property
    def _window_digest(self) -> Callable[[str, str, str], str]:
        """Of a table from a first to a last quarter. Many results share a window."""
        ledger = self.ledger
        return cache(lambda *window: fingerprint(each.digest for each in ledger.with_rows(*window)))

    def _settings_digest(self, recipe: Recipe) -> str:
        if recipe.name not in self._settings_digests:
            sections = recipe.settings(self.study.settings)
            self._settings_digests[recipe.name] = fingerprint(each.model_dump_json() for each in sections)
        return self._settings_digests[recipe.name]

    def sources(self, recipe: Recipe, quarter: str = WHOLE) -> dict[str, str]:
        """Fingerprints of all that the table's quarter would be computed from now."""
        sources = {
            "code": code_fingerprint(),
            "libraries": libraries_fingerprint(),
            "settings": self._settings_digest(recipe),
        }
        if recipe.table.is_input:
            reading = self.study.settings.inputs
            cut_off = last_public(recipe.table, self.study.settings)
            sources["settings"] = fingerprint([sources["settings"], reading.model_dump_json(), cut_off])
            if recipe.table.money_names and (currency := self.study.settings.currency):
                sources["settings"] = fingerprint([sources["settings"], currency])
            sources["files"] = files_digest(self.study.inputs, recipe.name, reading.max_file_mb)
        elif quarter != WHOLE and self.span:
            sources |= {"warmup": str(quarter < self.span.first), "lacking": self.lacking(recipe, quarter)}
        return sources | {name: self._digest(recipe, name, quarter) for name in recipe.upstream}

    def why_stale(self, recipe: Recipe, quarter: str = WHOLE) -> str | None:
        """Why the quarter differs from what its stored sources would give, if it may."""
        published = self.ledger.get(recipe.name, quarter)
        if not published:
            return NEW
        changed = (
            name
            for name, value in self.sources(recipe, quarter).items()
            if published.sources.get(name) != value
        )
        return next((_CAUSES.get(name, f"{name} changed") for name in changed), None)

    def needed(
        self, recipes: Sequence[Recipe], targets: Iterable[str], quarters: Sequence[str]
    ) -> dict[str, list[str]]:
        """Per result, the quarters that the targets' quarters rest on. `recipes` has upstream ones first."""
        needed = {name: set(quarters) for name in targets}
        for recipe in reversed(recipes):
            for upstream in recipe.upstream:
                if upstream in RESULTS and needed.get(recipe.name):
                    needed.setdefault(upstream, set()).update(
                        self.window(recipe, upstream, sorted(needed[recipe.name]))
                    )
        return {recipe.name: sorted(needed[recipe.name]) for recipe in recipes if recipe.name in needed}

    def stale(self, recipes: Sequence[Recipe], needed: Mapping[str, Sequence[str]]) -> Stale:
        """The needed quarters that are stale, or rest on one that is."""
        stale: Stale = {}
        for recipe in recipes:
            for quarter in needed.get(recipe.name, ()):
                inherited = (
                    why
                    for name in recipe.upstream
                    for start in [recipe.window_start(name, quarter, self.study.settings)]
                    for each, why in stale.get(name, {}).items()
                    if start <= each <= quarter
                )
                if why := self.why_stale(recipe, quarter) or next(inherited, None):
                    stale.setdefault(recipe.name, {})[quarter] = why
        return stale

    def obsolete(self, recipes: Sequence[Recipe]) -> dict[str, list[str]]:
        """Per result, the stored quarters that a fresh run would not have."""
        results = [recipe for recipe in recipes if recipe.name in RESULTS]
        needed = self.needed(results, RESULTS, self.span.quarters) if self.span else {}
        extra = {
            name: sorted(set(self.ledger.quarters(name)) - set(needed.get(name, ()))) for name in RESULTS
        }
        return {name: quarters for name, quarters in extra.items() if quarters}
