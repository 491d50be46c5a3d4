"""The array types of the models, and how their arguments become flat arrays."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Statuses = NDArray[np.object_]


def flatten(*arguments: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
    """The shape that the arguments broadcast to, and each as a contiguous one-dimensional array."""
    arrays = np.broadcast_arrays(*(np.asarray(argument, dtype=float) for argument in arguments))
    return arrays[0].shape, [np.array(array).ravel() for array in arrays]


def positive(*arrays: Floats) -> Flags:
    """Where every array is a finite number above zero."""
    return np.logical_and.reduce([np.isfinite(array) & (array > 0) for array in arrays])


def first_cause(causes: Mapping[str, Flags]) -> Statuses:
    """For each position the first cause that holds there, or `ok`. `np.select` would copy every text."""
    return np.array([*causes, "ok"], dtype=object)[np.select(list(causes.values()), range(len(causes)), -1)]


def scatter(where: Flags, values: Floats) -> Floats:
    """`values` at the flagged positions and NaN at the others."""
    full = np.full(where.shape, np.nan)
    full[where] = values
    return full
