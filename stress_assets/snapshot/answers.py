"""What has been read or worked out for a snapshot is kept with it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Question = TypeVar("Question", bound=Callable[..., Any])


def _kept(question: Question, *varies_with: str) -> Question:
    @wraps(question)
    def answer(snapshot: Any, /, *details: object, **named: object) -> object:
        key = question, details, *named.items(), *(getattr(snapshot, name) for name in varies_with)
        if key not in snapshot.answers:
            snapshot.answers[key] = question(snapshot, *details, **named)
        return snapshot.answers[key]

    return cast(Question, answer)


def once(question: Question) -> Question:
    """For what several readers need, and no scenario changes. They must leave the answer as it is."""
    return _kept(question, "group")


def once_per_scenario(question: Question) -> Question:
    return _kept(question, "group", "scenario")
