"""What a scenario holds decides its dividends, and never its name."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stress_assets.demo.simulation import simulate
from stress_assets.models import project_loan_classes
from stress_assets.models.loan_classes.coefficients import LoanClassSettings
from stress_assets.models.loan_classes.economy import unemployment_added
from stress_assets.models.stress_test.scenario_effects import series_without_effect

INPUTS = simulate(banks=4, quarters=2)
FILINGS, LOANS = (
    INPUTS[name].query("period_end == period_end.max()") for name in ("balance_sheets", "loan_books")
)
SCENARIOS = dict(list(INPUTS["scenarios"].groupby("scenario")))
BASELINE = SCENARIOS["baseline"]
RATES = ["rate_10y_pct", "bond_yield_pct"]


def projected(scenario, baseline=BASELINE, **settings):
    rows = project_loan_classes(
        FILINGS, LOANS, scenario.assign(scenario="mine"), LoanClassSettings(**settings), baseline
    )
    return rows[rows.step > 0]


def at_step_5(column, change):
    return BASELINE.assign(**{column: BASELINE[column].mask(BASELINE.step == 5, change)})


@pytest.mark.parametrize(
    ("scenario", "pays"),
    [
        (BASELINE, True),
        (BASELINE.assign(**{name: BASELINE[name] + 2 for name in RATES}), True),
        (at_step_5("unemployment_pct", lambda level: level + 0.9), True),
        (at_step_5("unemployment_pct", lambda level: level + 1), False),
        (at_step_5("house_price_index", lambda level: 0.96 * level), True),
        (at_step_5("house_price_index", lambda level: 0.95 * level), False),
        (at_step_5("cre_price_index", lambda level: 0.95 * level), False),
    ],
)
def test_dividends_stop_at_signs_of_stress(scenario, pays):
    rows = projected(scenario)
    assert (rows.common_dividends > 0).all() == pays == (rows.dividends_stopped == 0).all()


def test_without_a_baseline_step_0_counts_and_the_setting_overrides():
    assert (projected(BASELINE, None).common_dividends > 0).all()
    assert (projected(SCENARIOS["adverse"], None).common_dividends == 0).all()
    assert (projected(SCENARIOS["adverse"], common_dividends="always").common_dividends > 0).all()
    assert (projected(BASELINE, common_dividends="never").common_dividends == 0).all()


@given(st.floats(0, 1), st.floats(0.01, 0.5), st.sampled_from(["supervisory", "historical"]))
def test_a_harsher_scenario_never_leaves_more_capital_before_dividends(severity, more, basis):
    def capital(multiple):
        normal, worst = (
            SCENARIOS[name].select_dtypes("number").reset_index(drop=True)
            for name in ("baseline", "severely_adverse")
        )
        # Falling rates can help a bank, so they are left out.
        scenario = (normal + multiple * (worst - normal)).drop(columns="rate_3m_pct")
        rows = projected(scenario.astype({"step": int}), basis=basis)
        return (rows.cet1_capital + rows.groupby("bank_id").dividends.cumsum()).to_numpy()

    assert np.all(capital(severity + more) <= capital(severity) + 1e-6)


def test_long_rates_that_move_together_count_only_where_the_path_has_rates():
    normal = BASELINE.set_index("step").select_dtypes("number")
    together = normal.assign(**{name: normal[name] + 2 for name in RATES})
    assert series_without_effect(together, normal, ["supervisory"]) == RATES
    assert series_without_effect(together, normal, ["supervisory", "rates"]) == ["bond_yield_pct"]
    wider = normal.assign(bond_yield_pct=normal.bond_yield_pct + 4, real_gdp_growth_pct=1.5)
    assert series_without_effect(wider, normal, ["supervisory"]) == ["real_gdp_growth_pct"]
    assert series_without_effect(wider.assign(real_gdp_growth_pct=-3), normal, ["supervisory"]) == []
    assert series_without_effect(wider, normal, ["top_down"]) == ["bond_yield_pct"]


def test_unemployment_that_lags_far_behind_gdp_is_added_to():
    """The example of the methods' page: in step 1, G is 13 and unemployment is a point higher."""
    growth = 102 * np.exp(-13 / 25) - 100
    macro = pd.DataFrame({"real_gdp_growth_pct": [-9, growth, 2], "unemployment_pct": [4, 5, 9]})
    assert list(unemployment_added(macro)) == pytest.approx([0, 3.3, 0])
    assert not unemployment_added(macro.assign(real_gdp_growth_pct=np.nan)).any()
