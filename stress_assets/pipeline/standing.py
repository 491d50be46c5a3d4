"""Whether the stored results are what the study's files and settings would give now."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from stress_assets.errors import StudyError
from stress_assets.pipeline.freshness import Freshness, Stale
from stress_assets.pipeline.memo import Memo
from stress_assets.resources.ledger import Ledger
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed

_OBSOLETE = "no longer part of the study"


def stale_inputs(freshness: Freshness, names: Collection[str]) -> Stale:
    """Those of the named inputs, and of the quarantine, that differ from their files or their sources."""
    whole = (recipe for recipe in freshness.recipes if recipe.name in names and recipe.name not in RESULTS)
    return {recipe.name: {WHOLE: why} for recipe in whole if (why := freshness.why_stale(recipe))}


def in_words(*findings: Stale) -> list[str]:
    """A line for each cause, with its tables and quarters."""
    causes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for stale in findings:
        for name, quarters in stale.items():
            for quarter, why in quarters.items():
                causes[why][name].add(quarter)
    lines = []
    for why, tables in causes.items():
        names, quarters_hit = listed(list(tables), 3), set().union(*tables.values()) - {WHOLE}
        lines.append(f"{names} for {describe(quarters_hit)}: {why}." if quarters_hit else f"{names}: {why}.")
    return lines


def _obsolete(freshness: Freshness, names: Collection[str]) -> Stale:
    found = freshness.obsolete()
    return {name: dict.fromkeys(quarters, _OBSOLETE) for name, quarters in found.items() if name in names}


def outdated(
    study: Study,
    ledger: Ledger,
    last: str = "9999Q4",
    first: str = "0000Q1",
    names: Collection[str] = RESULTS,
    only: Collection[str] | None = None,
    *,
    memo: Memo | None = None,
) -> list[str]:
    """A line for each reason why these results, from `first` to `last`, are stale or missing.
    `only` narrows that to some quarters. A run has a `memo` that knows most of it."""
    freshness = Freshness(study, ledger, memo or Memo())
    try:
        covered = freshness.span.quarters if freshness.span else []
    except StudyError as error:
        return [str(error)]
    quarters = [each for each in covered if first <= each <= last and (only is None or each in only)]
    needed = freshness.needed([name for name in names if name in RESULTS], quarters)
    return in_words(stale_inputs(freshness, TABLES), freshness.stale(needed), _obsolete(freshness, names))


class Standing:
    """Where each of some tables stands, over all the study's quarters."""

    def __init__(self, freshness: Freshness, names: Collection[str] = TABLES) -> None:
        self._inputs = stale_inputs(freshness, freshness.ancestors(names))
        self._ancestors = freshness.ancestors
        results = [name for name in names if name in RESULTS]
        quarters = freshness.span.quarters if results and freshness.span else []
        self._results = freshness.stale(freshness.needed(results, quarters))
        self._obsolete = _obsolete(freshness, results) if results else {}

    def _inputs_behind(self, name: str) -> Stale:
        behind = self._ancestors([name])
        return {each: why for each, why in self._inputs.items() if each in behind}

    def reasons(self, name: str) -> list[str]:
        """Why the table may differ from what a fresh run would give. Empty if it is up to date."""
        own = ({name: found[name]} for found in (self._results, self._obsolete) if name in found)
        return in_words(self._inputs_behind(name), *own)

    def current(self, name: str, quarters: Sequence[str]) -> list[str]:
        """Those of the table's quarters that are up to date."""
        if self._inputs_behind(name):
            return []
        return [quarter for quarter in quarters if quarter not in self._results.get(name, ())]


def require_results(study: Study, ledger: Ledger, table: str, quarters: Sequence[str] | None) -> list[str]:
    """Those of the quarters, by default all, that a result holds. One that was never computed must not
    pass for one without rows."""
    if table not in RESULTS:
        return []
    span = Freshness(study, ledger).span
    stored = [each for each in ledger.quarters(table) if span and each >= span.first]
    if not stored:
        raise StudyError(f"{table} has not been computed yet. Run the study first.")
    if quarters and (absent := set(quarters) - set(stored)):
        raise StudyError(f"{table} has no results for {describe(absent)}, but for {describe(stored)}.")
    return list(quarters or stored)


def quarters_with_results(study: Study, ledger: Ledger) -> list[str]:
    span = Freshness(study, ledger).span
    return sorted({each for name in RESULTS for each in ledger.quarters(name) if span and each >= span.first})


def chosen_quarter(study: Study, ledger: Ledger, quarter: str | None) -> str:
    """The quarter, if it has results, or by default the latest that has."""
    known = quarters_with_results(study, ledger)
    if not known:
        raise StudyError(f"{study.root} has no results yet. Compute them with {command('run', study.root)}.")
    if quarter and quarter not in known:
        raise StudyError(f"There are no results for {quarter}, but for {describe(known)}.")
    return quarter or known[-1]
