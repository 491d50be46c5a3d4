"""Every US bank of 2021 through the rates that followed."""

from pytest import approx

from scripts.validation import scenario_rates
from stress_assets import open_study
from tests.shared_data import reference

SVB = "802866"


def test_the_paths_are_the_right_ones(us_2021):
    right = reference("rate_path_answers").astype({"bank_id": str}).set_index(["bank_id", "step"])
    found = us_2021.sql("FROM rate_paths WHERE basis = 'historical'").set_index(["bank_id", "step"])
    assert found.loc[right.index, right.columns].to_numpy() == approx(right.to_numpy(), abs=1e-3)


def test_the_record_beats_no_change(us_2021):
    rows = scenario_rates.forecasts(us_2021)
    assert scenario_rates.errors(rows, "interest_bp", "interest_change_bp")[1:] == approx((36, 47), abs=0.6)
    assert scenario_rates.errors(rows, "loss_pct", "securities_loss_change_pct")[1] == approx(2, abs=0.3)


def test_silicon_valley_bank_is_the_large_bank_that_a_run_leaves_weakest(us_2021):
    ranks = scenario_rates.ranks(us_2021)
    assert (len(ranks), ranks[SVB]) == (160, 1)
    steps = {step.name: step.value for step in open_study(us_2021.root).explain(SVB).steps}
    stored = us_2021.value(f"SELECT run_capital_pct FROM bank_outcomes WHERE bank_id = '{SVB}'")
    assert steps["capital after the run at step 4, %"] == stored
