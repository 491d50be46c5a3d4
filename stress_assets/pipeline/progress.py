"""What a run tells its listener."""

from typing import Any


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


class Unheard(Progress):
    reads_study = False
