"""Ctrl-C stops a whole run, wherever it arrives."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg


def _was_interrupted(error: BaseException | None) -> bool:
    return error is not None and (
        "Interrupt" in type(error).__name__
        or str(error).startswith("Query interrupted")
        or _was_interrupted(error.__cause__ or error.__context__)
    )


@contextmanager
def interruptible() -> Iterator[None]:
    """An interrupted library may raise an error of its own, as DuckDB does. Dagster would take that for one
    step's failure, and go on with the others."""
    try:
        yield
    except Exception as error:
        if _was_interrupted(error):
            raise dg.DagsterExecutionInterruptedError from error
        raise
