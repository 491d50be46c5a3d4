"""`bankstress fetch`: a bar for the source in hand, and then what each source brought."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars

from stress_assets.api import open_study
from stress_assets.cli.importing import changes
from stress_assets.cli.terminal import console, say, section
from stress_assets.fetching import Fetched, FetchProgress
from stress_assets.importing import Merged
from stress_assets.study import Study
from stress_assets.text.commands import command
from stress_assets.text.wording import listed


def _lines(fetched: Fetched) -> Iterator[str]:
    if fetched.error and not fetched.imports:
        yield "Failed, for the cause below."
        return
    files = [file for outcome in fetched.imports for file in outcome.files]
    for table in dict.fromkeys(name for file in files for name in file.merged):
        yield f"{table}: {changes(sum((file.merged.get(table, Merged()) for file in files), Merged()))}"
    if added := [bank for file in files for bank in file.added_banks]:
        yield f"Added to banks: {listed(added, 8)}"
    yield from fetched.remarks()
    yield f"Wrote {', '.join(fetched.written)}." if fetched.written else "Nothing changed in the inputs."


class _TerminalProgress(FetchProgress):
    def __init__(self) -> None:
        columns = TextColumn("  {task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        self.bars = Bars(*columns, console=console(), transient=True, disable=not console().is_terminal)
        self._what = ""

    def _clear(self) -> None:
        for bar in self.bars.task_ids:
            self.bars.remove_task(bar)
        self._what = ""

    def waiting(self) -> None:
        say("A run or another fetch has this study. Waiting for it to finish.")

    def advanced(self, what: str, done: int, total: int | None) -> None:
        if what != self._what:
            self._clear()
            self.bars.add_task(what, total=total)
            self._what = what
        self.bars.update(self.bars.task_ids[0], completed=done)

    def finished(self, fetched: Fetched) -> None:
        self._clear()
        section(fetched.source.title, _lines(fetched))


def fetch_and_tell(folder: Path, choices: Mapping[str, Any]) -> None:
    names_a_source = any(choices[key] for key in ("tickers", "insured", "certs", "stress_test"))
    if names_a_source and not folder.exists():
        say(f"Started the study {Study.create(folder).root}.")
    progress = _TerminalProgress()
    with progress.bars:
        results = open_study(folder).fetch(**choices, progress=progress)
    if any(fetched.written for fetched in results):
        say(f"\nNext: {command('run', folder)}")
