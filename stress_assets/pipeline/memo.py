"""What a run has worked out from the ledger, kept for as long as the tables that it rests on stay.

Every step asks where its table and all of that table's sources stand, and publishes just one of them.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from stress_assets.resources.ledger import Holdings, Ledger

Answer = TypeVar("Answer")


class Memo:
    """For one study under one set of settings."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, tuple[list[Holdings], Any]] = {}

    def answer(
        self, question: Hashable, ledger: Ledger, tables: Iterable[str], work_out: Callable[[], Answer]
    ) -> Answer:
        """The earlier answer if none of the `tables` has been published since, else a new one."""
        holdings = [ledger.holdings(name) for name in tables]
        if question not in self._answers or self._answers[question][0] != holdings:
            self._answers[question] = holdings, work_out()
        return self._answers[question][1]
