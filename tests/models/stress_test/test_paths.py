import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models.stress_test.cet1_paths import (
    PathSettings,
    anchored,
    first_available,
    from_disclosures,
    from_projections,
    severity,
)

STEPS = np.arange(10)


@given(st.floats(2, 30), st.floats(-5, 31), st.sampled_from([0, 0.1, 3]), st.integers(1, 8))
def test_an_anchored_path_passes_through_start_minimum_and_end(start, minimum, recovery, trough):
    path = anchored(start, minimum, minimum + recovery, trough)
    assert (path[0], path[1:].min(), path[-1]) == approx((start, minimum, minimum + recovery))
    if not recovery and minimum < start - 0.01:
        assert (np.diff(path) < 0).all()


def test_an_anchored_path_without_an_end_stays_at_its_minimum():
    assert list(anchored(12, 8, np.nan, 4)) == [12, 10.25, 9, 8.25, 8, 8, 8, 8, 8, 8]


@pytest.mark.parametrize(
    ("unemployment", "house_prices", "expected"),
    [
        (5 + STEPS, 100 * np.exp(-np.minimum(STEPS, 3) / 10), (STEPS / 9 + np.minimum(STEPS, 3) / 3) / 2),
        (5 - STEPS / 10, 100 * np.exp(-STEPS / 10), STEPS / 9),
        (5 + 0 * STEPS, 100 + STEPS, None),
    ],
)
def test_severity_leaves_out_a_term_that_never_worsens(unemployment, house_prices, expected):
    macro = pd.DataFrame({"step": STEPS, "unemployment_pct": unemployment, "house_price_index": house_prices})
    assert severity(macro.set_index("step")) == (None if expected is None else approx(expected))


@pytest.mark.parametrize(("blank", "status", "step_3"), [(None, "ok", 8), (9, "macro_gap", 6)])
def test_severity_starts_from_the_history_and_tells_of_a_gap(blank, status, step_3):
    macro = pd.DataFrame({"step": STEPS, "unemployment_pct": np.where(blank == STEPS, np.nan, 5 + STEPS)})
    macro["house_price_index"] = 100 * np.exp(-np.minimum(STEPS, 3) / 10)
    disclosed = {"scenario": "s", "bank_id": "A", "cet1_start_pct": 12, "cet1_min_pct": 6, "rwa": 1}
    (path,) = from_disclosures(
        pd.DataFrame([disclosed]),
        macro[1:].assign(scenario="s"),
        macro[:1].drop(columns="step"),
        PathSettings(imputation="severity"),
    )
    assert set(path.status) == {status} and path.cet1_ratio_pct[3] == approx(step_3)


@pytest.mark.parametrize(("steps", "status"), [([4, 8], "no_start"), ([0], "ok")])
def test_a_projection_is_passed_over_only_if_it_projects_nothing(steps, status):
    given = pd.DataFrame({"step": steps, "cet1_ratio_pct": 7, "rwa": 1, "net_income": 0})
    given = given.assign(scenario="s", bank_id="A")
    assert set(first_available([*from_projections(given), given.assign(status="ok")]).status) == {status}


def test_annual_projections_become_quarters():
    given = {"step": [0, 4], "cet1_ratio_pct": [12, 8], "rwa": [100, 140], "net_income": [np.nan, -8]}
    (path,) = from_projections(pd.DataFrame(given).assign(scenario="adverse", bank_id="A"))
    assert path[["cet1_ratio_pct", "rwa", "net_income"]].to_numpy()[1].tolist() == [11, 110, -2]
