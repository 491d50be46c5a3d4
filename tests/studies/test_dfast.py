from pytest import approx


def test_paths_reach_the_disclosed_minimum_without_market_data(dfast):
    gaps = dfast.sql(
        "SELECT min(abs(cet1_ratio_pct - cet1_min_pct)) AS gap FROM stressed_cet1_paths "
        "JOIN stress_disclosures USING (quarter, scenario, bank_id) GROUP BY bank_id"
    ).gap
    assert len(gaps) == 32 and gaps.max() < 1e-12
    assert "Skipped for lack of inputs/market_data.csv" in dfast.output


def effects(dfast, method):
    return (
        dfast.sql(f"FROM funding_addons WHERE method = '{method}' AND scenario = 'severely_adverse'")
        .set_index(["step", "bank_id"])
        .sort_index()
    )


def test_the_prudential_addon(dfast):
    effect = effects(dfast, "prudential").cet1_effect_bp
    assert [effect[4].mean(), effect[9].mean(), effect[9, "JPM"]] == approx([35.1, 35.1, 60.2], abs=0.05)


def test_the_macroprudential_addons(dfast):
    rows = effects(dfast, "macroprudential")
    shocks = [0, 31.9, 32.8, 31.0, 26.6, 20.2, 15.3, 9.0, 0.5, -4.1]
    assert list(rows.addon_bp[:, "JPM"]) == approx(shocks, abs=0.05 + 1e-9)  # Several end in an exact 5.
    means = (
        dfast.sql("FROM stress_distribution WHERE scenario = 'severely_adverse'").set_index("shock").mean_bp
    )
    assert list(means[["macroprudential", "macroprudential_low_capital"]]) == approx(
        [14.35, 18.50], abs=0.005
    )


def test_anchored_paths_keep_every_disclosed_figure(dfast, tmp_path):
    copy = dfast.copy(tmp_path / "dfast")
    copy.configure('[cet1_paths]\nimputation = "anchored"\n')
    copy("run", "--select=stressed_cet1_paths")
    rows = copy.sql("FROM stressed_cet1_paths WHERE source = 'disclosure'")
    path = rows.pivot(index="bank_id", columns="step").cet1_ratio_pct
    disclosed = copy.sql("FROM stress_disclosures").set_index("bank_id").loc[path.index]
    assert list(path[9]) == approx(list(disclosed.cet1_end_pct))
    assert list(path.loc[:, 1:].min(axis=1)) == approx(list(disclosed.cet1_min_pct))
