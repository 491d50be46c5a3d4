"""Plan a run: first the inputs that changed, then the results that this makes stale.

The plan is carried out by whoever is handed in as `execute`, which is Dagster.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stress_assets.assets import RECIPES
from stress_assets.assets.preparing import PREPARATIONS, WITHOUT_PRICES
from stress_assets.inputs.folder import files_of
from stress_assets.pipeline.freshness import Stale
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.standing import ancestors
from stress_assets.resources import judging
from stress_assets.tables import RESULTS
from stress_assets.tables.frames import WHOLE

MANY_RESULTS, MANY_BYTES = 150, 1_000_000
"""Quarters of tables to compute, and the size of the input files, from which worker processes pay."""
AHEAD_BYTES = 100_000_000
"""Larger inputs are read each in its turn, so that only one is in memory at a time."""
_HEADER_BYTES = 1_000


@dataclass(frozen=True)
class Request:
    """What a run is for. It computes these tables in these quarters, and all that they rest on."""

    targets: Sequence[str]
    quarters: Sequence[str] = ()
    force: bool = False
    """Whether it also computes what is up to date."""


Execute = Callable[[Publisher, Stale, Request], None]
"""Brings the stale tables up to date through the publisher, each after its sources."""


def _input_bytes(publisher: Publisher) -> int:
    return sum(path.stat().st_size for path in publisher.study.inputs.rglob("*") if path.is_file())


def _start_workers_if_worthwhile(publisher: Publisher) -> None:
    inputs = publisher.study.inputs
    if _input_bytes(publisher) >= MANY_BYTES:
        has_prices = sum(path.stat().st_size for path in files_of(inputs, "market_data")) > _HEADER_BYTES
        # Great Expectations takes as long to import as Dagster, so it is imported beside it.
        if not judging.is_loaded():
            publisher.compute.start_helper(judging.load)
        publisher.compute.expect_much(PREPARATIONS if has_prices else WITHOUT_PRICES)


def load_inputs(
    publisher: Publisher, request: Request, execute: Execute, *, before_everything: bool
) -> Stale:
    """Read those of the requested inputs that are stale, and return them.

    If the inputs come `before_everything`, the workers get ready while they are read.
    """
    freshness, wanted, stale = publisher.freshness(), ancestors(request.targets), Stale()
    for recipe in RECIPES:
        if recipe.name in wanted and recipe.name not in RESULTS:
            inherited = next((f"{name} changed" for name in recipe.upstream if name in stale), None)
            if why := "forced" if request.force else freshness.why_stale(recipe) or inherited:
                stale[recipe.name] = {WHOLE: why}
    if stale:
        publisher.compute.check()
        if before_everything:
            _start_workers_if_worthwhile(publisher)
        publisher.progress.planned(stale)
        if publisher.compute.helper and _input_bytes(publisher) <= AHEAD_BYTES:
            publisher.agenda.plan(RECIPES, stale, force=request.force)
            publisher.work_ahead()
        execute(publisher, stale, request)
    return stale


def compute_results(publisher: Publisher, request: Request, execute: Execute) -> Stale:
    """Remove the quarters that have left the study, compute the stale ones, and return those."""
    freshness = publisher.freshness()
    with publisher.warehouse.keeping_open():
        for name, obsolete in freshness.obsolete(RECIPES).items():
            publisher.remove(name, obsolete)
    needed = freshness.needed(RECIPES, request.targets, request.quarters)
    if request.force:
        stale = {name: dict.fromkeys(quarters, "forced") for name, quarters in needed.items() if quarters}
    else:
        stale = freshness.stale(RECIPES, needed)
    if stale:
        publisher.compute.check()
        if sum(map(len, stale.values())) >= MANY_RESULTS:
            _start_workers_if_worthwhile(publisher)
        publisher.progress.planned(stale)
        publisher.agenda.plan(RECIPES, stale, force=request.force)
        with publisher.warehouse.reading():
            publisher.work_ahead()
        execute(publisher, stale, request)
    return stale
