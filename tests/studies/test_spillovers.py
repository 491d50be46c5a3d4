"""The spillovers' right answers on the real studies, and awkward systems."""

import numpy as np
import pytest
from pytest import approx

from stress_assets.models.spillovers import sizes
from tests.driver import Driver
from tests.shared_data import reference

CASES = {"dfast-2026": ("severely_adverse", "macroprudential"), "europe": ("adverse", "solvency")}


def assert_answers(study, name):
    scenario, joined = CASES[name]
    chosen = f"scenario = '{scenario}' AND funding_method"
    queries = {
        "default_impacts": f"FROM default_impacts WHERE scenario = '{scenario}'",
        "fire_sale_prices_none": f"FROM fire_sale_prices WHERE {chosen} = 'none'",
        "fire_sale_vulnerability": (
            "FROM fire_sale_vulnerability WHERE quarter = (SELECT max(quarter) FROM stress_summary)"
        ),
        **{
            f"spillover_addons_{each}": f"FROM spillover_addons WHERE {chosen} = '{each}'"
            for each in ("none", joined)
        },
    }
    for file, query in queries.items():
        right = reference(f"spillovers/studies/{name}_{file}")
        key = [column for column in right if column in ("bank_id", "asset_class", "step")]
        found = right[key].merge(study.sql(query), how="left")
        for column in right.columns.difference(key):
            np.testing.assert_allclose(
                found[column].astype(float),
                right[column].astype(float),
                1e-7,
                1e-3,
                err_msg=f"{file} {column}",
            )


def system(study, name, table, where):
    last = "AND step = (SELECT max(step) FROM spillover_addons)" * (table == "spillover_addons")
    effect = "weighted_avg(cet1_effect_bp, rwa)"
    return study.value(f"SELECT {effect} FROM {table} WHERE scenario = '{CASES[name][0]}' AND {where} {last}")


def assert_sensitivities(study, name, expected):
    variants = ("main", "first_round", "low_impact", "high_impact", "concentrated", "early_failure")
    found = [
        system(study, name, "spillover_sensitivities", f"funding_method = 'none' AND variant = '{each}'")
        for each in variants
    ]
    assert found == approx(expected, abs=0.01)


def memo(study):
    rows = study.sql("FROM macro_feedback WHERE funding_method = 'none' ORDER BY gdp_per_point")
    return list(rows.gdp_effect_pct.round(3)), approx(list(rows.cet1_effect_bp), abs=0.01)


def test_dfast(dfast):
    assert_answers(dfast, "dfast-2026")
    assert_sensitivities(dfast, "dfast-2026", [18.54, 15.60, 5.21, 102.45, 19.88, 28.67])
    assert system(dfast, "dfast-2026", "spillover_addons", "funding_method = 'prudential'") == approx(
        70.70, abs=0.01
    )
    assert memo(dfast) == ([0.037, 0.400], [0.93, 10.03])


def test_europe(europe, tmp_path):
    assert_answers(europe, "europe")
    assert_sensitivities(europe, "europe", [31.10, 26.58, 13.04, 177.87, 42.77, 231.56])
    options = tmp_path / "copy", "--select=macro_feedback", "--quarters=2020Q4"
    assert memo(europe.under("[spillovers]\ngdp_gap_pct = 12.9", *options)) == ([0.064, 1.070], [2.72, 45.36])
    for change, expected in {
        "rule = 'leverage'": 68.09,
        "default_cost_pct = 100": 48.19,
        "equity_vol_pct = 50": 90.12,
    }.items():
        copy = europe.under(f"[spillovers]\n{change}", *options)
        assert system(copy, "europe", "spillover_addons", "funding_method = 'none'") == approx(
            expected, abs=0.01
        )


def test_the_built_in_classes_are_those_of_the_us_study(dfast, tmp_path):
    study = dfast.copy(tmp_path / "copy")
    study.path("asset_classes").unlink()
    assert "built-in US values" in study("run", "--select=asset_class_terms")
    query = "SELECT * EXCLUDE status FROM asset_class_terms ORDER BY ALL"
    assert study.sql(query).equals(dfast.sql(query))


