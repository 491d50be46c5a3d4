"""Some quarters of a result on their way: shared out among the workers, then collected."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import ceil

from stress_assets.pipeline import tasks
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.recipes import REJECTED, Recipe
from stress_assets.pipeline.tasks import Frames, Part
from stress_assets.resources.compute import Workers
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Settings
from stress_assets.tables import TABLES
from stress_assets.text.quarters import runs

BATCH_ROWS = 400_000
"""The most upstream rows computed and published at once. It bounds the memory that a run takes."""
_SHARE_WITHOUT_LOOKBACK = 1 / 3
"""Large batches pay only where their quarters share the rows that they look back on. Others are smaller."""
MOST_QUARTERS = 18
"""In one task. Its quarters share the rows that are sent with it."""
_POLL_SECONDS = 0.005

Reader = Callable[[Recipe, Sequence[str]], Frames]
"""Gives at least the rows that these quarters of the recipe rest on."""


def read_sources(warehouse: Warehouse, recipe: Recipe, quarters: Sequence[str], settings: Settings) -> Frames:
    with warehouse.reading():
        frames = {
            name: warehouse.window(
                TABLES[name],
                recipe.window_start(name, quarters[0], settings),
                quarters[-1],
                recipe.columns.get(name),
            )
            for name in recipe.reads
        }
        return frames | ({REJECTED: warehouse.rejected(recipe.rejects)} if recipe.rejects else {})


def source_rows(recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> int:
    return sum(
        each.row_count**2 if name == recipe.pairs_of else each.row_count
        for name in (recipe.upstream if quarters else ())
        for each in freshness.ledger.with_rows(name, quarters[0], quarters[-1])
    )


def in_batches(recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Iterator[list[str]]:
    most_rows = BATCH_ROWS if recipe.lookback else BATCH_ROWS * _SHARE_WITHOUT_LOOKBACK
    batch: list[str] = []
    for quarter in quarters:
        if batch and source_rows(recipe, [batch[0], quarter], freshness) > most_rows:
            yield batch
            batch = []
        batch.append(quarter)
    if batch:
        yield batch


def _why_empty(recipe: Recipe, quarter: str, freshness: Freshness) -> str | None:
    if lacking := freshness.lacking(recipe, quarter):
        return f"cannot be computed without {lacking}"
    if recipe.over and not any(freshness.ledger.with_rows(name, quarter, quarter) for name in recipe.over):
        return f"no {' or '.join(recipe.over)} for the quarter"
    return None


def _groups(quarters: Sequence[str], size: int, *, in_a_row: bool) -> Iterator[Sequence[str]]:
    for run in runs(quarters) if in_a_row else [quarters]:
        yield from (run[first : first + size] for first in range(0, len(run), size))


class Computation:
    """It starts as it is made."""

    def __init__(
        self, recipe: Recipe, quarters: Sequence[str], read: Reader, freshness: Freshness, workers: Workers
    ) -> None:
        self.recipe, self.quarters, self._workers = recipe, list(quarters), workers
        self.sources = {quarter: freshness.sources(recipe, quarter) for quarter in quarters}
        self.reasons = {each: why for each in quarters if (why := _why_empty(recipe, each, freshness))}
        """Why a quarter has no rows, where that is known without computing it."""
        wanted, settings = [each for each in quarters if each not in self.reasons], freshness.study.settings
        upstream = read(recipe, wanted) if wanted else {}
        # A recipe's own tasks are shared out where there are too few quarters to go round, and where its
        # quarters share the work on their windows.
        shares_windows = recipe.together and bool(recipe.lookback)
        self._by_task = recipe.returns_tasks and (shares_windows or len(wanted) < workers.cores)
        if self._by_task:
            size = len(wanted) if recipe.together else 1
        else:
            size = min(ceil(len(wanted) / workers.cores), MOST_QUARTERS)
        self._started = []
        for group in _groups(wanted, size or 1, in_a_row=recipe.together):
            if self._by_task:
                work = tasks.call(recipe, upstream, group, settings)
            else:
                frames = tasks.windows(recipe, upstream, group, settings)
                work = [partial(tasks.compute, recipe, frames, group, settings)]
            self._started.append((group, [workers.start(task) for task in work]))

    def ends_within(self, seconds: float) -> bool:
        """Wait for the workers, but no longer than this."""
        deadline = time.monotonic() + seconds
        while not all(future.done() for _, futures in self._started for future in futures):
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_SECONDS)
        return True

    def parts(self) -> Iterator[Part]:
        """In the order of their quarters."""
        while self._started:
            group, futures = self._started.pop(0)
            results = [self._workers.finish(future) for future in futures]
            if self._by_task:
                yield tasks.as_part(self.recipe, [(group[0], rows) for rows in results], group)
            else:
                yield from results
