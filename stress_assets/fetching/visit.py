"""What a publisher's module gets, and what it declares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TypeVar

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError
from stress_assets.fetching.downloads import Answer, Batch, Downloads
from stress_assets.fetching.web import Request, Web
from stress_assets.importing import Outcome
from stress_assets.settings import FetchSettings, Settings
from stress_assets.text.quarters import quarter_of, shift

Item = TypeVar("Item")
_DEFAULT_QUARTERS = 20
WITHDRAWN = "What is stored of it stays. If it was withdrawn, delete its rows from the inputs."


def first_quarter(wanted: FetchSettings) -> str:
    return wanted.since or shift(quarter_of(clock.now()), -_DEFAULT_QUARTERS)


def _is_the_start_of(path: Path, other: Path) -> bool:
    with other.open("rb") as file:
        return (size := path.stat().st_size) < other.stat().st_size and file.read(size) == path.read_bytes()


@dataclass
class Visit:
    """One fetch from one source."""

    source: str
    settings: Settings
    downloads: Downloads
    web: Web
    on_step: Callable[[int, int], None]
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """What the user must mend, though the rest of the source was taken."""

    @property
    def wanted(self) -> FetchSettings:
        return self.settings.fetch

    @property
    def since(self) -> str:
        return first_quarter(self.wanted)

    def in_turn(self, items: Sequence[Item]) -> Iterator[Item]:
        """The items, counted for the progress bar."""
        for done, item in enumerate(items):
            self.on_step(done, len(items))
            yield item
        self.on_step(len(items), len(items))

    def earlier(self, *, with_empty: bool = False) -> dict[str, Answer]:
        """By subject, the latest answers that earlier fetches took."""
        batches = (batch for batch in self.downloads.batches if batch.source == self.source)
        return {
            answer.subject: answer
            for batch in batches
            for answer in (batch.answers + batch.empty if with_empty else batch.answers)
        }

    def receive(self, request: Request, write: Callable[[Path], None]) -> Answer:
        """The answer that `write` puts into a file, unless an interrupted fetch already has it."""
        if answer := self.downloads.resumed(self.source, request.subject, request.shown):
            return answer
        try:
            write(self.downloads.arriving)
            return self.downloads.keep(self.source, request.subject, request.shown, request.name)
        except FetchError as error:
            raise type(error)(f"{error}. The request was {request.shown.partition('?')[0]}") from None
        finally:
            self.downloads.arriving.unlink(missing_ok=True)

    def get(self, request: Request) -> Answer:
        answer = self.receive(request, lambda target: self.web.download(request, target))
        if (held := self.held(request.subject)) and _is_the_start_of(self.downloads.path(answer), held):
            self.notes.append(
                f"{request.name} is only the start of its last version, and may be cut off. The stored rows "
                "stay."
            )
        return answer

    def held(self, subject: str) -> Path | None:
        """The file of the latest answer on this subject that an earlier fetch took, if it is intact."""
        answer = self.earlier().get(subject)
        return self.downloads.path(answer) if answer and self.downloads.is_intact(answer) else None


@dataclass(frozen=True)
class Source:
    name: str
    title: str
    description: str
    fills: tuple[str, ...]
    """The input tables that it can change."""
    is_wanted: Callable[[FetchSettings], object]
    download: Callable[[Visit], Batch]
    by_hand: Callable[[Visit], str]
    """What to download in a browser, if the source fails."""
    per_second: float = 2
    """The most requests that it is sent."""
    review: Callable[[Visit, Outcome], None] = lambda visit, outcome: None
    """Adds notes on what the import made of its answers."""
    is_by_bank: bool = False
    """Whether each answer after the first is one bank's, so that an unusable one need not fail the others."""
    filed_through: Callable[[list[date]], date] | None = None
    """For a publisher of filings: from each answer's last period, the one up to which all are there."""


def address(host: str, path: str) -> str:
    return host.rstrip("/") + path


def without_login(url: str) -> str:
    return Request(url, "", "").shown