@pytest.fixture
def awkward(tmp_path):
    """SHORT's path ends early, BARE holds nothing, UNFILED has no assets, and IDLE has no path."""
    paths = {"SHORT": [12, 6], "LONG": [12, 10, 8, 7], "BARE": [12, 11, 10, 9], "UNFILED": [12, 9]}
    return Driver.of(
        tmp_path,
        "[system]\nmin_banks = 3",
        banks="bank_id\n" + "\n".join([*paths, "IDLE"]),
        balance_sheets="period_end,bank_id,total_assets,book_equity\n"
        + "".join(f"2024-12-31,{bank},2000,130\n" for bank in ("SHORT", "LONG", "BARE", "IDLE")),
        stress_projections="quarter,scenario,bank_id,step,cet1_ratio_pct,rwa\n"
        + "".join(
            f"2024Q4,slump,{bank},{step},{ratio},1000\n"
            for bank in paths
            for step, ratio in enumerate(paths[bank])
        ),
        asset_classes="asset_class,daily_volume,daily_volatility_pct\nbonds,10,0.2\n",
        asset_holdings="period_end,bank_id,asset_class,amount\n2024-12-31,SHORT,bonds,300\n2024-12-31,LONG,bonds,300\n"
        "2024-12-31,LONG,art,1900\n2024-12-31,IDLE,bonds,900\n",
    )


def test_banks_that_lack_something_and_totals_that_no_network_meets(awkward):
    output = awkward("run", "--select=spillover_addons")
    assert (
        "of art" in output
        and "rows of LONG, first on 2024-12-31): A bank's holdings add up to more" in output
    )
    rows = awkward.sql(
        "FROM spillover_addons QUALIFY step = max(step) OVER (PARTITION BY bank_id)"
    ).set_index("bank_id")
    assert rows.status.to_dict() == {
        "BARE": "no_data",
        "LONG": "ok",
        "SHORT": "ok",
        "UNFILED": "no_balance_sheet",
    }
    assert (rows.step["SHORT"], rows.cet1_before_pct["SHORT"], rows.fire_sale_bp["BARE"]) == (3, 6, 0)
    assert rows.fire_sale_bp["SHORT"] == approx(rows.fire_sale_bp["LONG"]) and rows.fire_sale_bp["LONG"] > 0
    totals = "period_end,bank_id,interbank_assets,interbank_liabilities\n"
    totals += "2024-12-31,LONG,90,90\n2024-12-31,BARE,5,5\n"
    awkward.write("interbank_totals", totals)
    assert "No network meets" in awkward("run")
    after = awkward.sql("FROM spillover_addons WHERE step = 3 AND bank_id = 'LONG'").iloc[0]
    assert after.status == "infeasible_totals" and np.isnan(after.cet1_effect_bp)
    assert after.fire_sale_alone_bp == rows.fire_sale_bp["LONG"]


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("interbank_exposures", "lender_id,borrower_id,amount\n2024-12-31,LONG,long,5", "claim on itself"),
        ("interbank_exposures", "lender_id,borrower_id,amount\n2024-12-31,LONG,GHOST,5", "GHOST"),
        (
            "asset_holdings",
            "bank_id,asset_class,amount\n2024-12-31,LONG,bonds,4500",
            "twice total assets",
        ),
        ("capital_requirements", "bank_id,cet1_requirement_pct\n2024-12-31,LONG,0.09", "look like fractions"),
    ],
)
def test_impossible_rows_are_named(awkward, table, row, message):
    awkward.write(table, f"period_end,{row}\n")
    assert message in awkward("check", fails=True)


def test_a_whole_system_says_what_it_leaves_out(awkward, monkeypatch):
    for limit, value in {"MOST_BANKS": 2, "LARGEST_CLAIMS": 2, "LARGEST_BORROWERS": 1}.items():
        monkeypatch.setattr(sizes, limit, value)
    totals = "period_end,bank_id,interbank_assets,interbank_liabilities\n"
    awkward.write(
        "interbank_totals", totals + "2024-12-31,LONG,9,12\n2024-12-31,BARE,8,7\n2024-12-31,SHORT,7,5\n"
    )
    output = awkward("run", "--select=default_impacts", "--select=spillover_sensitivities")
    for warning in ("largest estimated claims", "largest interbank borrowers", "concentrated network is not"):
        assert warning in output
    assert list(awkward.sql("FROM default_impacts WHERE loss_to_others > 0").bank_id) == ["LONG"]
    ledger = awkward.sql("FROM ledger.publications WHERE quarter = '2024Q4'").set_index("table_name")
    assert np.isnan(ledger.headline["interbank_network"]) and ledger.headline["interbank_factors"] == approx(
        24
    )
    awkward.configure('[spillovers]\nnetwork = "concentrated"')
    assert 'Set network = "estimated"' in awkward("run", "--select=spillover_addons", fails=True)
