import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from stress_assets.models import MEASURES, distance_to_default
from stress_assets.models.solvency.distance import SIMPLE, STRUCTURAL
from tests.shared_data import reference


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("measure", STRUCTURAL)
def test_reference_rows_hold_in_any_money_unit(measure, unit):
    rows = reference("distance_to_default").query("measure == @measure")
    assert len(rows)
    found = distance_to_default(
        measure, rows.equity * unit, rows.equity_vol, rows.debt * unit, rows.rate, rows.horizon
    )
    tolerance = 1e-4 if measure == "option_on_options" else 1e-6
    assert set(found.status) == {"ok"}
    assert found.distance == approx(rows.distance.to_numpy(), abs=tolerance)
    assert found.asset_value == approx(rows.asset_value.to_numpy() * unit, rel=tolerance)
    assert found.asset_vol == approx(rows.asset_vol.to_numpy(), rel=tolerance)
    assert found.default_probability == approx(rows.default_probability.to_numpy(), abs=tolerance)


@pytest.mark.parametrize(
    ("inputs", "expected", "tolerance"),
    [
        (
            (3, 0.8, 10, 0.05, 1),
            {"asset_value": 12.39539, "asset_vol": 0.2123047, "distance": 1.140826},
            1e-6,
        ),
        ((45.63363371, 0.730645009, 100, 0.05, 1), {"asset_value": 140, "asset_vol": 0.25}, 1e-6),
        ((45.63363371e6, 0.730645009, 1e8, 0.05, 1), {"default_probability": 0.07767}, 1e-4),
        ((1.0612068, 0.3093733, 322.92008, -0.004058, 5), {"distance": 1.24}, 4e-3),
        ((3.67263, 2.790805, 1321.607, 0.031009, 5), {"asset_value": 3.763}, 2e-4),
    ],
)
def test_merton_hard_cases(inputs, expected, tolerance):
    found = distance_to_default("merton", *inputs)._asdict()
    assert {name: found[name] for name in expected} == approx(expected, rel=tolerance)


def test_simple_measures_follow_their_definitions():
    found = {measure: distance_to_default(measure, 10, 0.4, 90, 0.02) for measure in SIMPLE}
    distances = {measure: each.distance for measure, each in found.items()}
    assert distances == approx({"inverse_volatility": 2.5, "market_solvency": 0.1, "naive": 0.1 / 0.04})
    assert all(np.isnan(each.default_probability) and each.status == "ok" for each in found.values())


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_bad_element_gets_a_status_and_leaves_its_neighbours_alone(measure, bad):
    good = [8.0, 0.3, 100.0, 0.02, 5.0]
    alone = distance_to_default(measure, *good)
    for position in (0, 1, 2, 4):
        arguments = [[value, bad if i == position else value, value] for i, value in enumerate(good)]
        found = distance_to_default(measure, *arguments)
        assert list(found.status) == ["ok", "invalid_input", "ok"]
        np.testing.assert_array_equal(found.distance, [alone.distance, np.nan, alone.distance])


def test_arguments_broadcast():
    found = distance_to_default("merton", [[5], [10]], [0.2, 0.3, 0.4], 100, 0.02)
    assert found.distance.shape == found.status.shape == (2, 3)
    assert found.distance[1, 2] == distance_to_default("merton", 10, 0.4, 100, 0.02).distance
    assert distance_to_default("merton", [], 0.3, 100, 0.02).distance.shape == (0,)


def test_an_unknown_measure_suggests_the_right_one():
    with pytest.raises(ValueError, match="Did you mean 'merton'"):
        distance_to_default("mertin", 1, 1, 1, 0)


def test_the_library_imports_no_framework():
    heavy = "dagster duckdb great_expectations numba pandas statsmodels"
    code = f"import sys, stress_assets.models; print(set({heavy.split()}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
