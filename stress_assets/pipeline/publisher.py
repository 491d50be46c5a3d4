"""The one path by which rows reach the warehouse: read, compute, validate, publish."""

import time
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from stress_assets.errors import StudyError
from stress_assets.pipeline.agenda import Agenda
from stress_assets.pipeline.batches import input_batch, result_batch, whole_batch
from stress_assets.pipeline.computation import Computation
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.reading import Reading
from stress_assets.pipeline.recipes import Recipe
from stress_assets.pipeline.tasks import Frames
from stress_assets.resources.compute import Compute
from stress_assets.resources.gate import Gate
from stress_assets.resources.warehouse import Batch, Warehouse
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE, empty
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe

BATCH_ROWS = 400_000
"""The most upstream rows computed and published at once. It bounds the memory that a run takes."""
_SHARE_WITHOUT_LOOKBACK = 1 / 3
"""Large batches pay only where their quarters share the rows that they look back on. Others are smaller."""
AHEAD_ROWS = 800_000
"""The most upstream rows of all the tables that are computed before their turn."""
SLOW_TO_WRITE = 30_000
"""The rows from which a table takes long enough to write that it pays to work on beside that."""
_HELD_SECONDS = 2.0
"""How long the warehouse stays open while a batch is computed, for programs that cannot queue for it."""
_LOOK_SECONDS = 0.1
"""How often a waiting run looks for a reader in the queue."""


class Progress:
    """Hears what a run does. The command line shows it."""

    reads_study = True
    """Whether its methods may read the study. The warehouse is then closed before they are called."""

    def waiting(self) -> None:
        """Another run has the study."""

    def busy(self, activity: str) -> None:
        """The run turns to something other than a table, such as its report."""

    def planned(self, stale: dict[str, dict[str, str]]) -> None:
        """These tables and quarters are stale, for these reasons."""

    def started(self, table: str, quarters: int) -> None:
        """A table's turn has come, with this many quarters to compute."""

    def advanced(self, table: str, quarters: int) -> None:
        """This many more of its quarters are computed."""

    def finished(self, table: str, computed: list[str]) -> None:
        """The table is up to date, and these quarters of it were published."""

    def reported(self, stamp: str, answers: dict[Any, Any]) -> None:
        """The report with this stamp is written, and this is what its briefing worked out."""


class _Unheard(Progress):
    reads_study = False


def _stale(
    recipe: Recipe, quarters: Sequence[str], freshness: Freshness, forced: Collection[str]
) -> list[str]:
    return [quarter for quarter in quarters if quarter in forced or freshness.why_stale(recipe, quarter)]


def _source_rows(recipe: Recipe, first: str, last: str, freshness: Freshness) -> int:
    return sum(
        each.row_count**2 if name == recipe.pairs_of else each.row_count
        for name in recipe.upstream
        for each in freshness.ledger.with_rows(name, first, last)
    )


