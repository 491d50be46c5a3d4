import numpy as np
import pytest
from pytest import approx
from statsmodels.regression.linear_model import OLS

from stress_assets.models.least_squares import dummies, newey_west_lags, regress, regress_within

RANDOM = np.random.default_rng(0)
X, GROUPS = RANDOM.normal(size=60), np.arange(60) % 6
Y = 1 + 2 * X + RANDOM.normal(size=60) + GROUPS / 3
DESIGN = np.column_stack([np.ones(60), X])
BREAD = np.linalg.inv(DESIGN.T @ DESIGN)
SCORES = DESIGN * (Y - DESIGN @ BREAD @ DESIGN.T @ Y)[:, None]


def test_clustered_errors_are_the_sandwich_with_the_usual_correction():
    sums = np.array([SCORES[group == GROUPS].sum(axis=0) for group in range(6)])
    variance = BREAD @ sums.T @ sums @ BREAD * 6 / 5 * 59 / 58
    assert regress(Y, {"x": X}, clusters=GROUPS).columns["std_error"] == approx(np.sqrt(np.diag(variance)))


def test_newey_west_errors_use_bartlett_weights():
    assert [newey_west_lags(n) for n in (18, 60, 100, 1000)] == [2, 3, 4, 6]
    meat = SCORES.T @ SCORES
    for lag in (1, 2, 3):
        cross = SCORES[lag:].T @ SCORES[:-lag]
        meat += (1 - lag / 4) * (cross + cross.T)
    assert regress(Y, {"x": X}).columns["std_error"] == approx(np.sqrt(np.diag(BREAD @ meat @ BREAD)))


def test_what_cannot_be_fitted_has_a_status():
    assert regress(Y[:3], {"x": X[:3]}).status == "too_few_rows"
    assert regress(Y, {"x": np.ones(60)}).status == "no_variation"
    assert regress(Y, {"x": X}, clusters=np.zeros(60)).status == "too_few_banks"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("clustered", [True, False])
def test_every_figure_is_statsmodels_own(seed, clustered):
    random = np.random.default_rng(seed)
    rows = int(random.integers(14, 400))
    x, z, noise = random.normal(size=(3, rows))
    z, groups, countries = 1e3 * (z + x + 5), np.arange(rows) % 7, np.arange(rows) % (1 + seed % 3)
    y, design = 0.2 * x + noise, np.column_stack([np.ones(rows), x, z, dummies(countries)])
    errors = ("cluster", {"groups": groups}) if clustered else ("HAC", {"maxlags": newey_west_lags(rows)})
    right = OLS(y, design).fit(cov_type=errors[0], cov_kwds=errors[1], use_t=True)
    found = regress(y, {"x": x, "z": z}, effects=countries, clusters=groups if clustered else None)
    expected = [right.params, right.bse, right.pvalues, *right.conf_int().T]
    assert np.array(list(found.columns.values())) == approx(np.array(expected), rel=1e-8)
    assert (found.r_squared, found.adjusted_r_squared, found.aic) == approx(
        (right.rsquared, right.rsquared_adj, right.aic + 2), rel=1e-9
    )
    assert found.fitted == approx(right.fittedvalues, rel=1e-8)


def test_demeaning_gives_the_fit_with_dummies():
    random = np.random.default_rng(0)
    banks, quarters = random.integers(0, 9, 200), random.integers(0, 12, 200)
    x = random.normal(size=200) + banks / 3
    y = -2 * x + banks + quarters**2 + random.normal(size=200)
    design = np.column_stack([x, np.ones(200), dummies(banks), dummies(quarters)])
    expected = OLS(y, design).fit(cov_type="cluster", cov_kwds={"groups": banks})
    found = regress_within(y, x, "x", banks, quarters).columns
    assert (found["estimate"][0], found["std_error"][0]) == approx((expected.params[0], expected.bse[0]))
