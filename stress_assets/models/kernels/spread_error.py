"""The calibration's error where each day's log spread and log weight are polynomials in the parameters."""

import math

import numpy as np
from numpy.typing import NDArray

from stress_assets.models.arrays import Floats
from stress_assets.models.kernels import compiled


@compiled
def error(
    terms: Floats, model: Floats, weight: Floats, shapes: Floats, observed: Floats, ends: NDArray[np.intp]
) -> Floats:
    """The mean over banks of their weighted root mean squared errors, and its gradient by the terms.

    `model` and `weight` are the days' values where the terms are zero, `shapes` their polynomials'
    coefficients by kind, day and term, and `ends` where each bank's days end.
    """
    found, first = np.zeros(1 + terms.size), 0
    for end in ends:
        sums = np.zeros((2, 1 + terms.size))
        for day in range(first, end):
            rise = weight_rise = 0.0
            for k in range(terms.size):
                rise += shapes[0, day, k] * terms[k]
                weight_rise += shapes[1, day, k] * terms[k]
            spread, share = (
                model[day] * math.exp(min(rise, 20.0)),
                weight[day] * math.exp(min(weight_rise, 20.0)),
            )
            miss = spread - observed[day]
            sums[0, 0] += share * miss * miss
            sums[1, 0] += share
            for k in range(terms.size):
                sums[0, k + 1] += share * miss * (2 * spread * shapes[0, day, k] + miss * shapes[1, day, k])
                sums[1, k + 1] += share * shapes[1, day, k]
        if sums[0, 0] > 0:
            root = math.sqrt(sums[0, 0] / sums[1, 0])
            found[0] += root
            found[1:] += root / 2 * (sums[0, 1:] / sums[0, 0] - sums[1, 1:] / sums[1, 0])
        first = end
    return found / ends.size