def _batches(recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Iterator[list[str]]:
    most_rows = BATCH_ROWS if recipe.lookback else BATCH_ROWS * _SHARE_WITHOUT_LOOKBACK
    batch: list[str] = []
    for quarter in quarters:
        if batch and _source_rows(recipe, batch[0], quarter, freshness) > most_rows:
            yield batch
            batch = []
        batch.append(quarter)
    if batch:
        yield batch


@dataclass(frozen=True)
class Publisher:
    study: Study
    warehouse: Warehouse
    gate: Gate
    compute: Compute
    progress: Progress
    agenda: Agenda

    @classmethod
    def of(cls, study: Study, progress: Progress | None = None, scheduler: str | None = None) -> "Publisher":
        compute = Compute(study.settings.compute.cores, scheduler or study.settings.compute.scheduler)
        gate = Gate(compute.aside)
        return cls(study, Warehouse(study.warehouse), gate, compute, progress or _Unheard(), Agenda())

    def freshness(self) -> Freshness:
        return Freshness(self.study, self.warehouse.ledger(), self.agenda.memo)

    def announce(self, activity: str) -> None:
        """A listener that is no `Progress` need not have the method."""
        if busy := getattr(self.progress, "busy", None):
            busy(activity)

    def _make_way(self) -> None:
        if self.warehouse.is_awaited or getattr(self.progress, "reads_study", True):
            self.warehouse.close_writer()

    def refresh_whole(self, recipe: Recipe, *, force: bool) -> list[str]:
        """Bring an input, or the quarantine, up to date. Returns `[WHOLE]` if it was published."""
        freshness = self.freshness()
        if missing := [name for name in recipe.upstream if not freshness.ledger.get(name)]:
            raise StudyError(f"{recipe.name} needs {', '.join(missing)}. Materialise that first.")
        self._make_way()
        self.progress.started(recipe.name, 1)
        self.agenda.begin(recipe.name)
        if not force and not freshness.why_stale(recipe):
            self.agenda.finish(recipe.name)
            self.progress.finished(recipe.name, [])
            return []
        if recipe.table.is_input:
            batch = self.agenda.collect_input(recipe, freshness) or input_batch(
                recipe, self._other_inputs(recipe), freshness, self.gate
            )
        else:
            rows = recipe.call(
                {}, self.study.settings, rejected_rows=self.warehouse.query("FROM ledger.rejected_rows")
            )
            batch = whole_batch(recipe, rows, freshness, self.gate)
        self.warehouse.publish(batch)
        self._make_way()
        self.agenda.finish(recipe.name)
        self.progress.finished(recipe.name, [WHOLE])
        return [WHOLE]

    def _other_inputs(self, recipe: Recipe) -> Frames:
        return {name: self.warehouse.window(TABLES[name]) for name in recipe.reads}

    def refresh_quarters(
        self, recipe: Recipe, quarters: Sequence[str], forced: Collection[str] = ()
    ) -> list[str]:
        """Compute those of a result's quarters that are stale or `forced`, and return them."""
        freshness = self.freshness()
        assert freshness.span
        self._require_upstream(recipe, quarters, freshness)
        stale = _stale(recipe, quarters, freshness, forced)
        self._make_way()
        self.progress.started(recipe.name, len(stale))
        self.agenda.begin(recipe.name)
        advance = partial(self.progress.advanced, recipe.name)
        with self.compute.session():
            started = deque[Computation]()
            batches = deque(_batches(recipe, stale, freshness))
            while batches or started:
                # One batch is computed while the one before it is checked and written.
                while batches and len(started) < (2 if self.compute.workers.apart else 1):
                    batch = batches.popleft()
                    started.append(
                        self.agenda.collect(recipe, batch, freshness) or self._start(recipe, batch, freshness)
                    )
                self._wait_for(started[0])
                self._publish(
                    result_batch(started.popleft(), freshness.span.first, self.gate, advance),
                    is_last=not batches and not started,
                )
        self.agenda.finish(recipe.name)
        self.progress.finished(recipe.name, stale)
        return stale

    def _publish(self, batch: Batch, *, is_last: bool) -> None:
        """While a large table is written, the workers can start on those that rest on it."""
        if is_last and len(batch.rows) >= SLOW_TO_WRITE and self.warehouse.is_whole(batch):
            self.agenda.finish(batch.table.name)
            # What the gate has freed goes back to the system, since the run now needs most.
            pa.default_memory_pool().release_unused()
            with self.warehouse.as_if_published(batch):
                self.work_ahead()
        self.warehouse.publish(batch)
        self._make_way()

    def _wait_for(self, computation: Computation) -> None:
        """Closing the warehouse and opening it again takes longer than most batches."""
        deadline = time.monotonic() + _HELD_SECONDS
        while not computation.ends_within(_LOOK_SECONDS):
            if self.warehouse.is_awaited or time.monotonic() > deadline:
                self.warehouse.close_writer()
                return

    def work_ahead(self) -> None:
        """Start on the planned tables whose sources are ready, as far as memory allows."""
        freshness = self.freshness()
        for recipe, quarters in self.agenda.ready():
            if recipe.name not in RESULTS:
                self._read_ahead(recipe, freshness)
            elif self.compute.workers.apart:
                self._compute_ahead(recipe, quarters, freshness)

    def _read_ahead(self, recipe: Recipe, freshness: Freshness) -> None:
        self.agenda.begin(recipe.name)
        if (
            self.compute.helper
            and recipe.table.is_input
            and (self.agenda.force or freshness.why_stale(recipe))
        ):
            self.agenda.hold(Reading(recipe, self._other_inputs(recipe), freshness, self.compute.helper), 0)

    def _compute_ahead(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> None:
        stale = _stale(recipe, quarters, freshness, quarters if self.agenda.force else ())
        batch = next(_batches(recipe, stale, freshness), None)
        if not batch:
            self.agenda.begin(recipe.name)
            return
        rows = _source_rows(recipe, batch[0], batch[-1], freshness)
        if self.agenda.rows_held + rows <= AHEAD_ROWS:
            try:
                self.agenda.hold(self._start(recipe, batch, freshness), rows)
            except StudyError:
                # It fails again in its own turn, where the failure belongs.
                self.agenda.begin(recipe.name)

    def _start(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Computation:
        return Computation(recipe, quarters, self._read, freshness, self.compute.workers)

    def _read(self, recipe: Recipe, quarters: Sequence[str]) -> Frames:
        with self.warehouse.reading():
            return {
                name: self.warehouse.window(
                    TABLES[name],
                    recipe.window_start(name, quarters[0], self.study.settings),
                    quarters[-1],
                    recipe.columns.get(name),
                )
                for name in recipe.reads
            }

    def remove(self, table: str, quarters: Sequence[str]) -> None:
        self.warehouse.publish(Batch(TABLES[table], empty(TABLES[table]), [], quarters))

    def _require_upstream(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> None:
        """Refuse to compute on a shorter history than the windows ask for."""
        missing = []
        for name in recipe.upstream if quarters else ():
            if name not in RESULTS:
                missing += [] if freshness.ledger.get(name) else [name]
            elif gaps := set(freshness.window(recipe, name, quarters)) - set(freshness.ledger.quarters(name)):
                missing.append(f"{name} for {describe(gaps)}")
        if missing:
            raise StudyError(
                f"{recipe.name} for {describe(quarters)} needs {'; '.join(missing)}. Materialise that first, "
                f"or let {command('run', self.study.root, '--quarters', f'{quarters[0]}..{quarters[-1]}')} "
                f"fill it in."
            )
