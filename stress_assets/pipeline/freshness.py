"""Which tables and quarters are stale, and why, from fingerprints of inputs, settings, code and libraries."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from pathlib import Path

import stress_assets
from stress_assets import expectations, resources, sql
from stress_assets.inputs.as_of import last_public
from stress_assets.inputs.folder import file_digest, files_digest
from stress_assets.pipeline.memo import Memo
from stress_assets.pipeline.recipes import REJECTED, Reach, Recipe
from stress_assets.pipeline.span import Span, find_span
from stress_assets.registry import Plugins
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.libraries import numeric_libraries
from stress_assets.study import Study
from stress_assets.tables import INPUTS, PLUGINS, RESULTS, TABLES
from stress_assets.tables.declaration import Need, lacking
from stress_assets.tables.frames import WHOLE
from stress_assets.text.quarters import from_ordinal, ordinal

Stale = dict[str, dict[str, str]]
"""Table → quarter → why it must be computed."""

NEW = "not computed yet"
_CAUSES = {
    "code": "bankstress changed",
    "libraries": "a numeric library changed",
    "plug-ins": "a plug-in changed",
    "settings": "settings changed",
    "files": "file changed",
    "quarantined": "the quarantine changed",
    "warmup": "first_quarter changed",
    "lacking": "inputs came or went",
}


def fingerprint(parts: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


def code_files() -> list[Path]:
    """All that can change a stored number."""
    package = Path(stress_assets.__file__).parent
    folders = [package / name for name in ("assets", "inputs", "models", "pipeline", "tables")]
    folders += [sql.FOLDER, expectations.FOLDER, Path(resources.__file__).parent]
    paths = [
        path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".sql", ".yml")
    ]
    return [*paths, package / "text" / "quarters.py", package / "settings.py"]


@cache
def code_fingerprint() -> str:
    return fingerprint(map(file_digest, code_files()))


@cache
def libraries_fingerprint() -> str:
    return fingerprint(numeric_libraries())


@lru_cache(maxsize=1024)
def _covered(quarters: tuple[str, ...], reach: Reach, origin: str) -> tuple[str, ...]:
    """By the windows of these quarters, none of which reaches before the origin."""
    covered: set[int] = set()
    for last in map(ordinal, quarters):
        first = last - reach if isinstance(reach, int) else ordinal(reach)
        covered.update(range(max(first, ordinal(origin)), last + 1))
    return tuple(from_ordinal(each) for each in sorted(covered))


@dataclass(frozen=True)
class Freshness:
    """The warehouse's ledger at one moment, judged against the study as it is."""

    study: Study
    ledger: Ledger
    memo: Memo = field(default_factory=Memo, repr=False)

    @cached_property
    def recipes(self) -> list[Recipe]:
        return self.study.settings.in_use.recipes

    @property
    def results(self) -> list[str]:
        return [recipe.name for recipe in self.recipes if recipe.name in RESULTS]

    def ancestors(self, names: Iterable[str]) -> set[str]:
        """These tables, and all that they rest on."""
        found = set(names)
        for recipe in reversed(self.recipes):
            if recipe.name in found:
                found.update(recipe.upstream)
        return found

    @cached_property
    def span(self) -> Span | None:
        return self.memo.answer(
            "span", self.ledger, INPUTS, lambda: find_span(self.ledger.quarters, self.study.settings)
        )

    @cached_property
    def available(self) -> dict[str, str]:
        return self.memo.answer("available", self.ledger, INPUTS, self.ledger.first_available)

    @cached_property
    def _lacking(self) -> Callable[[tuple[Need, ...], str], str]:
        available = self.available
        by_quarter = cache(lambda quarter: {name for name, first in available.items() if first <= quarter})
        of_needs = cache(lambda needs, quarter: lacking(needs, by_quarter(quarter)))
        return self.memo.answer("lacking", self.ledger, INPUTS, lambda: of_needs)

    def lacking(self, recipe: Recipe, quarter: str) -> str:
        """The inputs that the table needs and that the study has not had by this quarter."""
        return self._lacking(recipe.table.needs, quarter)

    def window(self, recipe: Recipe, upstream: str, quarters: Sequence[str]) -> list[str]:
        """The quarters of an upstream result that these quarters, in order, are computed from."""
        assert self.span
        return list(_covered(tuple(quarters), recipe.reach(upstream, self.study.settings), self.span.origin))

    def _digest(self, recipe: Recipe, upstream: str, quarter: str) -> str:
        if quarter == WHOLE or not TABLES[upstream].quarterly:
            whole = self.ledger.get(upstream)
            return whole.digest if whole else ""
        start = recipe.window_start(upstream, quarter, self.study.settings)
        return self.memo.answer(
            (upstream, start, quarter),
            self.ledger,
            [upstream],
            lambda: fingerprint(each.digest for each in self.ledger.with_rows(upstream, start, quarter)),
        )

    def _settings_digest(self, recipe: Recipe) -> str:
        def digest() -> str:
            return fingerprint(each.model_dump_json() for each in recipe.settings(self.study.settings))

        return self.memo.answer(("settings", recipe.name), self.ledger, [], digest)

    def sources(self, recipe: Recipe, quarter: str = WHOLE) -> dict[str, str]:
        """Fingerprints of all that the table's quarter would be computed from now."""
        sources = {
            "code": code_fingerprint(),
            "libraries": libraries_fingerprint(),
            "settings": self._settings_digest(recipe),
        }
        if recipe.table.stage == PLUGINS or Plugins in recipe.arguments.section_classes:
            sources["plug-ins"] = self.study.settings.in_use.code
        if recipe.rejects:
            inputs = filter(None, map(self.ledger.get, recipe.rejects))
            sources["quarantined"] = fingerprint(each.sources.get(REJECTED) for each in inputs)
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
        if recipe.name not in RESULTS:
            return self._judge(recipe, quarter)
        return self._reasons(recipe, [quarter])[quarter]

    def to_compute(self, recipe: Recipe, quarters: Sequence[str], forced: Collection[str]) -> list[str]:
        return [quarter for quarter in quarters if quarter in forced or self.why_stale(recipe, quarter)]

    def _reasons(self, recipe: Recipe, quarters: Sequence[str]) -> Mapping[str, str | None]:
        """`why_stale` for at least these quarters of a result. Unlike an input, it rests on no file."""
        tables = (recipe.name, *recipe.upstream, *INPUTS)
        known: dict[str, str | None] = self.memo.answer(("stale", recipe.name), self.ledger, tables, dict)
        known.update({quarter: self._judge(recipe, quarter) for quarter in quarters if quarter not in known})
        return known

    def _judge(self, recipe: Recipe, quarter: str) -> str | None:
        published = self.ledger.get(recipe.name, quarter)
        if not published:
            return NEW
        changed = (
            name
            for name, value in self.sources(recipe, quarter).items()
            if published.sources.get(name) != value
        )
        return next((_CAUSES.get(name, f"{name} changed") for name in changed), None)

    def needed(self, targets: Iterable[str], quarters: Sequence[str]) -> dict[str, list[str]]:
        """Per result, the quarters that the targets' quarters rest on."""
        needed = {name: set(quarters) for name in targets}
        for recipe in reversed(self.recipes):
            for upstream in recipe.upstream:
                if upstream in RESULTS and needed.get(recipe.name):
                    needed.setdefault(upstream, set()).update(
                        self.window(recipe, upstream, sorted(needed[recipe.name]))
                    )
        return {recipe.name: sorted(needed[recipe.name]) for recipe in self.recipes if recipe.name in needed}

    def _inherited(self, recipe: Recipe, quarter: str, sources: Stale) -> str | None:
        """Why the first stale quarter within the quarter's windows is stale."""
        for name, reasons in sources.items():
            start = recipe.window_start(name, quarter, self.study.settings)
            if why := next((why for each, why in reasons.items() if start <= each <= quarter), None):
                return why
        return None

    def stale(self, needed: Mapping[str, Sequence[str]]) -> Stale:
        """The needed quarters that are stale, or rest on one that is."""
        stale: Stale = {}
        for recipe in self.recipes:
            quarters = needed.get(recipe.name, ())
            own, behind = self._reasons(recipe, quarters), [name for name in recipe.upstream if name in stale]
            for quarter in quarters:
                why = own[quarter]
                if behind and not why:
                    why = self._inherited(recipe, quarter, {name: stale[name] for name in behind})
                if why:
                    stale.setdefault(recipe.name, {})[quarter] = why
        return stale

    def obsolete(self) -> dict[str, list[str]]:
        """Per result, the stored quarters that a fresh run would not have."""
        covered = self.span.quarters if self.span else []
        needed = self.memo.answer("needed", self.ledger, INPUTS, lambda: self.needed(self.results, covered))
        extra = {name: set(self.ledger.quarters(name)) - set(needed[name]) for name in self.results}
        return {name: sorted(quarters) for name, quarters in extra.items() if quarters}

    def retired(self) -> list[str]:
        """The stored tables of an earlier release, or of a plug-in that is no longer turned on."""
        return sorted(set(self.ledger.tables) - {recipe.name for recipe in self.recipes})
