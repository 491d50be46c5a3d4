"""Ordinary least squares with the standard errors that the papers use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from stress_assets.models.arrays import Floats

_MOST_SWEEPS = 20_000


@dataclass(frozen=True)
class Regression:
    """A fit, or with `status` other than `ok` the reason that there is none."""

    terms: tuple[str, ...]
    observations: int
    status: str
    columns: Mapping[str, Floats] = field(default_factory=dict)
    r_squared: float = np.nan
    adjusted_r_squared: float = np.nan
    aic: float = np.nan
    fitted: Floats = field(default_factory=lambda: np.empty(0))

    def estimate(self, term: str) -> float:
        return float(self.columns["estimate"][self.terms.index(term)])

    def rows(self, **labels: object) -> list[dict[str, Any]]:
        """One record per term, with NULL estimates where the fit failed."""
        shared = {
            "observations": self.observations,
            "r_squared": self.r_squared,
            "adjusted_r_squared": self.adjusted_r_squared,
            "aic": self.aic,
            "status": self.status,
        }
        return [
            labels | shared | {"term": term} | {name: values[i] for name, values in self.columns.items()}
            for i, term in enumerate(self.terms)
        ]


def newey_west_lags(observations: int) -> int:
    return int(4 * (observations / 100) ** (2 / 9))


def dummies(labels: Any) -> Floats:
    """An indicator column for each label but the first."""
    distinct, codes = np.unique(labels, return_inverse=True)
    return (codes[:, None] == np.arange(1, len(distinct))).astype(float)


def _inference(estimate: Floats, error: Floats, freedom: float) -> dict[str, Floats]:
    margin = stdtrit(freedom, 0.975) * error
    # A perfect fit has no error.
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * stdtr(freedom, -np.abs(estimate / error))
    return {
        "estimate": estimate,
        "std_error": error,
        "p_value": p_value,
        "lower_95": estimate - margin,
        "upper_95": estimate + margin,
    }


def _clustered(scores: Floats, groups: NDArray[np.intp]) -> Floats:
    """The middle of the sandwich, scaled by G/(G − 1)·(n − 1)/(n − K)."""
    (rows, terms), count = scores.shape, groups.max() + 1
    sums = np.column_stack([np.bincount(groups, column) for column in scores.T])
    return sums.T @ sums * count / (count - 1) * (rows - 1) / (rows - terms)


def _newey_west(scores: Floats) -> Floats:
    """The middle of the sandwich, with Bartlett's weights."""
    middle, lags = scores.T @ scores, newey_west_lags(len(scores))
    for lag in range(1, lags + 1):
        cross = scores[lag:].T @ scores[:-lag]
        middle += (1 - lag / (lags + 1)) * (cross + cross.T)
    return middle


def regress(
    outcome: Floats, regressors: Mapping[str, Floats], *, effects: Any = None, clusters: Any = None
) -> Regression:
    """Regress `outcome` on an intercept, the named regressors and a dummy per label of `effects`.

    Errors are clustered by `clusters` where given, with G − 1 degrees of freedom, and Newey–West in the
    order of the rows otherwise. The AIC counts the error variance as a parameter, as R does.
    """
    terms, observations = ("intercept", *regressors), len(outcome)
    design = np.column_stack([np.ones(observations), *regressors.values()])
    if effects is not None:
        design = np.hstack([design, dummies(effects)])
    size = design.shape[1]
    if observations < size + 2:
        return Regression(terms, observations, "too_few_rows")
    groups = None if clusters is None else np.unique(clusters, return_inverse=True)[1]
    if groups is not None and not groups.any():
        return Regression(terms, observations, "too_few_banks")
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    if np.ptp(outcome) == 0 or singular[-1] <= singular[0] * observations * np.finfo(float).eps:
        return Regression(terms, observations, "no_variation")
    # X = U·S·V', so β = V·S⁻¹·U'y. The scores are taken in the basis U, which squares no condition number.
    to_terms = right.T / singular
    estimate = to_terms @ (left.T @ outcome)
    fitted = design @ estimate
    residuals = outcome - fitted
    scores = left * residuals[:, None]
    middle = _newey_west(scores) if groups is None else _clustered(scores, groups)
    # A dummy with one cluster has a variance of about ±1e-30.
    error = np.sqrt(np.diag(to_terms @ middle @ to_terms.T).clip(0))
    columns = _inference(estimate, error, observations - size if groups is None else groups.max())
    unexplained = float(residuals @ residuals)
    r_squared = 1 - unexplained / (observations * outcome.var())
    adjusted = 1 - (1 - r_squared) * (observations - 1) / (observations - size)
    deviance = observations * (np.log(2 * np.pi * unexplained / observations) + 1) if unexplained else np.nan
    return Regression(
        terms, observations, "ok", columns, r_squared, adjusted, deviance + 2 * (size + 1), fitted
    )


def without_effects(values: Floats, effects: Sequence[NDArray[np.intp]]) -> Floats:
    """The values less an effect for each code of each kind: their means are taken out in turn until none
    is left."""
    values, counts = values.copy(), [np.bincount(codes) for codes in effects]
    settled = 1e-13 * np.abs(values).max(initial=0)
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for codes, count in zip(effects, counts, strict=True):
            means = np.bincount(codes, values) / count
            values -= means[codes]
            largest = max(largest, np.abs(means).max())
        if largest <= settled:
            return values
    return np.full(values.shape, np.nan)


def regress_within(
    outcome: Floats, regressor: Floats, term: str, banks: Any, quarters: Any = None
) -> Regression:
    """The slope on one regressor, with an effect for each bank and, if given, each quarter. Errors are
    clustered by bank and scaled by G/(G − 1)·(n − 1)/(n − K), where K counts the effects. R² is that
    within them."""
    effects = [
        np.unique(labels, return_inverse=True)[1] for labels in (banks, quarters) if labels is not None
    ]
    rows, groups = len(outcome), int(effects[0].max(initial=-1)) + 1
    terms = 2 + sum(int(codes.max(initial=0)) for codes in effects)
    if rows < terms + 2:
        return Regression((term,), rows, "too_few_rows")
    if groups < 2:
        return Regression((term,), rows, "too_few_banks")
    y, x = without_effects(outcome, effects), without_effects(regressor, effects)
    if not (x @ x > 1e-20 * (regressor @ regressor) and y @ y > 1e-20 * (outcome @ outcome)):
        return Regression((term,), rows, "no_variation")
    slope = x @ y / (x @ x)
    residuals = y - slope * x
    scores = np.bincount(effects[0], x * residuals)
    variance = groups / (groups - 1) * (rows - 1) / (rows - terms) * (scores @ scores) / (x @ x) ** 2
    columns = _inference(np.array([slope]), np.sqrt([variance]), groups - 1)
    return Regression((term,), rows, "ok", columns, float(1 - residuals @ residuals / (y @ y)))
