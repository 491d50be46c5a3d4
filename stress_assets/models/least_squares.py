"""Ordinary least squares with the standard errors that the papers use."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from stress_assets.models.arrays import Floats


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
        margin = stdtrit(freedom, 0.975) * error
        columns = {
            "estimate": estimate,
            "std_error": error,
            "p_value": 2 * stdtr(freedom, -np.abs(estimate / error)),
            "lower_95": estimate - margin,
            "upper_95": estimate + margin,
        }
        aic = result.aic + 2 if np.isfinite(result.aic) else np.nan
    return Regression(
        terms, observations, "ok", columns, result.rsquared, result.rsquared_adj, aic, result.fittedvalues
    )
