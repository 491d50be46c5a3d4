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


def regress(
    outcome: Floats, regressors: Mapping[str, Floats], *, effects: Any = None, clusters: Any = None
) -> Regression:
    """Regress `outcome` on an intercept, the named regressors and a dummy per label of `effects`.

    Errors are clustered by `clusters` where given, with G − 1 degrees of freedom, and Newey–West in the
    order of the rows otherwise. The AIC counts the error variance as a parameter, as R does.
    """
    from statsmodels.regression.linear_model import OLS  # Two seconds to import.

    terms, observations = ("intercept", *regressors), len(outcome)
    design = np.column_stack([np.ones(observations), *regressors.values()])
    if effects is not None:
        design = np.hstack([design, dummies(effects)])
    if observations < design.shape[1] + 2:
        return Regression(terms, observations, "too_few_rows")
    if clusters is None:
        errors = {"cov_type": "HAC", "cov_kwds": {"maxlags": newey_west_lags(observations)}}
    else:
        distinct, groups = np.unique(clusters, return_inverse=True)
        if len(distinct) < 2:
            return Regression(terms, observations, "too_few_banks")
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": groups}}
    if np.ptp(outcome) == 0 or np.linalg.matrix_rank(design) < design.shape[1]:
        return Regression(terms, observations, "no_variation")
    model = OLS(outcome, design, hasconst=True)
    # A perfect fit has a log-likelihood of ln 0, and a dummy with one cluster a variance of about −1e-30.
    with np.errstate(divide="ignore", invalid="ignore"):
        result = model.fit(use_t=True, **errors)
        estimate, error = result.params, np.nan_to_num(result.bse)
        # The same as its `pvalues` and `conf_int`, which take as long as the fit.
        freedom = getattr(result, "df_resid_inference", result.df_resid)
        columns = _inference(estimate, error, freedom)
        aic = result.aic + 2 if np.isfinite(result.aic) else np.nan
    return Regression(
        terms, observations, "ok", columns, result.rsquared, result.rsquared_adj, aic, result.fittedvalues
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
