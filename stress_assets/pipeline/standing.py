"""Whether the stored results are what the study's files and settings would give now."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from stress_assets.assets import RECIPES
from stress_assets.errors import StudyError
from stress_assets.pipeline.freshness import Freshness
from stress_assets.resources.ledger import Ledger
from stress_assets.study import Study
from stress_assets.tables import RESULTS
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed


def outdated(
    study: Study,
    ledger: Ledger,
    last: str = "9999Q4",
    first: str = "0000Q1",
    names: Collection[str] = RESULTS,
    only: Collection[str] | None = None,
) -> list[str]:
    """A line for each reason why these results, from `first` to `last`, are stale or missing.
    `only` narrows that to some quarters."""
    freshness = Freshness(study, ledger)
    causes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for recipe in RECIPES:
        if recipe.name not in RESULTS and (why := freshness.why_stale(recipe)):
            causes[why][recipe.name] = set()
    try:
        quarters = (
            [each for each in freshness.span.quarters if first <= each <= last] if freshness.span else []
        )
    except StudyError as error:
        return [str(error)]
    quarters = [each for each in quarters if only is None or each in only]
    results = [name for name in names if name in RESULTS]
    for name, stale in freshness.stale(RECIPES, freshness.needed(RECIPES, results, quarters)).items():
        for quarter, why in stale.items():
            causes[why][name].add(quarter)
    for name, obsolete in freshness.obsolete(RECIPES).items():
        if name in names:
            causes["no longer part of the study"][name] = set(obsolete)
    lines = []
    for why, tables in causes.items():
        when = describe(set().union(*tables.values()))
        lines.append(f"{listed(list(tables), 3)}{' for ' * bool(when)}{when}: {why}.")
    return lines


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


def chosen_quarter(study: Study, ledger: Ledger, quarter: str | None) -> str:
    """The quarter, if it has results, or by default the latest that has."""
    span = Freshness(study, ledger).span
    known = sorted(
        {each for name in RESULTS for each in ledger.quarters(name) if span and each >= span.first}
    )
    if not known:
        raise StudyError(f"{study.root} has no results yet. Compute them with {command('run', study.root)}.")
    if quarter and quarter not in known:
        raise StudyError(f"There are no results for {quarter}, but for {describe(known)}.")
    return quarter or known[-1]
