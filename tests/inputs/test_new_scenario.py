import pandas as pd
import pytest
from pytest import approx

from tests.driver import Driver

SCENARIOS = (
    "quarter,scenario,step,unemployment_pct,house_price_index,rate_10y_pct,bond_yield_pct,"
    "real_gdp_growth_pct,mine\n2025Q4,boom,0,4,200,4,5,2,keep\n2025Q4,boom,1,2,220,3,6,3,\n"
)


@pytest.fixture
def study(tmp_path):
    history = pd.DataFrame(
        {"quarter": pd.period_range("2007Q4", periods=14, freq="Q"), "unemployment_pct": range(5, 19)}
    )
    history = history.assign(
        house_price_index=[100] + [90] * 13, rate_10y_pct=[6] + [5] * 13, bond_yield_pct=9
    )
    return Driver.of(tmp_path, scenarios=SCENARIOS, macro_history=history.assign(real_gdp_growth_pct=-4))


def steps(study, name):
    return study.read("scenarios").query("scenario == @name").set_index("step").iloc[:, 2:7]


def test_scaling_moves_indices_by_a_power_and_keeps_unemployment_at_zero(study):
    study("scenario", "more", "--like", "boom", "--times", "3")
    assert list(steps(study, "more").loc[1]) == approx([0, 200 * 1.1**3, 1, 8, 5])
    assert study.path("scenarios").read_text().startswith(SCENARIOS)


def test_a_replay_starts_from_the_jump_off_and_copies_growth_and_the_bond_spread(study):
    study("scenario", "again", "--replay", "2007Q4")
    found = steps(study, "again")
    assert found.loc[[0, 13]].to_numpy().tolist() == [[4, 200, 4, 5, 2], [17, 180, 3, 7, -4]]


def test_a_scenario_is_overwritten_only_when_asked(study):
    study("scenario", "mine", "--replay", "2007Q4")
    assert "--replace" in study("scenario", "Mine", "--like", "boom", "--times", "1", fails=True)
    study("scenario", "mine", "--like", "boom", "--times", "1", "--replace")
    assert steps(study, "mine").equals(steps(study, "boom"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--like bom --times 2", "Did you mean 'boom'"),
        ("--like boom", "Give either"),
        ("--like boom --times nan", "between 0 and 100"),
        ("--replay 2008Q1", "needs 2011Q2"),
        ("--replay 2007Q4 --quarter 2020Q1", "Nothing gives the economy of 2020Q1"),
    ],
)
def test_what_cannot_be_done_is_refused_and_writes_nothing(study, options, message):
    assert message in study("scenario", "new", *options.split(), fails=True)
    assert study.path("scenarios").read_text() == SCENARIOS
