"""A fetch from end to end. Each source is downloaded whole, and only then imported."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from stress_assets.errors import StudyError
from stress_assets.fetching.answers import FetchError, PassingError
from stress_assets.fetching.downloads import Batch, Downloads
from stress_assets.fetching.publishers import SOURCES, configured
from stress_assets.fetching.visit import Source, Visit
from stress_assets.fetching.web import Web
from stress_assets.files.saving import remove_leftovers
from stress_assets.importing import Options, Outcome, import_files
from stress_assets.inputs.reading.typed import HIGHER_LIMIT
from stress_assets.resources.locks import turn
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.text.quarters import quarter_of
from stress_assets.text.wording import listed


@dataclass
class Fetched:
    """What became of one source."""

    source: Source = field(repr=False)
    imports: list[Outcome] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list)
    error: str | None = None

    @property
    def written(self) -> list[str]:
        """The files of `inputs/` that changed."""
        return sorted({path.name for outcome in self.imports for path in outcome.written})

    def remarks(self) -> list[str]:
        """Its own notes, and those of the import, each once and with the files that gave it."""
        files: dict[str, list[str]] = {}
        for file in (file for outcome in self.imports for file in outcome.files):
            for note in (*file.delivery.notes, *file.conflicts()):
                # That a page holds only a part of the rows is no news: the pages were counted together.
                if self.source.name == "fdic" and note.endswith(HIGHER_LIMIT):
                    continue
                files.setdefault(note, []).append(file.download.path.name)
        return [*self.notes, *(f"{listed(names, 2)}: {note}" for note, names in files.items())]

    def awaits(self, quarter: str) -> bool:
        """Whether filings of the quarter are still to come: the FDIC's, or those of any firm at the SEC."""
        tables = [file.delivery.tables for outcome in self.imports for file in outcome.files]
        ends = [each["balance_sheets"]["period_end"].max() for each in tables if "balance_sheets" in each]
        if not ends or not self.source.filed_through:
            return False
        return quarter_of(self.source.filed_through(ends)) < quarter


class FetchProgress:
    """Is told how far a fetch is. This one tells nobody."""

    def waiting(self) -> None:
        """Another fetch or a run has the study."""

    def advanced(self, what: str, done: int, total: int | None) -> None:
        """So many steps are done."""

    def finished(self, fetched: Fetched) -> None:
        """A source was taken, or has failed."""


@contextmanager
def _own_turn(study: Study, progress: FetchProgress) -> Iterator[Downloads]:
    with turn(study.downloads / ".fetch.lock", progress.waiting):
        remove_leftovers(study.downloads)
        yield Downloads(study.downloads)


def _import(
    study: Study,
    downloads: Downloads,
    batch: Batch,
    progress: FetchProgress,
    options: Options,
    *,
    dry_run: bool = False,
) -> Outcome:
    paths = [downloads.path(answer) for answer in batch.answers]
    options = replace(options, adds_banks=batch.adds_banks, since=batch.since)
    with turn(Warehouse(study.warehouse).run_lock, progress.waiting):
        return import_files(study, paths, options, dry_run=dry_run)


def _import_usable(
    visit: Visit, source: Source, batch: Batch, importing: Callable[..., Outcome]
) -> tuple[Batch, Outcome]:
    """One bank's answer that cannot be used is left out, and fails no other's."""
    try:
        return batch, importing(batch)
    except StudyError:
        if not source.is_by_bank:
            raise
    first, *others = batch.answers
    usable = [first]
    importing(batch.model_copy(update={"answers": usable}), dry_run=True)
    for answer in others:
        try:
            importing(batch.model_copy(update={"answers": [first, answer]}), dry_run=True)
            usable.append(answer)
        except StudyError as error:
            visit.notes.append(f"{answer.subject} is left out. {str(error).splitlines()[0]}")
    batch = batch.model_copy(update={"answers": usable})
    return batch, importing(batch)


def _cause(source: Source, error: Exception) -> str:
    return f"{source.title}: {error}." if isinstance(error, FetchError) else f"{source.title}: {error}"


def _take(
    study: Study, source: Source, downloads: Downloads, progress: FetchProgress, options: Options
) -> Fetched:
    def on_step(done: int, total: int) -> None:
        progress.advanced(f"{source.title}: downloading", done, total)

    web = Web(study.settings.inputs.max_file_mb, source.per_second)
    visit = Visit(source.name, study.settings, downloads, web, on_step)
    try:
        with closing(web):
            batch = source.download(visit)
        progress.advanced(f"{source.title}: importing", 0, None)
        importing = partial(_import, study, downloads, progress=progress, options=options)
        batch, outcome = _import_usable(visit, source, batch, importing)
    except (StudyError, OSError) as error:
        if not isinstance(error, PassingError | OSError):
            # The fault may lie in an answer that was kept, so the next fetch does not resume from those.
            downloads.start_afresh(source.name)
        by_hand = (
            f" To do without fetch, download {source.by_hand(visit)} and give that to bankstress import."
        )
        return Fetched(source, error=_cause(source, error) + by_hand * isinstance(error, FetchError))
    downloads.finish(batch, changed_inputs=bool(outcome.written))
    source.review(visit, outcome)
    faults = "\n".join(f"{source.title}: {each}. Its other tickers were taken." for each in visit.faults)
    return Fetched(source, [outcome], visit.notes, faults or None)


def fetch(
    study: Study,
    progress: FetchProgress | None = None,
    only: Collection[str] | None = None,
    options: Options | None = None,
) -> list[Fetched]:
    """Take the sources that the settings call for, or `only` some. One that fails does not stop the rest."""
    progress, results = progress or FetchProgress(), []
    with _own_turn(study, progress) as downloads:
        for source in configured(study.settings.fetch):
            if only is None or source.name in only:
                results.append(_take(study, source, downloads, progress, options or Options()))
                progress.finished(results[-1])
    return results


@contextmanager
def _noting_failure(fetched: Fetched) -> Iterator[None]:
    try:
        yield
    except (StudyError, OSError) as error:
        fetched.error = _cause(fetched.source, error)


def rebuild(
    study: Study, progress: FetchProgress | None = None, options: Options | None = None
) -> list[Fetched]:
    """Repeat the imports of all earlier fetches in their order, from `downloads/` alone."""
    progress, sources = progress or FetchProgress(), {source.name: source for source in SOURCES}
    if not Downloads(study.downloads).batches:
        raise StudyError(f"{study.downloads} holds no finished fetch. Fetch once with the network.")
    with _own_turn(study, progress) as downloads:
        batches = downloads.batches
        results = {batch.source: Fetched(sources[batch.source]) for batch in batches}
        for batch in batches:
            with _noting_failure(results[batch.source]):
                downloads.require_intact(batch)
        for done, batch in enumerate(batches):
            progress.advanced("Importing downloads/", done, len(batches))
            if not (fetched := results[batch.source]).error:
                with _noting_failure(fetched):
                    fetched.imports.append(_import(study, downloads, batch, progress, options or Options()))
    for fetched in results.values():
        progress.finished(fetched)
    return list(results.values())


def require_success(results: Sequence[Fetched]) -> None:
    if errors := [fetched.error for fetched in results if fetched.error]:
        others = " The other sources were taken." if len(errors) < len(results) else ""
        raise StudyError("\n".join([*errors, f"A source that fails leaves its inputs as they were.{others}"]))
