def test_paths_reach_the_disclosed_minimum_without_market_data(dfast):
    gaps = dfast.sql(
        "SELECT min(abs(cet1_ratio_pct - cet1_min_pct)) AS gap FROM stressed_cet1_paths "
        "JOIN stress_disclosures USING (quarter, scenario, bank_id) GROUP BY bank_id"
    ).gap
    assert len(gaps) == 32 and gaps.max() < 1e-12
    assert "Without market_data: daily_panel" in dfast.output
