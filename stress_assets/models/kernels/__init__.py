"""The inner loops of the models, compiled by numba. The models import them on first use."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_SOURCES = sorted(each.read_bytes() for each in files(__name__).iterdir() if each.name.endswith(".py"))
_EDITION = hashlib.sha256(b"".join(_SOURCES)).hexdigest()[:12]


@cache
def _say_uncached() -> None:
    logging.getLogger(__name__).warning(
        "bankstress has no folder to keep its compiled solvers in, so every run compiles them anew. "
        "Set NUMBA_CACHE_DIR to a writable folder."
    )


def compiled(function: Kernel, **options: bool) -> Kernel:
    """Cached on disk and free of the interpreter's lock. Division by zero gives ±∞ or NaN."""
    # numba notices a change in a kernel's own file only, not in one that it calls. It names the cache's
    # files after the function, in whichever folder it picks, so that name covers every kernel's source.
    function.__qualname__ += f"_{_EDITION}"
    kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        try:
            kernel.enable_caching()
        except RuntimeError:
            _say_uncached()
    return cast(Kernel, kernel)


def borrowing(function: Kernel) -> Kernel:
    """Compiled, for a kernel that takes arrays and makes none, and so need not count references."""
    return compiled(function, _nrt=False)


def innermost(function: Kernel) -> Kernel:
    """Compiled, and copied into each kernel that calls it. That spares the call and the terms that they
    share, at some cost in compiling. It makes no array."""
    return compiled(function, _nrt=False, forceinline=True)


def inlined(function: Kernel) -> Kernel:
    """For a kernel that takes another as its argument, which can be cached only as part of its caller."""
    return cast(Kernel, numba.njit(inline="always", error_model="numpy")(function))
