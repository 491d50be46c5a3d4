"""The one path by which rows reach the warehouse: read, compute, validate, publish."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from stress_assets.errors import StudyError
from stress_assets.pipeline.batches import input_batch, result_batch, whole_batch
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.recipes import ALL_HISTORY, Recipe
from stress_assets.resources.compute import Compute
from stress_assets.resources.gate import Gate
from stress_assets.resources.warehouse import Batch, Warehouse
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE, empty
from stress_assets.text.commands import command
from stress_assets.text.quarters import describe

BATCH_ROWS = 400_000
"""Upstream rows computed and published at once. It bounds the memory that a run takes."""


class Progress:
    """Hears what a run does. The command line shows it."""

    def waiting(self) -> None:
        """Another run has the study."""

    def planned(self, stale: dict[str, dict[str, str]]) -> None:
        """These tables and quarters are stale, for these reasons."""

    def started(self, table: str, quarters: int) -> None:
        """A table's turn has come, with this many quarters to compute."""

    def advanced(self, table: str, quarters: int) -> None:
        """This many more of its quarters are computed."""

    def finished(self, table: str, computed: list[str]) -> None:
        """The table is up to date, and these quarters of it were published."""


@dataclass(frozen=True)
class Publisher:
    study: Study
    warehouse: Warehouse
    gate: Gate
    compute: Compute
    progress: Progress

    @classmethod
    def of(cls, study: Study, progress: Progress | None = None, scheduler: str | None = None) -> "Publisher":
        compute = Compute(study.settings.compute.cores, scheduler or study.settings.compute.scheduler)
        return cls(study, Warehouse(study.warehouse), Gate(), compute, progress or Progress())

    def freshness(self) -> Freshness:
        return Freshness(self.study, self.warehouse.ledger())

    def refresh_whole(self, recipe: Recipe, *, force: bool) -> list[str]:
        """Bring an input, or the quarantine, up to date. Returns `[WHOLE]` if it was published."""
        freshness = self.freshness()
        if missing := [name for name in recipe.upstream if not freshness.ledger.get(name)]:
            raise StudyError(f"{recipe.name} needs {', '.join(missing)}. Materialise that first.")
        self.progress.started(recipe.name, 1)
        if not force and not freshness.why_stale(recipe):
            self.progress.finished(recipe.name, [])
            return []
        if recipe.table.is_input:
            frames = self.warehouse.read(*((TABLES[name], ALL_HISTORY, "9999Q4") for name in recipe.upstream))
            batch = input_batch(recipe, dict(zip(recipe.upstream, frames, strict=True)), freshness, self.gate)
        else:
            rows = recipe.call(
                {}, self.study.settings, rejected_rows=self.warehouse.query("FROM ledger.rejected_rows")
            )
            batch = whole_batch(recipe, rows, freshness, self.gate)
        self.warehouse.publish(batch)
        self.progress.finished(recipe.name, [WHOLE])
        return [WHOLE]

    def refresh_quarters(self, recipe: Recipe, quarters: Sequence[str], *, force: bool) -> list[str]:
        """Bring these quarters of a result up to date. Returns those that had to be computed."""
        freshness = self.freshness()
        self._require_upstream(recipe, quarters, freshness)
        stale = [quarter for quarter in quarters if force or freshness.why_stale(recipe, quarter)]
        self.progress.started(recipe.name, len(stale))
        for batch in self._batches(recipe, stale, freshness):
            windows = [
                (TABLES[name], recipe.window_start(name, batch[0], self.study.settings), batch[-1])
                for name in recipe.upstream
            ]
            upstream = dict(zip(recipe.upstream, self.warehouse.read(*windows), strict=True))
            advance = partial(self.progress.advanced, recipe.name, 1)
            self.warehouse.publish(
                result_batch(recipe, batch, upstream, freshness, self.gate, self.compute, advance)
            )
        self.progress.finished(recipe.name, stale)
        return stale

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

    def _batches(self, recipe: Recipe, quarters: Sequence[str], freshness: Freshness) -> Iterator[list[str]]:
        batch: list[str] = []
        for quarter in quarters:
            rows = sum(
                each.row_count
                for name in recipe.upstream
                for each in freshness.ledger.with_rows(name, batch[0] if batch else quarter, quarter)
            )
            if batch and rows > BATCH_ROWS:
                yield batch
                batch = []
            batch.append(quarter)
        if batch:
            yield batch
