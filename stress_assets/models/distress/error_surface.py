"""The calibration's error on a grid of maturities and losses given default.

A bank's weighted squared error is made of sums over days. So each quarter's sums are computed once, and
every calibration window that holds the quarter adds them up.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
import scipy

from stress_assets.models.arrays import Floats
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.quoted_banks import QuotedBank
from stress_assets.text.quarters import from_ordinal

SUMS = ["weight", "model_squared", "model_observed", "observed_squared"]
POOLED = "all banks"
_MATURITIES, _LGDS, _FINE = 6, 8, 121


def grid(settings: LelandToftSettings) -> tuple[Floats, Floats]:
    return (
        np.geomspace(settings.min_maturity, settings.max_maturity, _MATURITIES),
        np.geomspace(settings.min_lgd, settings.max_lgd, _LGDS),
    )


def _bank_sums(bank: QuotedBank) -> pd.DataFrame:
    points, observed, starts = (
        np.array(list(product(*grid(bank.settings)))),
        bank.observed_bp,
        bank.quarter_starts,
    )
    model, weight = np.stack([bank.spreads(*point) for point in points], axis=1)
    terms = (1, model * model, model * observed, observed * observed)
    rows = pd.DataFrame(
        {
            "bank_id": bank.bank_id,
            "maturity": points[:, 0].repeat(len(starts)),
            "lgd": points[:, 1].repeat(len(starts)),
        }
        | {
            name: np.add.reduceat(weight * term, starts, axis=1).ravel()
            for name, term in zip(SUMS, terms, strict=True)
        }
    )
    if bank.quarter is None:
        return rows
    return rows.assign(
        quarter=[from_ordinal(each) for each in bank.quarter[bank.quoted[starts]].tolist()] * len(points)
    )


def grid_sums(banks: Sequence[QuotedBank]) -> pd.DataFrame:
    """By bank and grid point, and by quarter where the banks have their days' quarters."""
    frames = [_bank_sums(bank) for bank in banks]
    return pd.concat(frames) if frames else pd.DataFrame(columns=["bank_id", "maturity", "lgd", *SUMS])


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
    points = both.groupby(["sector", "maturity", "lgd"])["error"]
    rmse_bp = points.mean()
    return pd.DataFrame({"rmse_bp": rmse_bp, "banks": points.size().to_numpy()}).reset_index()


class Interpolated:
    """The error between the grid's points, for maturity and LGD in logs. `means` is `window_means` as an
    array.

    The valley is narrower than the grid, so the error itself cannot be interpolated. The sizes of the model's
    and the observed spreads and the cosine between them can, and give the error by the law of cosines.
    """

    def __init__(self, means: Floats, settings: LelandToftSettings) -> None:
        banks = means.reshape(-1, _MATURITIES, _LGDS, 3)
        model, cross, observed = np.moveaxis(banks[np.isfinite(banks).all(axis=(1, 2, 3))], -1, 0)
        # Adding 1 bp² keeps the logarithm of a vanishing spread from bending the spline.
        misfit = 1 - (cross + 1) / np.sqrt((model + 1) * (observed + 1))
        self._nodes = np.array([np.log(model + 1), np.log(observed + 1), misfit])
        self._splines = [
            scipy.interpolate.make_interp_spline(np.log(each), np.eye(each.size)) for each in grid(settings)
        ]
        self._ends = [np.log(each[[0, -1]]) for each in grid(settings)]

    def errors(self, log_maturities: Floats, log_lgds: Floats) -> Floats:
        """The mean over banks, by maturity and LGD."""
        rows, columns = (
            spline(np.clip(axis, *ends))
            for spline, axis, ends in zip(self._splines, (log_maturities, log_lgds), self._ends, strict=True)
        )
        model, observed, misfit = rows @ self._nodes @ columns.T
        size, observed_size = np.exp(model / 2), np.exp(observed / 2)
        errors = np.sqrt((size - observed_size) ** 2 + 2 * size * observed_size * misfit.clip(0))
        return errors.sum(axis=0) / max(len(errors), 1)


def axes_between(low: Floats, high: Floats, points: int = _FINE) -> list[Floats]:
    return [np.unique(np.linspace(*ends, points)) for ends in zip(low, high, strict=True)]


def lowest_point(values: Floats, axes: list[Floats]) -> Floats:
    row, column = np.unravel_index(values.argmin(), values.shape)
    return np.array([axes[0][row], axes[1][column]])
