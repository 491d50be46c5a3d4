"""The top-down model on single banks, and its properties."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models import TopDownSettings, project_top_down
from stress_assets.models.stress_test.new_scenarios import carried_over, scaled
from tests.shared_data import reference, shared

BANK = {
    "total_assets": 250.0,
    "rwa": 100.0,
    "cet1_capital": 14.0,
    "pre_provision_revenue": 0.5,
    "provisions": 0.25,
}


def banks(*changes):
    return pd.DataFrame(
        [BANK | {"bank_id": str(number)} | each for number, each in enumerate(changes or [{}])]
    )


def years(growth, **series):
    return pd.DataFrame(
        {"step": 4 * np.arange(len(growth) + 1), "real_gdp_growth_pct": [np.nan, *growth], **series}
    )


def ratios(*arguments, **options):
    return project_top_down(*arguments, **options).cet1_ratio_pct.to_numpy()


@pytest.mark.parametrize("basis", ["historical", "supervisory"])
def test_the_ebas_banks_have_the_right_answers(basis):
    folder = shared("studies/eba-2021/inputs")
    scenario = pd.read_csv(folder / "scenarios.csv").query("scenario == 'adverse'")
    rows = project_top_down(
        pd.read_csv(folder / "balance_sheets.csv"), scenario, TopDownSettings(basis=basis)
    )
    later = rows[rows.step > 0].groupby("bank_id")
    right = (
        reference("top_down_answers").query("study == 'eba-2021' and basis == @basis").set_index("bank_id")
    )
    found = pd.concat(
        [later.provisions.sum(), later.cet1_ratio_pct.min(), later.cet1_ratio_pct.last()], axis=1
    )
    columns = ["provisions", "lowest_ratio_pct", "last_ratio_pct"]
    assert found.loc[right.index].to_numpy() == approx(right[columns].to_numpy(), abs=1e-3)


def test_a_scenario_by_years_is_that_by_quarters():
    steps = np.arange(5)
    by_quarter = pd.DataFrame({"step": steps, "real_gdp_growth_pct": -4.0, "unemployment_pct": 5.0 + steps})
    by_quarter["house_price_index"] = 100 * 0.9 ** (steps / 4)
    assert ratios(banks(), by_quarter.iloc[[0, 4]]) == approx(ratios(banks(), by_quarter))


def test_a_series_with_a_gap_follows_gdp_throughout_and_says_so():
    rows = project_top_down(banks(), years([-4, -2], unemployment_pct=[5, np.nan, 20]))
    assert rows.cet1_ratio_pct.to_numpy() == approx(ratios(banks(), years([-4, -2])))
    assert set(rows.follows_gdp) == {"unemployment_pct, house_price_index"}


def test_what_it_cannot_take_has_a_status_and_leaves_the_others_alone():
    rows = project_top_down(
        banks({}, {"rwa": np.nan, "tier1_capital": 9}, {"provisions": np.nan}), years([-4])
    )
    assert rows.groupby("bank_id").status.first().tolist() == ["ok", "no_rwa", "no_income"]
    assert rows.cet1_ratio_pct.dropna().to_numpy() == approx(ratios(banks(), years([-4])))
    assert project_top_down(banks(), years([-4, np.nan])).lacks.tolist() == ["real_gdp_growth_pct at step 5"]


@settings(max_examples=25)
@given(st.lists(st.floats(-12, 6), min_size=1, max_size=4), st.floats(0, 6), st.floats(1e-3, 1e6))
def test_lower_growth_never_raises_capital_and_the_money_unit_is_of_no_account(growth, worse, unit):
    usual = ratios(banks(), years(growth))
    assert (ratios(banks(), years(np.subtract(growth, worse))) <= usual + 1e-9).all()
    assert ratios(banks({name: unit * value for name, value in BANK.items()}), years(growth)) == approx(usual)


def test_growth_is_scaled_from_its_trend_and_copied_when_it_is_rolled():
    source = pd.DataFrame({"real_gdp_growth_pct": [30.0, -3], "nominal_gdp_growth_pct": [33.0, -2]})
    assert scaled(source.loc[0], source, 2).loc[1].tolist() == [-8, -7]
    assert carried_over(source.loc[0] - 40, source).loc[1].tolist() == [-3, -2]
