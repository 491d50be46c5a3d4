"""Ordinary least squares, with errors that are clustered, Newey–West or HC3.

statsmodels fits, and is imported by the first fit, since that takes longer than a command that only reads.
It cannot absorb fixed effects, so `without_effects` does: a dummy for each of thousands of banks is too slow.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from stress_assets.models.arrays import Floats

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

Errors = Literal["hc3", "newey_west"]

_MOST_SWEEPS = 20_000
_FULL_LEVERAGE = 1 - 1e-10
"""A leverage above this is 1 but for rounding."""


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
    """Two-sided t tests and 95 % intervals. statsmodels' `t_test` would cost more than the fit."""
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


def _fit(outcome: Floats, design: Floats, *, has_intercept: bool) -> "RegressionResults":
    from statsmodels.regression.linear_model import OLS

    return OLS(outcome, design, hasconst=has_intercept).fit()


def _hc3(fit: "RegressionResults") -> Floats:
    """HC3 takes each row's variance to be its squared residual in the fit without it, (e/(1 − h))².

    A row with leverage h = 1, such as a sector's only bank, has no such residual, and statsmodels would
    divide 0 by 0. It gets the regression's residual variance, which enters only the terms that rest on it.
    """
    estimator = fit.model.pinv_wexog
    leverage = (fit.model.exog * estimator.T).sum(axis=1)
    alone = leverage > _FULL_LEVERAGE
    if not alone.any():
        return fit.cov_HC3
    variances = np.full(len(leverage), fit.mse_resid)
    variances[~alone] = (fit.resid[~alone] / (1 - leverage[~alone])) ** 2
    return (estimator * variances) @ estimator.T


def _clustered(fit: "RegressionResults", groups: NDArray[np.intp]) -> Floats:
    """The covariance, scaled by G/(G − 1)·(n − 1)/(n − K)."""
    from statsmodels.stats.sandwich_covariance import cov_cluster

    return cov_cluster(fit, groups)


def _newey_west(fit: "RegressionResults") -> Floats:
    """The covariance, with Bartlett's weights and no correction for a small sample."""
    from statsmodels.stats.sandwich_covariance import cov_hac

    return cov_hac(fit, newey_west_lags(int(fit.nobs)), use_correction=False)


def regress(
    outcome: Floats,
    regressors: Mapping[str, Floats],
    *,
    effects: Any = None,
    clusters: Any = None,
    errors: Errors = "newey_west",
) -> Regression:
    """Regress `outcome` on an intercept, the named regressors and a dummy per label of `effects`.

    Errors are clustered by `clusters` where given, with G − 1 degrees of freedom. Otherwise they are
    `newey_west` in the order of the rows, for a time series, or `hc3`, for rows that have no order. The AIC
    counts the error variance as a parameter, as R does.
    """
    if errors not in get_args(Errors):
        raise ValueError(f"errors must be one of {get_args(Errors)}, not {errors!r}")
    terms, observations = ("intercept", *regressors), len(outcome)
    design = np.column_stack([np.ones(observations), *regressors.values()])
    if effects is not None:
        design = np.hstack([design, dummies(effects)])
    if observations < design.shape[1] + 2:
        return Regression(terms, observations, "too_few_rows")
    groups = None if clusters is None else np.unique(clusters, return_inverse=True)[1]
    if groups is not None and not groups.any():
        return Regression(terms, observations, "too_few_banks")
    basis, singular, rotation = np.linalg.svd(design, full_matrices=False)
    if np.ptp(outcome) == 0 or singular[-1] <= singular[0] * observations * np.finfo(float).eps:
        return Regression(terms, observations, "no_variation")

    # statsmodels' sandwiches square the design's condition number, which is large where a ratio stands
    # beside its square. So it fits on the orthonormal U of X = U·S·V', and V·S⁻¹ leads back to the terms.
    fit, to_terms = _fit(outcome, basis, has_intercept=True), rotation.T / singular
    estimate = to_terms @ fit.params
    if groups is not None:
        covariance, freedom = _clustered(fit, groups), groups.max()
    elif errors == "hc3":
        covariance, freedom = _hc3(fit), fit.df_resid
    else:
        covariance, freedom = _newey_west(fit), fit.df_resid
    # A dummy with one cluster has a variance of about ±1e-30.
    error = np.sqrt(np.diag(to_terms @ covariance @ to_terms.T).clip(0))
    columns = _inference(estimate, error, freedom)
    aic = fit.info_criteria("aic", dk_params=1) if fit.ssr else np.nan
    return Regression(
        terms, observations, "ok", columns, fit.rsquared, fit.rsquared_adj, aic, design @ estimate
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
    fit = _fit(y, x, has_intercept=False)
    # statsmodels counts the slope alone in K, since it does not see the effects.
    error = np.sqrt(_clustered(fit, effects[0])[0] * fit.df_resid / (rows - terms))
    return Regression((term,), rows, "ok", _inference(fit.params, error, groups - 1), float(fit.rsquared))
