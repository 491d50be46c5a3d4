from pytest import approx

from tests.studies.funding_slopes import cds_slopes


def test_solvency_addons(europe):
    rows = europe.sql("FROM funding_addons WHERE method = 'solvency' AND step = 12").set_index("bank_id")
    kbc = rows.loc["KBCB"]
    assert (round(kbc.scenario_loss), round(kbc.addon_bp, 2), round(kbc.cet1_effect_bp, 1)) == (
        4088,
        5.92,
        49.1,
    )
    assert (rows.addon_bp["DB"], rows.status["DB"]) == (approx(137.9, abs=0.05), "at_ceiling")
    assert (rows.addon_bp["BAY"], rows.distance_source["BAY"]) == (approx(112.97, abs=0.005), "peers")
    assert rows.status.value_counts().to_dict() == {"at_ceiling": 16, "ok": 9}
    assert set(rows.coefficient_source) == {"published"}


def test_cds_slopes(europe, tmp_path):
    expected = {
        "merton": (-0.197, 440),
        "inverse_volatility": (-0.536, 541),
        "market_solvency": (-0.819, 541),
        "naive": (-0.836, 541),
    }
    assert expected.items() <= cds_slopes(europe, tmp_path / "europe", "country").items()


def test_nordeas_oversized_quotes_are_quarantined(europe):
    counts = europe.sql("SELECT name, rule, count(*) FROM quarantine JOIN banks USING (bank_id) GROUP BY ALL")
    ((name, rule, count),) = counts.to_numpy()
    assert "Nordea" in name and (rule, count) == ("spread_out_of_range", 1632)
    assert europe.value("SELECT count(*) FROM data_findings") == 0
    assert "Quarantined: 1,632 rows" in europe.output


def test_no_solver_gives_up(europe):
    assert europe.value("SELECT sum(not_converged) FROM solved_shares") == 0


def test_every_quarter_with_a_full_window_is_calibrated_through_negative_rates(europe):
    found = europe.sql("FROM calibrated_parameters WHERE quarter >= '2008Q1'")
    assert found.quarter.nunique() == 54 and set(found.status) <= {"ok", "at_bound"}
    assert europe.value("SELECT count(*) FROM distress_costs WHERE status = 'no_solution'") == 0


def test_the_sensitivities_stand_beside_the_main_result(europe):
    effect = europe.sql("FROM addon_sensitivities").pivot(index="bank_id", columns="variant").cet1_effect_bp
    assert list(effect) == ["first_round", "main", "slow_repricing"]
    assert effect.main.mean() == approx(830, abs=5)
    assert (effect.first_round <= effect.main).all() and (effect.slow_repricing <= effect.main).all()
