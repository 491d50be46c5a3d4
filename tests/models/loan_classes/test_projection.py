import numpy as np
import pandas as pd
import pytest
from pytest import approx

from scripts import loan_class_coefficients as derivation
from scripts.validation.loan_classes import industry_from_2007
from stress_assets.models import project_loan_classes
from stress_assets.models.loan_classes import coefficients
from stress_assets.models.loan_classes.coefficients import LoanClassSettings

STEPS = np.arange(14)
SCENARIO = (
    pd.DataFrame({"step": STEPS, "unemployment_pct": 4 + np.minimum(STEPS, 6.0)})
    .assign(
        house_price_index=100 * 0.98**STEPS, cre_price_index=100 * 0.97**STEPS, market_index=100 * 0.9**STEPS
    )
    .assign(rate_10y_pct=2.0, bond_yield_pct=6.0)
)
FILING = {"bank_id": "A", "total_assets": 1000, "cet1_capital": 80, "rwa": 700, "pre_provision_revenue": 4}


def project(scenario=SCENARIO, loans=500, charge_offs=1, basis="supervisory", **items):
    book = {"bank_id": "A", "loan_class": "business", "loans": loans, "net_charge_offs": charge_offs}
    frames = pd.DataFrame([FILING | items]), pd.DataFrame([book]), scenario
    return project_loan_classes(*frames, LoanClassSettings(basis=basis))


def test_the_built_in_coefficients_are_those_that_the_script_derives():
    derived, results = derivation.derive()
    assert derived == approx(coefficients.BUILT_IN, abs=1e-12)
    assert (len(results), results.quarter.max()) == (
        coefficients.BUILT_IN_RESULTS,
        coefficients.BUILT_IN_UNTIL,
    )
    assert results.total_assets.min() == coefficients.BUILT_IN_SMALLEST_MILLIONS


def test_the_equations_as_known_in_2007():
    expected = [0.74, 0.027, 0.032, 0.107, 0.88, -0.029, 0.068, 0.051, 0.8, 0.053, 1.267, 0.82, 0.723, 1.88]
    assert list(derivation.equations("2007Q4").values()) == approx(expected)


def test_the_industry_through_the_crisis():
    expected = np.array([[1.36, 2.60, 0.14], [2.73, 2.17, 0.30], [2.17, 1.63, 0.51]])
    assert industry_from_2007(LoanClassSettings(basis="historical")).to_numpy() == approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"loans": 0}, "no_loans"),
        ({"rwa": np.nan}, "no_rwa"),
        ({"cet1_capital": np.nan}, "no_capital"),
        ({"pre_provision_revenue": np.nan}, "no_revenue"),
        ({"scenario": SCENARIO[:9]}, "too_few_steps"),
        ({"scenario": SCENARIO[::4]}, "not_quarterly"),
        ({"scenario": SCENARIO[1:]}, "no_driver"),
        ({"scenario": SCENARIO.drop(columns="cre_price_index")}, "no_driver"),
    ],
)
def test_what_cannot_be_modelled_has_a_status_and_no_number(change, status):
    found = project(**change)
    assert list(found.status) == [status] and found.reindex(columns=["cet1_ratio_pct"]).isna().all().all()


def test_each_basis_needs_only_its_own_drivers():
    scenario = SCENARIO.drop(columns="market_index")
    assert project(scenario).scenario_lacks[0] == "market_index at step 0"
    assert set(project(scenario, basis="historical").status) == {"ok"}


def test_net_recoveries_count_as_no_charge_offs():
    pd.testing.assert_frame_equal(project(charge_offs=-3), project(charge_offs=0))


def test_negative_revenue_is_a_loss_without_a_tax_credit():
    found = project(pre_provision_revenue=-4, basis="historical")[1:]
    assert list(found.net_income) == approx(list(-4 - found.provisions)) and not found.tax.any()
    assert found.counted_as_zero[1].startswith("loans_held_for_sale, allowance")
