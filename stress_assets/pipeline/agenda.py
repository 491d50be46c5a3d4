"""What a planned run has still to compute.

Dagster takes one asset at a time, and checking and writing it takes one core. So that the others are not
idle meanwhile, a table's computation starts as soon as all that it rests on is published. Its asset then
collects the rows, and nothing reaches the warehouse any other way.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress

from stress_assets.errors import StudyError
from stress_assets.pipeline.computation import Computation, in_batches, source_rows
from stress_assets.pipeline.freshness import Freshness, Stale
from stress_assets.pipeline.recipes import Recipe

AHEAD_ROWS = 800_000
"""The most upstream rows of all the tables that are computed before their turn."""

Start = Callable[[Recipe, Sequence[str]], Computation]


def _chain_lengths(recipes: Sequence[Recipe]) -> Counter[str]:
    """For each table, the most of these `recipes` that wait for it one behind the other."""
    lengths = Counter[str]()
    for recipe in reversed(recipes):
        for name in recipe.upstream:
            lengths[name] = max(lengths[name], lengths[recipe.name] + 1)
    return lengths


class Agenda:
    def __init__(self) -> None:
        self.plan([], {}, force=False)

    def plan(self, recipes: Sequence[Recipe], stale: Stale, *, force: bool) -> None:
        """Tables at the head of the longest chains start first."""
        planned = [each for each in recipes if each.name in stale]
        chains = _chain_lengths(planned)
        planned.sort(key=lambda each: -chains[each.name])
        self._waiting = {each.name: (each, sorted(stale[each.name])) for each in planned}
        self._force, self._unfinished = force, set(stale)
        self._started: dict[str, tuple[Computation, int]] = {}

    def finish(self, table: str) -> None:
        self._unfinished.discard(table)
        self._waiting.pop(table, None)
        self._started.pop(table, None)

    def work_ahead(self, freshness: Freshness, start: Start) -> None:
        """Start the first batch of each table whose sources are ready, as far as memory allows."""
        for recipe, quarters in list(self._waiting.values()):
            if not self._unfinished.isdisjoint(recipe.upstream):
                continue
            stale = freshness.to_compute(recipe, quarters, quarters if self._force else ())
            batch = next(in_batches(recipe, stale, freshness), [])
            rows = source_rows(recipe, batch, freshness)
            if rows + sum(held for _, held in self._started.values()) <= AHEAD_ROWS:
                del self._waiting[recipe.name]
                # It fails again in its own turn, where the failure belongs.
                with suppress(StudyError):
                    self._started[recipe.name] = start(recipe, batch), rows

    def collect(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Computation | None:
        """The table's computation, if one has started for just these quarters and from today's sources."""
        computation, _ = self._started.pop(recipe.name, (None, 0))
        sources = {quarter: freshness.sources(recipe, quarter) for quarter in quarters}
        return computation if computation and computation.sources == sources else None
