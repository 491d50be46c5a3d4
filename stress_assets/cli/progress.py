"""A run's progress in the terminal: a bar for the table in hand, and a line for each finished stage.
Piped output has no bar, and `waiting` fills its silences."""

import time
from collections import Counter
from typing import Any

from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars

from stress_assets.cli import waiting
from stress_assets.cli.terminal import console, say
from stress_assets.pipeline.freshness import NEW
from stress_assets.pipeline.progress import Progress
from stress_assets.tables import PLUGINS, RESULTS, STAGES, TABLES
from stress_assets.text.quarters import describe
from stress_assets.text.wording import plural

_LABELS = STAGES | {PLUGINS: "Plug-ins"}
_COUNT = TaskProgressColumn("{task.completed:.0f}/{task.total:.0f}", markup=False)


def _stage(table: str) -> str:
    """The quarantine is loaded with the inputs, before any result is planned."""
    return TABLES[table].stage if table in RESULTS else "inputs"


class TerminalProgress(Progress):
    reads_study = False

    def __init__(self) -> None:
        columns = TextColumn("  {task.description}"), BarColumn(), _COUNT, TimeElapsedColumn()
        self._bars = Bars(*columns, console=console(), transient=True, disable=not console().is_terminal)
        self._bar = self._bars.add_task("starting", total=None)
        self._plan: dict[str, dict[str, str]] = {}
        self._pending: set[str] = set()
        self._seconds: Counter[str] = Counter()
        self._since = 0.0
        self._quarters = self._done = 0
        self.computed: dict[str, list[str]] = {}
        self.answers: dict[str, dict[Any, Any]] = {}
        """Those of the last report's briefing, under its stamp."""

    def __enter__(self) -> "TerminalProgress":
        self._tell("starting")
        waiting.make_way()
        self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bars.stop()
        waiting.doing("summing up")

    def _tell(self, activity: str) -> None:
        waiting.doing(activity if self._bars.disable else None)

    def waiting(self) -> None:
        say("Another run has this study. Waiting for it to finish.")
        self.busy("waiting for the other run")

    def busy(self, activity: str) -> None:
        self._bars.remove_task(self._bar)
        self._bar = self._bars.add_task(activity, total=None)
        self._tell(activity)

    def planned(self, stale: dict[str, dict[str, str]]) -> None:
        self._plan |= stale
        self._pending |= set(stale)

    def started(self, table: str, quarters: int) -> None:
        self._since = time.monotonic()
        self._bars.reset(self._bar, total=quarters, description=f"{_LABELS[_stage(table)]}: {table}")
        self._quarters, self._done = quarters, 0
        self._tell(f"computing {table}" if table in RESULTS else f"reading {table}")

    def advanced(self, table: str, quarters: int) -> None:
        self._bars.advance(self._bar, quarters)
        self._done += quarters
        if 0 < self._done < self._quarters:
            self._tell(f"computing {table}, {self._done} of {self._quarters} quarters done")

    def reported(self, stamp: str, answers: dict[Any, Any]) -> None:
        self.answers = {stamp: answers}

    def finished(self, table: str, computed: list[str]) -> None:
        stage = _stage(table)
        self._seconds[stage] += round(1000 * (time.monotonic() - self._since))
        self._pending.discard(table)
        self._tell(f"recording {table}")
        self.computed |= {table: computed} if computed else {}
        done = {name: quarters for name, quarters in self.computed.items() if _stage(name) == stage}
        if done and not any(_stage(name) == stage for name in self._pending):
            reasons = Counter(
                self._plan[name].get(each, "") for name, quarters in done.items() for each in quarters
            )
            quarters = describe(each for quarters in done.values() for each in quarters if each)
            what = ", ".join(done) if len(done) <= 2 else plural(len(done), "table")
            why = "; ".join(reason for reason, _ in reasons.most_common(2) if reason not in ("", NEW))
            timing = f"{_LABELS[stage]:<16}{self._seconds[stage] / 1000:6.1f} s"
            line = f"  {timing}  {', '.join(filter(None, (what, quarters)))}"
            waiting.make_way()
            self._bars.console.print(f"{line} ({why})" if why else line)
