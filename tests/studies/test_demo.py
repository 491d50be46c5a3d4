"""The estimates recover the parameters that the demo's data was drawn from."""

import pytest
from pytest import approx

from stress_assets.demo import truth
from stress_assets.tables import INPUTS


def funding_estimates(demo, where):
    rows = demo.sql(f"FROM funding_regressions WHERE quarter = '2025Q4' AND measure = 'naive' AND {where}")
    return rows.set_index("term").estimate


def test_all_inputs_pass_and_the_output_says_simulated(demo):
    assert all(len(rows) for rows in demo.tables(names=INPUTS).values())
    assert demo.value("SELECT count(*) FROM quarantine") == 0
    assert demo.sql("SELECT bank_id, rule, status FROM data_findings").to_numpy().tolist() == [
        ["JUNIPER", "gap", "warned"]
    ]
    assert "simulated data" in demo.output and "Skipped" not in demo.output


def test_the_report_that_the_run_shared_with_its_helper_is_the_one_written_alone(demo, tmp_path):
    def lines(study):
        text = (study.root / "reports" / "2025Q4.html").read_text(encoding="utf-8")
        return [line for line in text.splitlines() if not line.startswith("<footer>Written on")]

    alone = demo.copy(tmp_path / "demo")
    (alone.root / "reports" / "2025Q4.html").unlink()
    alone("report")
    assert [each for each, other in zip(lines(alone), lines(demo), strict=True) if each != other] == []


@pytest.mark.parametrize(("pull", "first"), [(0, "2023Q2"), (0.1, "2025Q4")])
def test_maturity_and_lgd_are_recovered(demo, tmp_path, pull, first):
    if not pull:
        demo = demo.copy(tmp_path / "demo")
        demo.configure("simulated = true\n[leland_toft]\nmaturity_pull = 0")
        demo("run", "--select", "calibrated_parameters", "--quarters", f"{first}..2025Q4")
    found = demo.sql(f"FROM calibrated_parameters WHERE quarter >= '{first}'").set_index("sector")
    for sector, (maturity, lgd) in truth.DEBT.items():
        assert found.maturity[[sector]].to_numpy() == approx(maturity, abs=0.2)
        assert found.lgd[[sector]].to_numpy() == approx(lgd, abs=0.01)
    assert set(found.status[["other"]]) == {"pooled"}


def test_the_funding_slopes_are_recovered_and_used(demo):
    found = funding_estimates(demo, "form = 'lin_log' AND fixed_effects = 'country' AND deposit_interaction")
    assert found["distance"] == approx(truth.FUNDING_SLOPE, abs=0.03)
    assert found["distance_x_deposit_share"] == approx(truth.FUNDING_DEPOSIT_SLOPE, abs=0.03)
    assert set(demo.sql("FROM funding_addons WHERE method = 'solvency'").coefficient_source) == {"estimated"}


def test_better_ratings_have_longer_distances(demo):
    rows = demo.sql("FROM measures_by_rating WHERE quarter = '2025Q4' AND measure = 'naive'")
    median = rows.set_index("rating_class").p50
    assert median["AA"] > median["A"] > median["BBB"]


def test_the_indicator_uses_implied_volatilities_and_sees_the_crisis(demo):
    days = demo.sql("FROM systemic_risk_indicator")
    assert set(days.volatility_source) == {"implied"} and set(days.state) > {"normal"}


def test_the_spread_coefficients_are_recovered_and_used(demo):
    rows = demo.sql("FROM spread_regressions WHERE quarter = '2025Q4'").set_index(["dependent", "term"])
    true = rows.index.get_level_values("term").map(truth.SPREAD_COEFFICIENTS).to_numpy()
    assert (abs(rows.estimate - true) < 3 * rows.std_error).all() and len(rows) == 8
    assert (rows.std_error < 0.02 * abs(true))["funding_spread"].all()
    assert set(demo.sql("FROM funding_addons WHERE method = 'macroprudential'").coefficient_source) == {
        "estimated"
    }


def test_the_slopes_interval_brackets_the_addon(demo):
    effect = demo.sql("FROM addon_sensitivities").groupby("variant").cet1_effect_bp.mean()
    assert effect["flat_slope"] < effect["main"] < effect["steep_slope"]
    assert set(demo.sql("FROM stressed_cet1_paths").source) == {
        "projection",
        "disclosure",
        "adjusted",
        "loan_classes",
        "top_down",
    }


def test_a_run_finds_a_bank_that_the_capital_ratio_does_not(demo):
    rows = demo.sql(
        "SELECT bank_id, run_rank, breaks, cet1_capital / rwa AS ratio FROM deposit_runs JOIN "
        "balance_sheets USING (bank_id, quarter) WHERE quarter = '2025Q4' AND shock = 'none' AND status = "
        "'ok'"
    ).set_index("bank_id")
    assert list(rows.index[rows.breaks]) == ["LARCH"] and rows.run_rank["LARCH"] == 1
    assert rows.ratio["LARCH"] >= rows.ratio.median()


def test_a_bank_that_passes_the_stagflation_fails_the_run_in_it(demo):
    larch = demo.sql("FROM bank_outcomes WHERE scenario = 'stagflation' AND bank_id = 'LARCH'").iloc[0]
    assert larch.lowest_pct > larch.hurdle_pct + 5 and larch.run_capital_pct < 0
    assert demo.sql(
        "SELECT scenario, bank_id FROM attention_list WHERE fails_in_run"
    ).to_numpy().tolist() == [["stagflation", "LARCH"]]
    assert "Larch Cooperative (simulated) would not survive a deposit run (stagflation)" in demo.output
