"""The user's own scenario: which model a bank takes, its adjustment, and the reverse test."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.demo.simulation import simulate
from tests.driver import Driver
from tests.inputs.importing import take
from tests.questions.test_explain import check

SCENARIO = "quarter,scenario,step,real_gdp_growth_pct\n" + "".join(
    f"2024Q4,slump,{step},-5\n" for step in (4, 8)
)
RATES = "quarter,scenario,loan_class,step,bank_id,loss_rate_pct,pd_pct,lgd_pct\n"


@pytest.fixture
def country(tmp_path):
    banks = pd.DataFrame({"bank_id": list("ABC"), "country": ["ZA", "ZA", "NA"]}).replace("NA", "Namibia")
    books = banks[["bank_id"]].assign(
        period_end="2024-12-31", total_assets=1000, book_equity=90, cet1_capital=80, rwa=700
    )
    return Driver.of(
        tmp_path,
        banks=banks,
        balance_sheets=books.assign(pre_provision_revenue=4, provisions=1),
        scenarios=SCENARIO,
    )


def outcomes(study, scenario):
    study(
        "run", "--select", "bank_outcomes", "--select", "depletion_bands", "--select", "top_down_projections"
    )
    return study.sql(f"FROM bank_outcomes WHERE scenario = '{scenario}' ORDER BY bank_id").set_index(
        "bank_id"
    )


def test_a_bank_takes_its_countrys_rows_and_so_does_a_scaled_copy(country):
    country.write(
        "country_scenarios",
        "quarter,scenario,country,step,real_gdp_growth_pct\n2024Q4,slump,namibia,4,-9\n2024Q4,slump,namibia,8,-9\n",
    )
    country("scenario", "twice", "--like", "slump", "--times", "2")
    assert country.read("country_scenarios").query(
        "scenario == 'twice' and step > 0"
    ).real_gdp_growth_pct.tolist() == [-20, -20]
    found = outcomes(country, "slump")
    assert found.lowest_pct["C"] < found.lowest_pct["A"] == found.lowest_pct["B"] < found.cet1_start_pct["A"]
    assert set(found.source) == {"top_down"} and set(found.last_step) == {8}


def test_own_loss_rates_give_the_provisions_and_a_class_without_any_is_named(country):
    loans = [(bank, name, 200) for bank in "AB" for name in ("sme", "homes")] + [
        ("C", "sme", 200),
        ("C", "ships", 50),
    ]
    country.write(
        "loan_books",
        pd.DataFrame(loans, columns=["bank_id", "loan_class", "loans"]).assign(period_end="2024-12-31"),
    )
    rates = ("sme,4,,4,,", "sme,8,,,5,40", "homes,8,,1,,", "homes,8,B,3,,")
    take(country, RATES + "".join(f"2024Q4,slump,{each}\n" for each in rates))
    found = outcomes(country, "slump")
    provisions = (
        country.sql("FROM top_down_projections WHERE basis = 'historical' AND step > 0 ORDER BY ALL")
        .groupby("bank_id")
        .provisions
    )
    assert provisions.agg(list).to_dict() == {
        "A": approx([2.5] * 4 + [1.5] * 4),
        "B": approx([3.5] * 4 + [2.5] * 4),
    }
    assert found.status.tolist() == ["ok", "ok", "no_loss_rate"] and set(found.multiple_status[:2]) == {
        "own_loss_rates"
    }
    assert country.value("SELECT max(lacks) FROM stressed_cet1_paths") == "ships"
    assert country.sql("FROM depletion_bands").empty and country.read("banks").bank_id.tolist() == list("ABC")


def test_a_published_path_whose_economy_is_missing_is_not_compared(country):
    country.write(
        "stress_projections",
        "quarter,scenario,bank_id,step,cet1_ratio_pct,rwa\n2024Q4,adverse,A,0,11,700\n2024Q4,adverse,A,4,6,700\n",
    )
    assert "cannot be compared" in country("run").partition("Banks that need")[0]
    found = outcomes(country, "slump")
    assert found.status.tolist() == ["not_adjusted", "ok", "ok"] and set(found.last_step) == {4}
    assert "S4, severity" in check(country, "B", "--scenario", "slump")


def published_and_modelled(root, seed):
    """Every kind of path: projected, disclosed, by loan class and top-down."""
    tables = simulate(banks=12, quarters=2, seed=seed)
    tables["banks"]["country"] = np.where(np.arange(12) % 2, "US", "Northland")
    kept = (
        "banks",
        "balance_sheets",
        "loan_books",
        "scenarios",
        "macro_history",
        "stress_projections",
        "stress_disclosures",
    )
    return Driver.of(
        root, "simulated = true\n[stress]\nhurdle_pct = 8", **{name: tables[name] for name in kept}
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3])
def test_a_copy_gives_the_published_path_and_a_multiple_is_where_the_scaled_scenario_breaches(tmp_path, seed):
    study = published_and_modelled(tmp_path, seed)
    before = (
        outcomes(study, "severely_adverse").dropna(subset="scenario_multiple").query("scenario_multiple > 0")
    )
    tried = before.groupby("source").head(1).scenario_multiple
    assert len(tried) >= 3
    study("scenario", "copy", "--like", "severely_adverse", "--times", "1")
    for bank, multiple in tried.items():
        for name, times in (("at", multiple), ("below", multiple - 0.01)):
            study("scenario", f"{name} {bank}", "--like", "severely_adverse", "--times", round(times, 2))
    assert "adjusted" in set(outcomes(study, "copy").source)
    for table, columns in {
        "stressed_cet1_paths": "cet1_ratio_pct, rwa",
        "funding_addons": "method, addon_bp, cet1_effect_bp",
    }.items():
        copy, original = (
            study.sql(f"SELECT bank_id, step, {columns} FROM {table} WHERE scenario = '{name}' ORDER BY ALL")
            for name in ("copy", "severely_adverse")
        )
        pd.testing.assert_frame_equal(copy, original, rtol=1e-4)
    lowest = study.sql("FROM bank_outcomes").set_index(["scenario", "bank_id"]).cet1_min_pct
    for bank in tried.index:
        assert lowest[f"at {bank}", bank] < 8 <= lowest[f"below {bank}", bank]
    study("run")
    bank = tried.index[before.source[tried.index] == "projection"][0]
    assert "e0" in check(study, bank, "--scenario", f"at {bank}")


def test_a_countrys_rows_roll_forward_with_the_others(country):
    country.write(
        "country_scenarios", "quarter,scenario,country,step,real_gdp_growth_pct\n2024Q4,slump,ZA,4,-9\n"
    )
    country.edit("balance_sheets", lambda rows: pd.concat([rows, rows.assign(period_end="2025-03-31")]))
    country.configure("[stress]\nroll_forward = true")
    outcomes(country, "slump")
    lowest = country.sql("FROM bank_outcomes").pivot(index="bank_id", columns="quarter").lowest_pct
    assert lowest["2025Q1"].tolist() == lowest["2024Q4"].tolist() and lowest.iloc[0, 0] != lowest.iloc[2, 0]


def test_own_loss_rates_roll_forward_with_their_scenario_and_a_copy_says_that_it_lacks_them(country):
    days = ("2024-12-31", "2025-03-31", "2025-06-30", "2025-09-30")
    country.edit("balance_sheets", lambda rows: pd.concat(rows.assign(period_end=day) for day in days))
    country.write("loan_books", "period_end,bank_id,loan_class,loans\n2024-12-31,A,sme,200\n")
    country.write("loss_rates", RATES + "2024Q4,slump,sme,8,,10,,\n2025Q2,slump,sme,8,,6,,\n")
    country.configure("[stress]\nroll_forward = true")
    outcomes(country, "slump")
    rows = country.sql("FROM top_down_projections WHERE bank_id = 'A' AND basis = 'historical' AND step = 1")
    assert rows.sort_values("quarter").provisions.tolist() == approx([5, 5, 3, 3])
    assert "loss rates belong to slump" in country("scenario", "twice", "--like", "slump", "--times", "2")
    assert "loss rates" not in country("scenario", "thrice", "--like", "twice", "--times", "1.5")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "sources"),
    [
        ("auto", ["top_down", "loan_classes"]),
        ("top_down", ["top_down"] * 2),
        ("loan_classes", ["loan_classes"] * 2),
    ],
)
def test_only_a_large_american_bank_takes_the_loan_class_model_unless_one_is_named(tmp_path, model, sources):
    study = published_and_modelled(tmp_path, 1)
    for name in ("stress_projections", "stress_disclosures"):
        study.path(name).unlink()
    study.configure(f'[cet1_paths]\nmodel = "{model}"')
    found = outcomes(study, "severely_adverse")
    assert found.source[["ALDER", "BIRCH"]].tolist() == sources
    assert set(found.last_step.dropna()) == {12 if model == "top_down" else 9}


def test_rates_reach_a_path_and_its_adjusted_copy_or_are_said_to_be_left_out(country):
    held = {"cash": [100, 100, None], "afs_fair_value": 300, "loans": 600, "deposits": 800}
    country.edit("balance_sheets", lambda rows: rows.assign(**held, tier1_capital=80, uninsured_deposits=700))
    country.edit(
        "scenarios",
        lambda rows: pd.concat([rows[:1].assign(step=0), rows]).assign(rate_3m_pct=2, rate_10y_pct=2),
    )
    published = {"quarter": "2024Q4", "scenario": "slump", "bank_id": "A", "step": [0, 8], "rwa": 700}
    country.write("stress_projections", pd.DataFrame(published | {"cet1_ratio_pct": [80 / 7, 9]}))
    country("scenario", "dear", "--like", "slump", "--shift", "rates=+3", "--over", "1")
    assert "Interest rates are left out for 1 bank, since the filing lacks cash" in country("run")
    paths = country.sql("FROM stressed_cet1_paths WHERE step = 1").set_index(["scenario", "bank_id"])
    change = paths.cet1_ratio_pct["dear"] - paths.cet1_ratio_pct["slump"]
    assert change["A"] == approx(change["B"]) == paths.rate_part["dear", "A"] and change["B"] < -1
    assert change["C"] == 0 and paths.rates_status["dear", "C"] == "missing_items"
    runs = country.sql("FROM scenario_runs WHERE scenario = 'dear' AND step = 1").set_index("bank_id")
    # The loss on the securities is in its capital, and their sale books none again.
    assert runs.capital_after_pct["A"] == approx(paths.cet1_ratio_pct["dear", "A"] * 0.7)
    for bank in "AB":
        assert "effect on capital" in check(country, bank, "--scenario", "dear")
