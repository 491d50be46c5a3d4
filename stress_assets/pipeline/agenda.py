"""What a planned run has still to compute.

Dagster takes one asset at a time, and checking and writing it takes one core. So that the others are not
idle meanwhile, a table's computation starts as soon as all that it rests on is published. Its asset then
collects the rows, and nothing reaches the warehouse any other way.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from stress_assets.pipeline.computation import Computation
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.memo import Memo
from stress_assets.pipeline.reading import Reading
from stress_assets.pipeline.recipes import Recipe
from stress_assets.resources.warehouse import Batch


def _chain_lengths(recipes: Sequence[Recipe]) -> Counter[str]:
    """For each table, the most of these `recipes` that wait for it one behind the other."""
    lengths = Counter[str]()
    for recipe in reversed(recipes):
        for name in recipe.upstream:
            lengths[name] = max(lengths[name], lengths[recipe.name] + 1)
    return lengths


class Agenda:
    def __init__(self) -> None:
        self.force = False
        """Whether the run also computes what is up to date."""
        self.memo = Memo()
        """What the run has worked out about which quarters are stale."""
        self._waiting: dict[str, tuple[Recipe, list[str]]] = {}
        self._chains = Counter[str]()
        self._unfinished: set[str] = set()
        self._started: dict[str, tuple[Computation | Reading, int]] = {}

    def plan(self, recipes: Sequence[Recipe], stale: Mapping[str, Mapping[str, str]], *, force: bool) -> None:
        self.force = force
        planned = [each for each in recipes if each.name in stale]
        self._chains = _chain_lengths(planned)
        planned.sort(key=lambda each: -self._chains[each.name])
        self._waiting = {each.name: (each, sorted(stale[each.name])) for each in planned}
        self._unfinished, self._started = set(stale), {}

    def begin(self, table: str) -> None:
        self._waiting.pop(table, None)

    def finish(self, table: str) -> None:
        self._unfinished.discard(table)
        self._started.pop(table, None)

    def ready(self) -> Iterator[tuple[Recipe, list[str]]]:
        """The tables that could start now, with the quarters that were planned. Those at the head of the
        longest chains come first."""
        for recipe, quarters in list(self._waiting.values()):
            if self._unfinished.isdisjoint(recipe.upstream):
                yield recipe, quarters

    def place(self, table: str) -> tuple[bool, int]:
        """A key for sorting the tables whose turn could come: first those that need no waiting for."""
        computation, _ = self._started.get(table, (None, 0))
        must_wait = not computation.ends_within(0) if computation else table in self._waiting
        return must_wait, -self._chains[table]

    @property
    def is_ahead(self) -> bool:
        return bool(self._started)

    @property
    def rows_held(self) -> int:
        """The source rows of what has started and is not collected."""
        return sum(rows for _, rows in self._started.values())

    def hold(self, computation: Computation | Reading, rows: int) -> None:
        self.begin(computation.recipe.name)
        self._started[computation.recipe.name] = computation, rows

    def collect(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Computation | None:
        """The table's computation, if one has started for just these quarters and from today's sources."""
        computation, _ = self._started.pop(recipe.name, (None, 0))
        sources = {quarter: freshness.sources(recipe, quarter) for quarter in quarters}
        return (
            computation if isinstance(computation, Computation) and computation.sources == sources else None
        )

    def collect_input(self, recipe: Recipe, freshness: Freshness) -> Batch | None:
        """The input's rows, if they have been read ahead from today's files."""
        reading, _ = self._started.pop(recipe.name, (None, 0))
        return reading.batch(freshness) if isinstance(reading, Reading) else None
