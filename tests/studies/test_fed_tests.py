import pandas as pd
import pytest
from pytest import approx

from scripts.validation.loan_classes import record
from scripts.validation.papers import on_filings_of_2018
from stress_assets import open_study
from stress_assets.models.loan_classes.forecasts import yearly_errors
from tests.shared_data import shared


def test_bassett_and_rappoports_macroprudential_rows(fed_tests, tmp_path):
    effects = on_filings_of_2018(fed_tests, tmp_path / "2018").groupby("method").cet1_effect_bp
    methods = ["macroprudential", "macroprudential_low_capital"]
    assert list(effects.mean()[methods]) == approx([5.4, 48.3], abs=0.05)
    assert list(effects.count()[methods]) == [34, 34]


@pytest.fixture
def built_in(fed_tests, tmp_path):
    settings = "[loan_classes]\ncoefficients = 'built_in'"
    return fed_tests.under(
        settings, tmp_path / "built-in", "--select=depletion_forecasts", "--select=loan_losses"
    )


ANSWERS = {
    ("severely_adverse", "supervisory"): {
        "JPM": (93379.8, 97999.4, 150604.8, 26435.8, 6.3735, 1.1643, 15.7818),
        "GS": (15133.5, 15133.5, 33721.7, 18327.4, 5.0820, 2.3135, 14.1063),
        "COF": (58029.5, 58029.5, 43422.5, 43.2, 13.0945, 3.0076, 11.3981),
        "USB": (22439.9, 22439.9, 19221.4, 186.9, 5.8664, 1.1147, 9.9756),
        "BK": (2708.6, 3269.1, 11394.4, 372.0, 3.6330, -0.1924, 14.8347),
    },
    ("severely_adverse", "historical"): {
        "JPM": (87473.5, 90729.4, 194889.0, 0.0, 5.9704, -0.1643, 17.1113),
        "COF": (61977.4, 61977.4, 49850.0, 0.0, 13.9854, 3.0999, 11.3058),
    },
    ("baseline", "supervisory"): {
        "JPM": (22020.0, 22020.0, 194889.0, 0.0, 1.5029, -0.5577, 19.9152),
        "COF": (25390.5, 25390.5, 49850.0, 0.0, 5.7294, -0.3066, 17.5148),
    },
}
TOTALS = [
    (582531, 614024, 657231, 95319, -0.761),
    (546198, 570524, 888114, 0, 0.539),
    (147621, 148116, 888114, 0, 3.264),
]
FLOWS = ["charge_offs", "provisions", "pre_provision_revenue", "market_loss"]


def test_the_loan_class_answers_with_the_built_in_coefficients(built_in):
    tested = (
        "quarter = '2025Q4' AND bank_id IN (SELECT bank_id FROM stress_disclosures WHERE quarter = '2025Q4')"
    )
    for ((scenario, basis), banks), totals in zip(ANSWERS.items(), TOTALS, strict=True):
        where = f"WHERE {tested} AND scenario = '{scenario}' AND basis = '{basis}'"
        rows = built_in.sql(f"FROM loan_class_projections {where} AND step <= 9")
        losses = (
            built_in.sql(f"FROM loan_losses {where}").groupby("bank_id")[["charge_offs", "balance"]].sum()
        )
        for bank, expected in banks.items():
            own = rows[rows.bank_id == bank].set_index("step")
            ratio, rate = own.cet1_ratio_pct, 100 * losses.charge_offs[bank] / losses.balance[bank]
            assert list(own[FLOWS].sum()) == approx(expected[:4], abs=0.1)
            assert (rate, ratio[0] - ratio.drop(0).min(), ratio[9]) == approx(expected[4:], abs=1e-4)
        joint = rows.groupby("step").cet1_capital.sum() / rows.groupby("step").rwa.sum()
        assert list(rows[FLOWS].sum()) == approx(totals[:4], abs=1)
        assert 100 * (joint[9] - joint[0]) == approx(totals[4], abs=1e-3)
    jpm = "quarter = '2025Q4' AND bank_id = 'JPM' AND scenario = 'severely_adverse' AND basis = 'supervisory'"
    steps = built_in.sql(f"FROM loan_class_projections WHERE {jpm}").set_index("step")
    assert list(steps.net_income[[1, 2, 5, 9, 13]]) == approx(
        [-22267.0, 2133.8, 4958.6, 8783.5, 11882.4], abs=0.1
    )
    assert steps.cet1_capital[13] - steps.cet1_capital[0] == approx(61985.2, abs=0.1)
    assert built_in.value("SELECT count(modelled_pct - disclosed_pct) FROM depletion_forecasts") == 0


