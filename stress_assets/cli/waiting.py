"""A command that has printed nothing for a while says what it is doing.

A terminal gets one line that is written over, and erased before anything else is printed. A pipe or a file
gets a new line each time.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

QUIET_SECONDS = 1.7
MARK = "  ... "
_TICK_SECONDS = 0.1
_FIRST_ACTIVITY = {
    "demo": "simulating the banks",
    "run": "starting",
    "what-if": "starting",
    "verify": "starting",
    "check": "checking the inputs",
    "import": "importing",
    "report": "writing the report",
    "brief": "writing the briefing",
    "sweep": "sweeping",
    "export": "exporting",
    "freeze": "storing the study",
}
"""By command. The others are quick, show their own progress, or print what a program may read."""


class _Watch:
    def __init__(self) -> None:
        self.activity: str | None = None
        self._lock = threading.Lock()
        self._heard = time.monotonic()
        self._shown = 0
        """The length of the line that the terminal shows."""

    def make_way(self) -> None:
        with self._lock:
            if self._shown:
                print("\r" + " " * self._shown, end="\r", flush=True)
            self._heard, self._shown = time.monotonic(), 0

    def _tell(self, seconds: float) -> None:
        with self._lock:
            if not self.activity or time.monotonic() - self._heard < QUIET_SECONDS:
                return
            line = f"{MARK}{self.activity} ({seconds:.0f} s)"
            if sys.stdout.isatty():
                self._shown = max(self._shown, len(line))
                print("\r" + line.ljust(self._shown), end="", flush=True)
            else:
                self._heard = time.monotonic()
                sys.stdout.write(f"{line}\n")
                sys.stdout.flush()

    def keep(self, ended: threading.Event) -> None:
        start = time.monotonic()
        # The command itself hears of a closed pipe when it next prints.
        with suppress(OSError, ValueError):
            while not ended.wait(_TICK_SECONDS):
                self._tell(time.monotonic() - start)


_WATCH = _Watch()


def doing(activity: str | None) -> None:
    """What to say from now on. With `None`, something else shows the progress."""
    _WATCH.activity = activity


def make_way() -> None:
    """Something is about to be printed."""
    _WATCH.make_way()


@contextmanager
def watched(command: str | None) -> Iterator[None]:
    """For as long as the command runs."""
    ended = threading.Event()
    thread = threading.Thread(target=_WATCH.keep, args=[ended], daemon=True)
    make_way()
    doing(_FIRST_ACTIVITY.get(command or ""))
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        make_way()
