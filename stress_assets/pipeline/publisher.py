"""The one path by which rows reach the warehouse: read, compute, validate, publish."""

import time
from collections import deque
from collections.abc import Collection, Sequence
from functools import partial

from stress_assets.errors import StudyError
from stress_assets.pipeline.agenda import Agenda
from stress_assets.pipeline.batches import input_batch, result_batch, whole_batch
from stress_assets.pipeline.computation import Computation, in_batches, read_sources
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.memo import Memo
from stress_assets.pipeline.progress import Progress, Unheard
from stress_assets.pipeline.recipes import Recipe
from stress_assets.pipeline.tasks import Frames
from stress_assets.resources import judging
from stress_assets.resources.compute import Compute
from stress_assets.resources.warehouse import Batch, Warehouse
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE, empty
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe

_HELD_SECONDS = 2.0
"""How long the warehouse stays open while a batch is computed, for programs that cannot queue for it."""
_LOOK_SECONDS = 0.1
"""How often a waiting run looks for a reader in the queue."""


class Publisher:
    def __init__(self, study: Study, progress: Progress | None = None, scheduler: str | None = None) -> None:
        self.study, self.progress, self.warehouse = study, progress or Unheard(), Warehouse(study.warehouse)
        self.compute = Compute(study.settings.compute.cores, scheduler or study.settings.compute.scheduler)
        self.agenda, self.memo = Agenda(), Memo()

    def freshness(self) -> Freshness:
        return Freshness(self.study, self.warehouse.ledger(), self.memo)

    def refresh_whole(self, recipe: Recipe, *, force: bool) -> list[str]:
        """Bring an input, or the quarantine, up to date. Returns `[WHOLE]` if it was published."""
        freshness = self.freshness()
        self._require_upstream(recipe, [WHOLE], freshness)
        self._make_way()
        self.progress.started(recipe.name, 1)
        if published := [WHOLE] if force or freshness.why_stale(recipe) else []:
            batch_of = input_batch if recipe.table.is_input else whole_batch
            self._publish(batch_of(recipe, self._read(recipe, ["0000Q1", "9999Q4"]), freshness))
        self.progress.finished(recipe.name, published)
        return published

    def refresh_quarters(
        self, recipe: Recipe, quarters: Sequence[str], forced: Collection[str] = ()
    ) -> list[str]:
        """Compute those of a result's quarters that are stale or `forced`, and return them."""
        freshness = self.freshness()
        assert freshness.span
        self._require_upstream(recipe, quarters, freshness)
        stale = freshness.to_compute(recipe, quarters, forced)
        self._make_way()
        self.progress.started(recipe.name, len(stale))
        advance = partial(self.progress.advanced, recipe.name)
        with self.compute.session():
            started, batches = deque[Computation](), deque(in_batches(recipe, stale, freshness))
            while batches or started:
                # One batch is computed while the one before it is checked and written.
                while batches and len(started) < (2 if self.compute.workers.apart else 1):
                    batch = batches.popleft()
                    started.append(
                        self.agenda.collect(recipe, batch, freshness) or self._start(recipe, batch)
                    )
                self._wait_for(started[0])
                self._publish(result_batch(started.popleft(), freshness.span.first, advance))
            self.agenda.finish(recipe.name)
            self.progress.finished(recipe.name, stale)
            self.work_ahead()
        return stale

    def work_ahead(self) -> None:
        if self.compute.is_apart:
            with self.warehouse.reading():
                self.agenda.work_ahead(self.freshness(), self._start)

    def remove(self, table: str, quarters: Sequence[str]) -> None:
        self.warehouse.publish(Batch(TABLES[table], empty(TABLES[table]), [], quarters))

    def _start(self, recipe: Recipe, quarters: Sequence[str]) -> Computation:
        return Computation(recipe, quarters, self._read, self.freshness(), self.compute.workers)

    def _read(self, recipe: Recipe, quarters: Sequence[str]) -> Frames:
        return read_sources(self.warehouse, recipe, quarters, self.study.settings)

    def _wait_for(self, computation: Computation) -> None:
        """Closing the warehouse and opening it again takes longer than most batches."""
        deadline = time.monotonic() + _HELD_SECONDS
        if not computation.ends_within(0):
            judging.library()  # The gate will need it, and this process has nothing else to do.
        while not computation.ends_within(_LOOK_SECONDS):
            if self.warehouse.is_awaited or time.monotonic() > deadline:
                self.warehouse.close_writer()
                return

    def _publish(self, batch: Batch) -> None:
        self.warehouse.publish(batch)
        self._make_way()

    def _make_way(self) -> None:
        if self.warehouse.is_awaited or self.progress.reads_study:
            self.warehouse.close_writer()

    def _require_upstream(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> None:
        """Refuse to compute on a shorter history than the windows ask for."""
        missing = []
        for name in recipe.upstream if quarters else ():
            if name not in RESULTS:
                missing += [] if freshness.ledger.get(name) else [name]
            elif gaps := set(freshness.window(recipe, name, quarters)) - set(freshness.ledger.quarters(name)):
                missing.append(f"{name} for {describe(gaps)}")
        if missing:
            wanted = f"{recipe.name} for {describe(quarters)}" if recipe.name in RESULTS else recipe.name
            raise StudyError(
                f"{wanted} needs {'; '.join(missing)}. Materialise that first, or let "
                f"{command('run', self.study.root)} fill it in."
            )