def test_the_record_against_the_federal_reserve(fed_tests):
    errors = yearly_errors(record(fed_tests))
    assert (len(errors), errors.results.sum()) == (8, 230)
    assert errors.modelled_pct.mean() <= 1.15 and errors.blended_pct.mean() <= 0.87


def test_a_tests_results_move_neither_its_own_forecast_nor_an_earlier_one(fed_tests, tmp_path):
    study, query = (
        fed_tests.copy(tmp_path / "copy"),
        "SELECT * EXCLUDE disclosed_pct FROM depletion_forecasts ORDER BY ALL",
    )
    rows = study.read("stress_disclosures")
    rows.loc[rows.quarter == "2023Q4", ["cet1_min_pct", "loss_rate_cre_pct", "market_losses"]] *= 0.5
    study.write("stress_disclosures", rows)
    study("run", "--select=depletion_forecasts", "--force")
    before, after = fed_tests.sql(query), study.sql(query)
    later = before.quarter > "2023Q4"
    assert before[~later].equals(after[~later]) and (before.modelled_pct != after.modelled_pct)[later].any()


def test_untested_banks_move_no_tested_banks_path_or_wholesale_addon(fed_tests, tmp_path):
    study = fed_tests.copy(tmp_path / "copy")
    study.path("loan_books").unlink()
    study("run", "--select=funding_addons", "--quarters=2025Q4")
    tested = (
        "quarter = '2025Q4' AND scenario <> 'baseline' AND bank_id IN (SELECT bank_id FROM "
        "stress_disclosures WHERE quarter = '2025Q4')"
    )
    names = ["stressed_cet1_paths", "funding_addons"]
    before = study.tables(tested, names)
    study("import", shared("samples/fr-y9c/bhcf2509.txt"), "--all-banks")
    study("run", "--select=funding_addons", "--quarters=2025Q4")
    for name, rows in study.tables(tested, names).items():
        # The file also has the tested banks' long-term debt, which this flag tells of.
        same = rows.columns.drop("long_from_remainder", errors="ignore")
        pd.testing.assert_frame_equal(rows[same], before[name][same])
    assert (
        study.value(
            "SELECT count(DISTINCT bank_id) FROM stressed_cet1_paths WHERE quarter = '2025Q4' AND "
            "source = 'top_down'"
        )
        > 300
    )


def test_the_model_can_be_preferred_to_a_disclosure(fed_tests, tmp_path):
    options = "--select=stressed_cet1_paths", "--quarters=2025Q4"
    study = fed_tests.under("[cet1_paths]\nprefer = 'loan_classes'", tmp_path / "copy", *options)
    tested = study.sql("FROM stressed_cet1_paths SEMI JOIN stress_disclosures USING (quarter, bank_id)")
    assert set(tested[tested.quarter == "2025Q4"].source) == {"loan_classes"}


def test_a_slump_in_gdp_alone_reaches_the_banks_of_the_loan_class_model(fed_tests, tmp_path):
    study = fed_tests.copy(tmp_path / "study")
    sweep = open_study(study.root).sweep(
        "baseline", ["real_gdp_growth_pct=-8:0:5", "unemployment_pct=+0:+0.5:2"]
    )
    swept = sweep.lowest.query("unemployment_pct == 0")
    by_growth = swept.groupby("real_gdp_growth_pct").lowest_pct.mean()
    assert by_growth.is_monotonic_increasing and "loan-class model adds to it" in str(sweep)
    study("scenario", "slump", "--shift", "real_gdp_growth_pct=-8", "--shift", "unemployment_pct=+0")
    study("run", "--select=stressed_cet1_paths", "--quarters=2025Q4")
    paths = study.sql("FROM stressed_cet1_paths WHERE quarter = '2025Q4' AND step > 0")
    lowest = paths.groupby(["bank_id", "scenario"]).cet1_ratio_pct.min().unstack().dropna()
    ends = paths[paths.step == 9].pivot(index="bank_id", columns="scenario").cet1_ratio_pct.loc[lowest.index]
    assert len(ends) >= 32 and (ends.baseline - ends.slump).median() > 1
    added = "SELECT DISTINCT scenario FROM loan_class_projections WHERE unemployment_added > 0"
    assert fed_tests.sql(added).empty
    at_the_point = swept.query("real_gdp_growth_pct == -8").set_index("bank_id").lowest_pct
    assert list(at_the_point[lowest.index]) == approx(list(lowest.slump))
