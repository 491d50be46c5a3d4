import pytest
from pytest import approx

from scripts.validation.distress import steadiness
from stress_assets import sql
from stress_assets.models.distress.calibration import PUBLISHED
from tests.studies.funding_slopes import cds_slopes


@pytest.mark.parametrize(
    ("bank", "vol", "naive", "merton"),
    [("LEH", 0.791135, 0.765090, -0.765017), ("JPM", 0.377946, 2.054078, 0.888017)],
)
def test_distances_in_june_2008(us, bank, vol, naive, merton):
    day = f"date = '2008-06-30' AND bank_id = '{bank}'"
    distances = us.sql(f"FROM distance_measures WHERE {day}").set_index("measure").distance
    assert us.value(f"SELECT equity_vol FROM daily_panel WHERE {day}") == approx(vol, abs=1e-6)
    assert (distances["naive"], distances["merton"]) == approx((naive, merton), abs=1e-6)


def test_cds_slopes(us, tmp_path):
    expected = {
        "merton": (-0.432, 408),
        "inverse_volatility": (-0.830, 479),
        "market_solvency": (-0.502, 479),
        "naive": (-0.735, 479),
    }
    assert expected.items() <= cds_slopes(us, tmp_path / "us", "none").items()


def test_unusual_but_real_rows_pass(us):
    assert us.value("SELECT count(*) FROM quarantine") == 0
    assert us.value("SELECT min(book_equity) FROM balance_sheets WHERE bank_id = 'FNMA'") < 0
    last_day = "bank_id = 'LEH' AND date = '2008-09-15' AND measure = 'merton'"
    assert us.value(f"SELECT status FROM distance_measures WHERE {last_day}") == "ok"


def test_the_indicator_bottoms_out_when_lehman_fails(us):
    days = us.sql("FROM systemic_risk_indicator").set_index("date").sort_index()
    assert str(days.spread.idxmin().date()) == "2008-09-15" and days.spread.min() == approx(-0.5, abs=0.05)
    assert days.spread["2006"].mean() == approx(2.2, abs=0.05)
    assert days.spread["2008"].mean() == approx(0.04, abs=0.01)
    assert days.state["2008-09-30"] == "acute" and set(days.state["2006"]) == {"normal"}


def test_no_solver_gives_up(us):
    assert us.value("SELECT sum(not_converged) FROM solved_shares") == 0
    assert (
        us.value("SELECT min(solved_pct) FROM solved_shares WHERE model IN ('merton', 'solvency_adjusted')")
        == 100
    )


def test_correlations_are_those_of_the_quarter_ends(us):
    wide = us.sql("FROM funding_observations").pivot(index=["quarter", "bank_id"], columns="measure").distance
    for sample, rows in {"all": wide, "weak": wide[wide.market_solvency <= 0.03]}.items():
        found = us.sql(f"FROM measure_correlations WHERE quarter = '2019Q4' AND sample = '{sample}'")
        matrix = found.pivot(index="measure", columns="other_measure", values="correlation")
        assert matrix.to_numpy() == approx(rows.corr().to_numpy())


def test_marginal_expected_shortfall_in_june_2007(us):
    mes = us.sql("FROM systemic_shortfall WHERE quarter = '2007Q2'").set_index("bank_id").mes_pct
    assert list(mes[["LEH", "GS", "AIG"]]) == approx([2.55, 2.34, 0.73], abs=0.005)


def test_distress_costs_at_the_thesis_parameters(us, tmp_path):
    copy = us.copy(tmp_path / "us")
    fixed = (
        f"[leland_toft.fixed.{name}]\nmaturity = {years}\nlgd = {lgd}\n"
        for name, (years, lgd) in PUBLISHED.items()
    )
    copy.configure("".join(fixed))
    copy("run", "--select", "systemic_shortfall", "--quarters", "2007Q2")
    found = (
        copy.sql("FROM systemic_shortfall WHERE quarter = '2007Q2'").set_index("bank_id").distress_to_assets
    )
    assert list(found[["FNMA", "FMCC", "LEH", "JPM"]]) == approx([0.282, 0.297, 0.206, 0.239], abs=0.001)


def test_every_quarter_with_a_full_window_is_calibrated(us):
    found = us.sql("FROM calibrated_parameters WHERE quarter >= '2003Q1'")
    assert len(found) == 68 * 4 and set(found.status) == {"ok", "at_bound"}
    assert set(us.sql("SELECT DISTINCT status FROM distress_costs").status) == {"ok", "short_history"}


def test_no_point_of_the_error_surface_beats_the_calibration(us):
    joined = "calibrated_parameters AS fit JOIN error_surfaces AS grid USING (quarter, sector)"
    fit, grid = (f"ln({name}.rmse_bp) + 0.1 * ln({name}.maturity / 5) ^ 2" for name in ("fit", "grid"))
    assert us.value(f"SELECT max({fit} - ({grid})) FROM {joined}") < 1e-4


def test_the_calibration_is_steady(us):
    at_bound, leap = steadiness(us)
    assert at_bound <= 0.1 and leap <= 0.4


def test_the_prediction_is_tested_on_the_crisis_and_on_stress_results(us):
    fitted = us.sql("FROM shortfall_regressions WHERE status = 'ok'").groupby("quarter")["sample"].agg(set)
    assert fitted["2008Q4"] == {"returns", "above_median", "year_earlier"}
    assert "depletion_severely_adverse" in fitted["2019Q4"]
    lehman = us.sql("FROM shortfall_rankings WHERE quarter = '2008Q4' AND bank_id = 'LEH'")
    assert lehman.realised_loss_pct.min() > 99


def test_bassett_and_rappoports_table_1(us):
    def distribution(summary):
        return (
            sql.query("stress_distribution", stress_summary=summary)
            .set_index("shock")
            .loc[:, "mean_bp":"banks"]
            .round()
        )

    rows = us.sql("FROM stress_summary WHERE quarter = '2017Q4' AND method = 'prudential'")
    assert list(distribution(rows[rows.bank_id != "RSSD2816906"]).loc["scenario"]) == [
        402,
        187,
        183,
        390,
        657,
        34,
    ]
    filed = us.sql("FROM balance_sheets WHERE quarter = '2018Q3'").set_index("bank_id").reindex(rows.bank_id)
    rows["cet1_effect_bp"] = (100 * filed.short_term_wholesale_funding / filed.rwa).to_numpy()
    assert list(distribution(rows).loc["prudential"]) == [35, 31, 9, 29, 72, 34]


def test_the_only_finding_is_aigs_stale_share_count(us):
    (found,) = us.sql("FROM data_findings").itertuples()
    assert (found.bank_id, found.rule, str(found.date.date()), found.status) == (
        "AIG",
        "share_count_jump",
        "2011-01-20",
        "warned",
    )
    assert (
        "rows of American International Group, Freddie Mac, Fannie Mae, Lehman Brothers and State Street, "
        "first on 2008-09-08): A share more than"
    ) in us.output
