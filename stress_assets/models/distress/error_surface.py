"""The calibration's error on a grid of maturities and losses given default.

A bank's weighted squared error is made of sums over days. So each quarter's sums are computed once, and
every calibration window that holds the quarter adds them up.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy.interpolate import RectBivariateSpline

from stress_assets.models.arrays import Floats
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.quoted_banks import QuotedBank

SUMS = ["weight", "model_squared", "model_observed", "observed_squared"]
POOLED = "all banks"
_MATURITIES, _LGDS, _FINE = 6, 8, 121


def grid(settings: LelandToftSettings) -> tuple[Floats, Floats]:
    return (
        np.geomspace(settings.min_maturity, settings.max_maturity, _MATURITIES),
        np.geomspace(settings.min_lgd, settings.max_lgd, _LGDS),
    )


def grid_sums(banks: Sequence[QuotedBank]) -> pd.DataFrame:
    rows = []
    for bank in banks:
        observed = bank.observed_bp
        for maturity, lgd in product(*grid(bank.settings)):
            model, weight = bank.spreads(maturity, lgd)
            terms = (1, model * model, model * observed, observed * observed)
            rows.append((bank.bank_id, maturity, lgd, *((weight * term).sum() for term in terms)))
    return pd.DataFrame(rows, columns=["bank_id", "maturity", "lgd", *SUMS])


def window_means(sums: pd.DataFrame) -> pd.DataFrame:
    """The weighted means of the products over all quarters of `sums`, by bank, maturity and LGD."""
    total = sums.groupby(["bank_id", "maturity", "lgd"])[SUMS].sum()
    return total[SUMS[1:]].div(total["weight"].where(total["weight"] > 0), axis=0)


def surfaces(sums: pd.DataFrame, sectors: pd.Series) -> pd.DataFrame:
    """The mean of the banks' errors at each grid point, per sector and over all banks."""
    means = window_means(sums)
    squared = means["model_squared"] - 2 * means["model_observed"] + means["observed_squared"]
    errors = np.sqrt(squared.clip(lower=0)).dropna().rename("error").reset_index()
    both = pd.concat([errors.assign(sector=errors["bank_id"].map(sectors)), errors.assign(sector=POOLED)])
    return both.groupby(["sector", "maturity", "lgd"], as_index=False).agg(
        rmse_bp=("error", "mean"), banks=("error", "size")
    )


def lowest_point(means: Floats, settings: LelandToftSettings, low: Floats, high: Floats) -> Floats:
    """Where between `low` and `high`, in logs, the interpolated error is least. `means` is `window_means`
    as an array.

    The valley is narrower than the grid, so the error itself cannot be interpolated. The sizes of the model's
    and the observed spreads and the cosine between them can, and give the error by the law of cosines.
    """
    nodes = np.log(grid(settings)[0]), np.log(grid(settings)[1])
    axes = [np.unique(np.linspace(*ends, _FINE)) for ends in zip(low, high, strict=True)]

    def fine(values: Floats) -> Floats:
        return RectBivariateSpline(*nodes, values)(*axes)

    total = np.zeros((axes[0].size, axes[1].size))
    for bank in means.reshape(-1, _MATURITIES, _LGDS, 3):
        if np.isfinite(bank).all():
            model, cross, observed = np.moveaxis(bank, -1, 0)
            # Adding 1 bp² keeps the logarithm of a vanishing spread from bending the spline.
            size, observed_size = np.exp(fine(np.log(model + 1)) / 2), np.exp(fine(np.log(observed + 1)) / 2)
            misfit = fine(1 - (cross + 1) / np.sqrt((model + 1) * (observed + 1))).clip(0)
            total += np.sqrt((size - observed_size) ** 2 + 2 * size * observed_size * misfit)
    row, column = np.unravel_index(total.argmin(), total.shape)
    return np.array([axes[0][row], axes[1][column]])
