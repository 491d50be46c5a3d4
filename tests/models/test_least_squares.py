import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy import stats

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


def textbook_covariance(design, residuals, errors, groups):
    """The sandwich (X'X)⁻¹X'·Ω·X(X'X)⁻¹ with Ω written out in full, and the degrees of freedom."""
    (rows, terms), estimator = design.shape, np.linalg.solve(design.T @ design, design.T)
    omega, freedom = np.outer(residuals, residuals), rows - terms
    if errors == "clustered":
        count = len(set(groups))
        omega *= (groups[:, None] == groups) * count / (count - 1) * (rows - 1) / (rows - terms)
        freedom = count - 1
    elif errors == "newey_west":
        apart = np.abs(np.arange(rows)[:, None] - np.arange(rows))
        omega *= np.maximum(1 - apart / (newey_west_lags(rows) + 1), 0)
    else:
        omega = np.diag(residuals**2 / (1 - np.diag(design @ estimator)) ** 2)
    return estimator @ omega @ estimator.T, freedom


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("errors", ["clustered", "newey_west", "hc3"])
def test_every_figure_is_the_textbooks(seed, errors):
    random = np.random.default_rng(seed)
    rows = int(random.integers(14, 400))
    x, z, noise = random.normal(size=(3, rows))
    z, groups, countries = 1e3 * (z + x + 5), np.arange(rows) % 7, np.arange(rows) % (1 + seed % 3)
    y, design = 0.2 * x + noise, np.column_stack([np.ones(rows), x, z, dummies(countries)])
    choice = {"clusters": groups} if errors == "clustered" else {"errors": errors}
    found = regress(y, {"x": x, "z": z}, effects=countries, **choice)

    estimate, terms = np.linalg.solve(design.T @ design, design.T @ y), design.shape[1]
    residuals = y - design @ estimate
    covariance, freedom = textbook_covariance(design, residuals, errors, groups)
    error = np.sqrt(np.diag(covariance))
    p_value = 2 * stats.t.sf(np.abs(estimate / error), freedom)
    expected = [estimate, error, p_value, *stats.t.interval(0.95, freedom, estimate, error)]
    assert np.array(list(found.columns.values())) == approx(np.array(expected), rel=1e-8)
    unexplained = residuals.var() / y.var()
    log_likelihood = stats.norm.logpdf(residuals, scale=residuals.std()).sum()
    assert found.r_squared == approx(1 - unexplained, rel=1e-9)
    assert found.adjusted_r_squared == approx(1 - unexplained * (rows - 1) / (rows - terms), rel=1e-9)
    assert found.aic == approx(2 * (terms + 1) - 2 * log_likelihood, rel=1e-9)
    assert found.fitted == approx(design @ estimate, rel=1e-8)


def test_hc3_sums_the_squared_changes_from_leaving_out_each_row():
    def without(row):
        return np.linalg.lstsq(np.delete(DESIGN, row, axis=0), np.delete(Y, row))[0]

    changes = np.array([without(row) for row in range(60)]) - BREAD @ DESIGN.T @ Y
    found = regress(Y, {"x": X}, errors="hc3").columns["std_error"]
    assert found == approx(np.sqrt((changes**2).sum(axis=0)), rel=1e-9)


def test_hc3_gives_a_row_with_its_own_dummy_the_residual_variance():
    found = regress(Y, {"x": X, "first": 1.0 * (np.arange(60) == 0)}, errors="hc3").columns["std_error"]
    others = DESIGN[1:]
    residuals = Y[1:] - others @ np.linalg.lstsq(others, Y[1:])[0]
    covariance, freedom = textbook_covariance(others, residuals, "hc3", None)
    assert found[:2] == approx(np.sqrt(np.diag(covariance)), rel=1e-9)
    # The dummy is the error of the others' forecast of that row.
    forecast_variance = DESIGN[0] @ covariance @ DESIGN[0]
    assert found[2] ** 2 == approx(forecast_variance + residuals @ residuals / freedom, rel=1e-9)


@pytest.mark.parametrize("choice", [{"clusters": GROUPS}, {"errors": "newey_west"}, {"errors": "hc3"}])
def test_a_ratio_beside_its_square_loses_no_digits(choice):
    """Centring the ratio changes nothing about the square's coefficient but the condition number."""
    ratio = 12 + X / 20
    raw, centred = (regress(Y, {"k": k, "square": k**2}, **choice).columns for k in (ratio, ratio - 12))
    assert raw["std_error"][2] == approx(centred["std_error"][2], rel=1e-9)


def test_unknown_errors_are_refused():
    with pytest.raises(ValueError, match="not 'HC3'"):
        regress(Y, {"x": X}, errors="HC3")


def test_statsmodels_is_not_imported_before_a_fit():
    code = "import sys, stress_assets.models.least_squares; print('statsmodels' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_demeaning_gives_the_fit_with_dummies():
    random = np.random.default_rng(0)
    banks, quarters = random.integers(0, 9, 200), random.integers(0, 12, 200)
    x = random.normal(size=200) + banks / 3
    y = -2 * x + banks + quarters**2 + random.normal(size=200)
    design = np.column_stack([x, np.ones(200), dummies(banks), dummies(quarters)])
    estimate = np.linalg.lstsq(design, y)[0]
    residuals = y - design @ estimate
    covariance, freedom = textbook_covariance(design, residuals, "clustered", banks)
    error, found = np.sqrt(covariance[0, 0]), regress_within(y, x, "x", banks, quarters)
    assert (found.estimate("x"), found.columns["std_error"][0]) == approx((estimate[0], error))
    assert found.columns["upper_95"][0] == approx(estimate[0] + stats.t.ppf(0.975, freedom) * error)
    (left_by_effects,) = np.linalg.lstsq(design[:, 1:], y)[1]
    assert found.r_squared == approx(1 - residuals @ residuals / left_by_effects)
