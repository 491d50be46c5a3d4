import numpy as np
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


def test_p_values_and_intervals_are_statsmodels_own():
    from statsmodels.api import OLS, add_constant

    x, noise = np.random.default_rng(2).normal(size=(2, 60))
    groups = np.arange(60) % 6
    for clusters, errors in ((groups, ("cluster", {"groups": groups})), (None, ("HAC", {"maxlags": 3}))):
        found = regress(0.2 * x + noise, {"x": x}, clusters=clusters).columns
        right = OLS(0.2 * x + noise, add_constant(x)).fit(cov_type=errors[0], cov_kwds=errors[1], use_t=True)
        assert found["p_value"] == approx(right.pvalues) and found["lower_95"] == approx(
            right.conf_int()[:, 0]
        )


def test_demeaning_gives_the_fit_with_dummies():
    random = np.random.default_rng(0)
    banks, quarters = random.integers(0, 9, 200), random.integers(0, 12, 200)
    x = random.normal(size=200) + banks / 3
    y = -2 * x + banks + quarters**2 + random.normal(size=200)
    design = np.column_stack([x, np.ones(200), dummies(banks), dummies(quarters)])
    expected = OLS(y, design).fit(cov_type="cluster", cov_kwds={"groups": banks})
    found = regress_within(y, x, "x", banks, quarters).columns
    assert (found["estimate"][0], found["std_error"][0]) == approx((expected.params[0], expected.bse[0]))
