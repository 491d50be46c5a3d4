"""Rates, runs, scores, bands and leverage paths, which need no market data."""

import numpy as np
import pandas as pd
from pytest import approx

from stress_assets import open_study
from tests.questions.test_explain import check
from tests.report.reading import Report

MONEY = [
    "charge_offs",
    "provisions",
    "pre_provision_revenue",
    "market_loss",
    "tax",
    "net_income",
    "dividends",
]


def test_losses_are_the_same_without_rwa_and_stay_out_of_the_cet1_ratios(tested_twice, tmp_path):
    where = "WHERE quarter = '2025Q4' AND bank_id = 'NETTLE' AND step > 0 ORDER BY scenario, basis, step"
    with_rwa, study = (
        tested_twice.sql(f"FROM loan_class_projections {where}"),
        tested_twice.copy(tmp_path / "study"),
    )
    study.edit("balance_sheets", lambda rows: rows.assign(rwa=rows.rwa.mask(rows.bank_id == "NETTLE")))
    study.configure("simulated = true\n[stress]\nleverage_hurdle_pct = 9")
    study(
        "run",
        "--select=leverage_paths",
        "--select=depletion_bands",
        "--select=stressed_cet1_paths",
        "--quarters=2025Q4",
    )
    without = study.sql(f"FROM (FROM leverage_paths WHERE source = 'loan_classes') {where}")
    assert len(without) > 50 and without[MONEY].to_numpy() == approx(with_rwa[MONEY].to_numpy(), rel=1e-9)
    assert (
        list(without.below_hurdle) == list(100 * without.tier1_capital / without.total_assets < 9)
        and without.below_hurdle.any()
    )
    for table, column in {"depletion_bands": "central_pct", "stressed_cet1_paths": "cet1_ratio_pct"}.items():
        count = f"SELECT count({column}) FROM {table} WHERE quarter = '2025Q4' AND bank_id = 'NETTLE'"
        assert study.value(count) == 0 < tested_twice.value(count)


def test_explain_follows_buckets_scores_and_the_top_down_model(tested_twice):
    text = check(tested_twice, "NETTLE")
    assert all(
        each in text for each in ("repricing.csv", "In four cases of five", "failure score", "S1, severity")
    )
    assert "leverage" in check(tested_twice, "OAK")


def test_a_bank_that_stops_filing_or_lacks_an_item_gets_a_status_and_the_others_go_on(tested_twice, tmp_path):
    study = tested_twice.copy(tmp_path / "study", results=False)
    for path in study.root.glob("inputs/*"):
        if path.stem not in ("banks", "balance_sheets", "repricing", "market_indicators"):
            path.unlink()
    study.edit(
        "repricing", lambda rows: rows.query("not (bank_id == 'ALDER' and period_end == '2025-12-31')")
    )
    study.edit(
        "balance_sheets",
        lambda rows: rows.query("not (bank_id == 'ALDER' and period_end == '2025-12-31')").assign(
            cash=rows.cash.mask(rows.bank_id == "BIRCH"),
            nonperforming_assets=rows.nonperforming_assets.mask(rows.bank_id == "CEDAR"),
        ),
    )
    study("run", "--quarters=2025Q4")
    runs, scores, watched = (
        study.sql(f"FROM {name} WHERE quarter = '2025Q4' AND {where}").set_index("bank_id")
        for name, where in {
            "deposit_runs": "shock = 'none'",
            "failure_scores": "true",
            "watch_list": "true",
        }.items()
    )
    assert runs.status[runs.status != "ok"].to_dict() == {"ALDER": "stopped_filing", "BIRCH": "missing_items"}
    assert scores.status[scores.status != "ok"].to_dict() == {
        "ALDER": "stopped_filing",
        "CEDAR": "incomplete_filing",
    }
    assert (
        watched.run_rank.dropna().to_dict() == runs.run_rank.dropna().to_dict() and runs.run_rank.count() == 6
    )
    assert scores.grade["NETTLE"] in ("high", "severe")
    assert (
        "failure score is"
        in Report(study, "2025Q4").grid("bank-list")["Why it needs attention"][
            "Nettle Community Bank (simulated)"
        ]
    )

    variant = open_study(study.root).what_if(
        "own-shock", {"rate_risk.custom_bp": [200, 200, 200], "first_quarter": "2025Q4"}
    )
    losses = (
        variant.table("rate_marks", "2025Q4")
        .pivot(index="bank_id", columns="shock", values="total_loss")
        .dropna()
    )
    assert np.allclose(losses["custom"], losses["parallel_up"]) and (losses["custom"] > losses["none"]).all()
    pd.testing.assert_series_equal(
        losses["none"],
        study.sql("FROM rate_marks WHERE quarter = '2025Q4' AND shock = 'none' ORDER BY bank_id")
        .set_index("bank_id")
        .total_loss.dropna(),
        check_names=False,
        check_index_type=False,
    )
