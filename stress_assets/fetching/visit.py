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
from stress_assets.inputs.importing import Outcome
from stress_assets.settings import FetchSettings, Settings
from stress_assets.text.quarters import quarter_of, shift

Item = TypeVar("Item")
_DEFAULT_QUARTERS = 20


def first_quarter(wanted: FetchSettings) -> str:
    return wanted.since or shift(quarter_of(clock.now()), -_DEFAULT_QUARTERS)


@dataclass
class Visit:
    """One fetch from one source."""

    source: str
    settings: Settings
    downloads: Downloads
    web: Web
    on_step: Callable[[int, int], None]
    notes: list[str] = field(default_factory=list)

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
        return self.receive(request, lambda target: self.web.download(request, target))


@dataclass(frozen=True)
class Source:
    name: str
    title: str
    description: str
    fills: tuple[str, ...]
    """The input tables that it can change."""
    is_wanted: Callable[[FetchSettings], object]
    download: Callable[[Visit], Batch]
    per_second: float = 2
    """The most requests that it is sent."""
    review: Callable[[Visit, Outcome], None] = lambda visit, outcome: None
    """Adds notes on what the import made of its answers."""
    filed_through: Callable[[list[date]], date] | None = None
    """For a publisher of filings: from each answer's last period, the one up to which all are there."""


def address(host: str, path: str) -> str:
    return host.rstrip("/") + path
