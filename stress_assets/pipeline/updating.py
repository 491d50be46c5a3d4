"""Plan a run: first the inputs that changed, then the results that this makes stale."""

from collections.abc import Sequence
from dataclasses import dataclass

from stress_assets.inputs.folder import files_of
from stress_assets.pipeline.computation import source_rows
from stress_assets.pipeline.freshness import Freshness, Stale
from stress_assets.pipeline.publisher import Publisher
from stress_assets.tables import RESULTS
from stress_assets.tables.frames import WHOLE

MANY_RESULTS, MANY_ROWS, MANY_BYTES = 150, 300_000, 1_000_000
"""Worker processes pay from so many quarters of tables to compute, or rows that these rest on, if the input
files are this large."""
_HEADER_BYTES = 1_000


@dataclass(frozen=True)
class Request:
    """What a run is for. It computes these tables in these quarters, and all that they rest on."""

    targets: Sequence[str]
    quarters: Sequence[str] = ()
    force: bool = False
    """Whether it also computes what is up to date."""


def _start_workers_if_worthwhile(publisher: Publisher, *, early: bool) -> None:
    """Those that start `early` have the time to load the solvers."""
    inputs = publisher.study.inputs
    if sum(path.stat().st_size for path in inputs.glob("*") if path.is_file()) >= MANY_BYTES:
        has_prices = sum(path.stat().st_size for path in files_of(inputs, "market_data")) > _HEADER_BYTES
        publisher.compute.expect_much(with_solvers=early and has_prices)


def _is_much(stale: Stale, freshness: Freshness) -> bool:
    rows = (source_rows(each, sorted(stale.get(each.name, ())), freshness) for each in freshness.recipes)
    return sum(map(len, stale.values())) >= MANY_RESULTS or sum(rows) >= MANY_ROWS


def plan_inputs(publisher: Publisher, request: Request, *, before_everything: bool) -> Stale:
    """The requested inputs that are stale. If they come `before_everything`, the workers get ready while
    they are read."""
    freshness, stale = publisher.freshness(), Stale()
    wanted = freshness.ancestors(request.targets)
    for recipe in freshness.recipes:
        if recipe.name in wanted and recipe.name not in RESULTS:
            inherited = next((f"{name} changed" for name in recipe.upstream if name in stale), None)
            if why := "forced" if request.force else freshness.why_stale(recipe) or inherited:
                stale[recipe.name] = {WHOLE: why}
    if stale:
        publisher.compute.check()
        if before_everything:
            _start_workers_if_worthwhile(publisher, early=True)
        publisher.progress.planned(stale)
    return stale


def plan_results(publisher: Publisher, request: Request) -> Stale:
    """Remove what has left the study, and start on the stale quarters, which are returned."""
    freshness = publisher.freshness()
    with publisher.warehouse.keeping_open():
        for name in freshness.retired():
            publisher.warehouse.drop(name)
        for name, obsolete in freshness.obsolete().items():
            publisher.remove(name, obsolete)
    needed = freshness.needed(request.targets, request.quarters)
    if request.force:
        stale = {name: dict.fromkeys(quarters, "forced") for name, quarters in needed.items() if quarters}
    else:
        stale = freshness.stale(needed)
    if stale:
        publisher.warehouse.drop_retired_columns()
        publisher.compute.check()
        if _is_much(stale, freshness):
            _start_workers_if_worthwhile(publisher, early=False)
        publisher.progress.planned(stale)
        publisher.agenda.plan(freshness.recipes, stale, force=request.force)
        publisher.work_ahead()
    return stale
