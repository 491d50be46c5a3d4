"""The inner loops of the models, compiled by numba. The models import them on first use."""

import hashlib
from collections.abc import Callable
from importlib.resources import files
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# numba notices a change in a kernel's own file only, not in one that it calls. So the cache is named
# after all of them.
_SOURCES = sorted(each.read_bytes() for each in files(__name__).iterdir() if each.name.endswith(".py"))
_CACHE = files(__name__) / "__pycache__" / hashlib.sha256(b"".join(_SOURCES)).hexdigest()[:12]


def compiled(function: Kernel, **options: bool) -> Kernel:
    """Cached on disk and free of the interpreter's lock. Division by zero gives ±∞ or NaN."""
    chosen = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = chosen or str(_CACHE)
    try:
        return cast(
            Kernel,
            numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
                function
            ),
        )
    finally:
        numba.config.CACHE_DIR = chosen


def borrowing(function: Kernel) -> Kernel:
    """Compiled, for a kernel that takes arrays and makes none, and so need not count references."""
    return compiled(function, _nrt=False)


def inlined(function: Kernel) -> Kernel:
    """For a kernel that takes another as its argument, which can be cached only as part of its caller."""
    return cast(Kernel, numba.njit(inline="always", error_model="numpy")(function))
