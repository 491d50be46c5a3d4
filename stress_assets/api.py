"""A study from Python. The command line does its work through the same methods.

Each method imports what it needs when it is called, so that importing the package stays instant.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from stress_assets.errors import StaleResultsWarning, StudyError, did_you_mean
from stress_assets.text.quarters import parse_quarter, parse_quarters

if TYPE_CHECKING:
    import pandas as pd

    from stress_assets.fetching import Fetched, FetchProgress
    from stress_assets.orchestration.runner import RunResult
    from stress_assets.pipeline.progress import Progress
    from stress_assets.questions.comparison import Comparison
    from stress_assets.questions.explanation.chain import Explanation
    from stress_assets.resources.warehouse import Warehouse
    from stress_assets.settings import Settings
    from stress_assets.snapshot.swept import Sweep
    from stress_assets.study import Study


def _warn_if_stale(reasons: list[str]) -> None:
    if reasons:
        lines = ["These results are stale or half-finished. Run the study first.", *reasons]
        warnings.warn("\n".join(lines), StaleResultsWarning, stacklevel=3)


def _each(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _quarter(given: object) -> str | None:
    return None if given is None else parse_quarter(str(given))


class OpenStudy:
    """A study's folder. It prints nothing, raises `StudyError` for what its user can mend, and holds no
    connection between calls. Each call sees the files and settings as they are then."""

    def __init__(self, folder: Path | str) -> None:
        from stress_assets.study import Study

        self.root = Study.open(Path(folder).expanduser()).root

    def __repr__(self) -> str:
        return f"<study {self.root}{self.settings.caveats}>"

    @property
    def study(self) -> Study:
        """Its paths and settings at this moment."""
        from stress_assets.study import Study

        return Study.open(self.root)

    @property
    def settings(self) -> Settings:
        return self.study.settings

    @contextmanager
    def _reading(self) -> Iterator[Warehouse]:
        from stress_assets.resources.warehouse import Warehouse

        with Warehouse(self.study.warehouse) as warehouse, warehouse.reading():
            yield warehouse

    def _labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        settings = self.settings
        rows.attrs |= {"simulated": settings.simulated, "money_unit": settings.money_unit}
        if settings.currency:
            rows.attrs["currency"] = settings.currency
        return rows

    def fetch(
        self,
        *,
        tickers: str | Iterable[str] = (),
        insured: bool = False,
        certs: Iterable[int] = (),
        since: str | None = None,
        stress_test: int | None = None,
        contact: str | None = None,
        offline: bool = False,
        take_revised: bool = False,
        restore: bool = False,
        progress: FetchProgress | None = None,
    ) -> list[Fetched]:
        """Download what `[fetch]` names and import it, and give what became of each source.

        The arguments are remembered in the settings, where tickers and certs join those that are there.
        `offline` imports what `downloads/` holds. If a source fails, the others are taken all the same, and
        a `StudyError` then gives the cause. What you have edited in the inputs stays, unless `take_revised`
        or `restore` says otherwise, as the command's flags do.
        """
        from stress_assets import fetching
        from stress_assets.importing import Options

        choices = {
            "tickers": _each(tickers),
            "insured": insured,
            "certs": list(certs),
            "since": since,
            "stress_test": stress_test,
            "contact": contact,
        }
        given = {key: value for key, value in choices.items() if value}
        if offline and given:
            raise StudyError("An offline fetch repeats the earlier ones, and takes no other choice.")
        options = Options(take_revised=take_revised, restore=restore)
        if offline:
            fetched = fetching.rebuild(self.study, progress, options)
        else:
            fetched = fetching.fetch(fetching.remember(self.study, given), progress, options=options)
        fetching.require_success(fetched)
        return fetched

    def run(
        self,
        quarters: str | Iterable[str] | None = None,
        select: str | Iterable[str] = (),
        force: bool = False,
        *,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> RunResult:
        """Compute what is missing or stale, and write the report.

        `quarters` is one such as "2008Q3", a range such as "2008Q1..2009Q4", or a list of either. `select`
        names tables, which come with all that they need. The result lists the run's warnings.
        """
        from stress_assets.orchestration import runner

        return runner.run(
            self.study,
            parse_quarters(quarters),
            _each(select),
            force=force,
            scheduler=scheduler,
            progress=progress,
        )

    def table(self, name: str, quarter: str | Iterable[str] | None = None) -> pd.DataFrame:
        """A table in the order of its key: whole, or in the quarters given as for `run`.
        Rows that are stale come with a `StaleResultsWarning`."""
        from stress_assets.pipeline.standing import outdated, require_results
        from stress_assets.tables import TABLES

        if name not in TABLES:
            if name.isidentifier() and self.study.warehouse.exists():
                with self._reading() as warehouse:
                    if name in warehouse.ledger().tables:
                        _warn_if_stale([f"{name} is no longer computed, and the next run removes it."])
                        rows = warehouse.query(f"FROM {name} ORDER BY ALL")
                        wanted = parse_quarters(quarter)
                        return self._labelled(rows[rows["quarter"].isin(wanted)] if wanted else rows)
            raise StudyError(f"There is no table '{name}'. {did_you_mean(name, TABLES)}")
        quarters = parse_quarters(quarter)
        if quarters and not TABLES[name].quarterly:
            raise StudyError(f"The table {name} is not kept by quarter. Ask for it without one.")
        with self._reading() as warehouse:
            ledger, rows = warehouse.ledger(), warehouse.table(TABLES[name], quarters)
        stored = require_results(self.study, ledger, name, quarters)
        _warn_if_stale(outdated(self.study, ledger, names=[name], only=stored))
        return self._labelled(rows)

    def sql(self, query: str) -> pd.DataFrame:
        """The result of a query, which can read the warehouse and nothing else."""
        from stress_assets.resources.querying import answer
        from stress_assets.sql import as_frame

        return self._labelled(answer(self.study, query, lambda found: as_frame(found.to_arrow_table())))

    def report(
        self,
        quarter: str | None = None,
        *,
        banks: str | Iterable[str] = (),
        scenario: str | None = None,
        group: str | None = None,
    ) -> Path:
        """Write a quarter's report, by default the latest, and give its path. The `banks` get a page even in
        a large study. A report that opens on a `scenario`, or covers a `group`, gets a file of its own."""
        from stress_assets.report import write_report

        written = write_report(
            self.study, _quarter(quarter), banks=_each(banks), scenario=scenario, group=group
        )
        _warn_if_stale(written.outdated)
        return written.path

    def brief(
        self,
        file: Path | str,
        quarter: str | None = None,
        *,
        scenario: str | None = None,
        group: str | None = None,
    ) -> Path:
        """Write the report's summary, list, main charts and caveats as a Word document, and give its path."""
        from stress_assets.report.word.brief import write_brief

        written = write_brief(self.study, Path(file).expanduser(), _quarter(quarter), scenario, group)
        _warn_if_stale(written.outdated)
        return written.path

    def explain(self, bank: str, quarter: str | None = None, *, scenario: str | None = None) -> Explanation:
        """The chain behind a bank's headline numbers. It prints as `bankstress explain` does."""
        from stress_assets.questions.explanation.telling import explain

        return explain(self.study, bank, _quarter(quarter), scenario)

    def what_if(
        self, name: str, settings: Mapping[str, object], *, progress: Progress | None = None
    ) -> OpenStudy:
        """Run a variant under these settings, by their dotted names, and give it as a study. `None` takes a
        setting back to its default. The study itself stays as it is."""
        from stress_assets.orchestration import runner
        from stress_assets.variants import prepare

        variant = prepare(self.study, name, settings)
        runner.run(variant, progress=progress, for_the_ui=False)
        return OpenStudy(variant.root)

    def sweep(
        self,
        like: str | None = None,
        vary: str | Iterable[str] = (),
        *,
        history: bool = False,
        over: int | None = None,
        quarter: str | None = None,
        out: Path | str | None = None,
        banks: str | Iterable[str] = (),
    ) -> Sweep:
        """Take every bank through many versions of the scenario `like`, and change nothing in the study.

        `vary` is one or two such as "unemployment_pct=6:14:9". `history` instead replays the economy from
        every past quarter. With `out`, such as "sweep.html", it writes the page and the table beside it. The
        `banks` come first in the page's menus.
        """
        from stress_assets.questions.sweeping import sweep

        if out is not None:
            from stress_assets.export.sweep_files import require_place, write_sweep

            require_place(self.study, page := Path(out).expanduser())
        found = sweep(self.study, like, _each(vary), history, over, _quarter(quarter), _each(banks))
        self._labelled(found.lowest)
        if out is not None:
            write_sweep(self.study, found, page)
        return found

    def compare(self, other: OpenStudy | Path | str) -> Comparison:
        """What differs in another study. It prints as `bankstress compare` does, and holds its parts as
        frames."""
        from stress_assets.questions.comparison import compare

        return compare(self.study, (other if isinstance(other, OpenStudy) else OpenStudy(other)).study)

    def freeze(self, file: Path | str) -> None:
        """Store the study in a new zip file, which the command `verify` computes again."""
        from stress_assets.questions.audit import freeze

        freeze(self.study, Path(file).expanduser())


def open_study(folder: Path | str) -> OpenStudy:
    """The study in `folder`, as `bankstress init` or `bankstress demo` makes one."""
    return OpenStudy(folder)
