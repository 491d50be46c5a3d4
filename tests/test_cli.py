import json

import pytest

from tests.driver import Driver, bankstress


def test_a_new_study_asks_for_its_banks_and_then_runs(tmp_path):
    study = Driver(tmp_path / "new")
    study("init")
    assert "has no banks" in study("run", fails=True)
    study.write("banks", "bank_id\nA\n")
    study("init")
    assert study.read("banks").bank_id.tolist() == ["A"]
    assert "Without market_data: daily_panel" in study("check")
    assert "lack of inputs/market_data.csv (for " in study("run")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--select", "distance_measure"], "Did you mean 'distance_measures'"),
        (["run", "--quarters", "2025"], "Write it as 2008Q3"),
        (["run", "--quarters", "2025Q4..2025Q1"], "runs backwards"),
        (["run", "--quarters", "1999Q1"], "covers 2024Q3..2025Q4"),
        (["sql", "FROM nowhere"], "nowhere"),
    ],
)
def test_a_mistake_is_a_message(small, arguments, message):
    assert message in small(*arguments, fails=True)


def test_a_folder_that_is_no_study_says_how_to_start_one(tmp_path):
    assert "bankstress init" in bankstress("run", tmp_path, fails=True)


def test_the_demo_leaves_another_study_alone(tmp_path):
    study = Driver.of(tmp_path / "mine", banks="bank_id\nA\n")
    assert "not the demo" in study("demo", fails=True)
    assert study.read("banks").bank_id.tolist() == ["A"]


def test_sql_prints_json_and_says_that_data_is_simulated(small):
    rows, note = small("sql", "SELECT count(*) AS n FROM banks", "--format", "json").splitlines()
    assert json.loads(rows) == [{"n": 4}] and "simulated" in note


def test_the_inputs_folder_points_to_its_study(small):
    assert "Name the study itself" in bankstress("run", small.root / "inputs", fails=True)


def test_returns_alone_give_inverse_volatility_and_say_what_is_lacking(tmp_path):
    study = Driver.simulated(tmp_path / "study", quarters=4)
    for name in ("scenarios", "stress_projections", "stress_disclosures"):
        study.path(name).unlink()
    rows = study.read("market_data").sort_values("date")
    rows["total_return"] = rows.groupby("bank_id").price.pct_change()
    study.write("market_data", rows[["date", "bank_id", "total_return"]].dropna())
    output = " ".join(study("run").split())
    assert "Why it needs attention Inverse volatility" in output
    assert "market_cap in inputs/market_data.csv (for distress costs, asset values" in output
    assert "not computed yet" not in output
    assert "No Merton distance. The study lacks its inputs." in study("explain", "ALDER")


def test_a_run_prints_the_first_screen_and_counts_the_rest(europe):
    brief = europe("run", brief=True)
    assert len(brief.splitlines()) < 35 and "Quarantined: 1,632 rows." in brief and "--details" in brief
    assert "Summary, 2021Q2" in brief and "2021Q2.html" in brief and "Further caveats" in europe("run")


def test_sql_prints_a_long_table_whole_and_aligned(finished):
    query = "SELECT range AS n, '[b]{0}' AS text FROM range(1001)"
    lines = finished("small")("sql", query).splitlines()
    assert lines[:2] == ["   n  text  ", "   0  [b]{0}"] and lines[1001] == "1000  [b]{0}"
