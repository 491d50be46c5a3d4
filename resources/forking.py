"""Whether workers may start as copies of this process, with the libraries that it has imported.

That is for the command alone, since a notebook or a user's script may run threads that a copy would not
survive, and for Linux, since so do the system's own libraries elsewhere.
"""

import os
import sys

NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
"""The pool would take a worker's libraries and one large task for a leak, and restart it with a warning."""
_allowed = False


def allow() -> None:
    global _allowed
    _allowed = sys.platform == "linux"
    # loky reads this once, as this process imports it.
    os.environ.update(NO_RESTARTS)


def is_allowed() -> bool:
    return _allowed
