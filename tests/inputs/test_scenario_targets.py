import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.importing.scenario_targets import Target
from stress_assets.importing.series_read import series_read
from stress_assets.models.stress_test.new_scenarios import scaled
from stress_assets.tables import INPUTS
from tests.driver import Driver

SCENARIOS = """\
quarter,scenario,step,unemployment_pct,cre_price_index,house_price_index,rate_3m_pct,rate_10y_pct,\
average_cet1_ratio_pct,market_index
2025Q4,slump,0,4,200,100,3,4,10,
2025Q4,slump,1,6,180,90,2,4,12,50
2025Q4,slump,2,8,162,81,4,4,9,40
2025Q4,slump,3,3.5,210,81,3,4,10,45
"""


@pytest.fixture
def study(tmp_path):
    return Driver.of(tmp_path, scenarios=SCENARIOS)


def add(study, options, fails=False):
    return study("scenario", "new", *options.split(), fails=fails)


def path(study, series):
    return list(study.read("scenarios").query("scenario == 'new'")[series])


def test_each_target_is_met_and_the_other_series_follow_the_source(study):
    output = add(study, "--like slump --set cre_price_index=-36% --set unemployment_pct=9")
    assert path(study, "cre_price_index")[:3] == approx([200, 160, 128])
    assert path(study, "unemployment_pct") == approx([4, 6.5, 9, 3.375])
    assert path(study, "house_price_index") == approx([100, 90, 81, 81])
    lines = [" ".join(line.split()) for line in output.splitlines()]
    assert "cre_price_index 200.00 128.00 2 -36.0 % as set" in lines
    assert "unemployment_pct 4.00 9.00 2 +5.00 points as set" in lines
    assert "rate_10y_pct 4.00 does not move" in lines
    assert "No model of this study reads any of these series" in output


def test_times_scales_only_the_series_without_a_target(study):
    add(study, "--like slump --times 2 --set cre_price_index=128 --set unemployment_pct=4")
    assert path(study, "cre_price_index")[:3] == approx([200, 160, 128])
    assert path(study, "unemployment_pct") == [4] * 4
    assert path(study, "house_price_index")[1] == approx(81)


@pytest.mark.parametrize(("target", "expected"), [(5, [3, 1, 5, 3]), (0, [3, 0, 6, 3])])
def test_a_series_that_goes_equally_far_both_ways_takes_a_target_on_either_side(study, target, expected):
    assert f"{target}.00" in add(study, f"--like slump --set rate_3m_pct={target}")
    assert path(study, "rate_3m_pct") == approx(expected)


def test_a_target_counts_from_the_jump_off_and_not_from_the_source(study):
    study.write("macro_history", "quarter,unemployment_pct,cre_price_index\n2026Q1,7,50\n")
    add(study, "--like slump --quarter 2026Q1 --set cre_price_index=-36% --set unemployment_pct=9")
    assert path(study, "cre_price_index")[:3] == approx([50, 40, 32])
    assert path(study, "unemployment_pct")[:3] == approx([7, 8, 9])


@settings(max_examples=40)
@given(st.integers(0, 1000), st.sampled_from(["unemployment_pct", "cre_price_index"]), st.floats(0.01, 0.95))
def test_the_furthest_point_is_the_target_and_the_shape_is_kept(seed, series, size):
    random = np.random.default_rng(seed)
    source = pd.DataFrame(random.uniform(5, 15, (8, 2)), columns=["unemployment_pct", "cre_price_index"])
    start, scale = source.loc[0] + random.uniform(10, 20), np.log if series.endswith("index") else np.array
    before = scale(source[series].to_numpy()) - scale(source[series][0])
    step = abs(before).argmax()
    level = start[series] * (1 + size * np.sign(before[step]))
    times = Target(series, level, False).times(start[series], source[series], "source")
    found = scaled(start, source, 1, {series: times})[series].to_numpy()
    after = scale(found) - scale(start[series])
    assert found[abs(after).argmax()] == approx(level)
    assert after / after[step] == approx(before / before[step])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("unemployment=9", "Did you mean 'unemployment_pct'"),
        ("unemployment_pct", "SERIES=TARGET"),
        ("unemployment_pct=9,5", "must be a number"),
        ("unemployment_pct=nan", "must be a number"),
        ("unemployment_pct=9%", "is no index"),
        ("unemployment_pct=9 --set Unemployment_pct=8", "set twice"),
        ("unemployment_pct=120", "between 0 and 100"),
        ("unemployment_pct=3", "Give a target above 4"),
        ("cre_price_index=40%", "Write a fall as cre_price_index=-40%"),
        ("cre_price_index=-40", "add %"),
        ("cre_price_index=-100%", "above zero"),
        ("cre_price_index=1e-9", "to 0 at step 2"),
        ("average_cet1_ratio_pct=40", "to -5 at step 2"),
        ("rate_10y_pct=6", "does not move in slump"),
        ("bond_yield_pct=6", "no moves to scale"),
        ("market_index=-50%", "nothing gives market_index at step 0"),
        ("unemployment_pct=9 --replay 2007Q4", "Give either"),
    ],
)
def test_a_target_that_cannot_be_met_is_refused_and_writes_nothing(study, options, message):
    assert message in add(study, f"--like slump --set {options}", fails=True)
    assert study.path("scenarios").read_text() == SCENARIOS


def test_a_replay_takes_no_targets(study):
    assert "Give either" in add(study, "--replay 2007Q4 --set unemployment_pct=9", fails=True)


def test_an_unreadable_input_leaves_open_what_is_read(study):
    study.write("balance_sheets", "period_end\n2025-12-31\n")
    output = add(study, "--like slump --set unemployment_pct=9")
    assert "is not known" in output and "No model" not in output and len(path(study, "step")) == 4


SERIES = [column.name for column in INPUTS["macro_history"].values]
ECONOMY = pd.DataFrame(5.0, index=range(10), columns=SERIES)
LEVELS = {"unemployment_pct", "house_price_index"}
BY_LOANS = LEVELS | {"cre_price_index", "market_index", "bond_yield_pct", "rate_10y_pct"}
LOANS = {"loan_books": "period_end,bank_id,loan_class,loans\n2025-12-31,A,cre,5\n"}
WHOLESALE = {
    "balance_sheets": "period_end,bank_id,total_assets,book_equity,short_term_wholesale_funding\n"
    "2025-12-31,A,100,10,5\n"
}
CLAIMS = {"interbank_totals": "period_end,bank_id,interbank_assets\n2025-12-31,A,5\n"}


def disclosed(scenario):
    header = "quarter,scenario,bank_id,cet1_start_pct,cet1_min_pct,rwa\n"
    return {"stress_disclosures": f"{header}2025Q4,{scenario},A,12,9,50\n"}


def with_income(quarters):
    days = pd.date_range(end="2025-12-31", periods=quarters, freq="QE")
    books = pd.DataFrame({"period_end": days, "bank_id": "A", "total_assets": 100, "book_equity": 10})
    return {
        "balance_sheets": books.assign(net_income=1, cet1_capital=8, rwa=50),
        "macro_history": ECONOMY.head(1).assign(quarter="2025Q4"),
    }


@pytest.mark.parametrize(
    ("tables", "lacking", "expected"),
    [
        (LOANS, [], BY_LOANS),
        (LOANS, ["market_index"], LEVELS | {"cre_price_index"}),
        (LOANS, ["cre_price_index"], set()),
        (LOANS | WHOLESALE, [], BY_LOANS | {"nominal_gdp_growth_pct"}),
        (LOANS | CLAIMS, [], BY_LOANS | {"real_gdp_growth_pct"}),
        (with_income(1), [], LEVELS | {"real_gdp_growth_pct"}),
        (with_income(1), ["real_gdp_growth_pct"], set()),
        (disclosed("new"), [], LEVELS),
        (disclosed("other") | WHOLESALE | CLAIMS, [], set()),
    ],
)
def test_what_is_read_follows_from_the_inputs(tmp_path, tables, lacking, expected):
    study, steps = (
        Driver.of(tmp_path, '[cet1_paths]\nimputation = "severity"', **tables).study,
        ECONOMY.assign(**dict.fromkeys(lacking, np.nan)),
    )
    assert series_read(study, "2025Q4", "new", steps, ECONOMY.assign(scenario="baseline")) == expected


def test_a_shift_goes_either_way_in_equal_steps_and_stays(study):
    add(study, "--like slump --shift unemployment_pct=-1 --shift house_price_index=+10% --over 2")
    assert path(study, "unemployment_pct") == [4, 3.5, 3, 3]
    assert path(study, "house_price_index") == [100, 105, 110, 110]
    assert path(study, "cre_price_index") == [200, 180, 162, 210]


def test_a_shift_of_rates_keeps_the_sources_spread(study):
    study.edit("scenarios", lambda rows: rows.assign(rate_10y_pct=[4, 3, 2, 2], bond_yield_pct=[5, 6, 7, 4]))
    assert "--shift rate_10y_pct=CHANGE" in add(study, "--like slump --set rate_10y_pct=7", fails=True)
    add(study, "--like slump --shift rates=+3 --over 3")
    assert (path(study, "rate_3m_pct"), path(study, "rate_10y_pct")) == ([3, 4, 5, 6], [4, 5, 6, 7])
    assert path(study, "bond_yield_pct") == [5, 8, 11, 9]


def test_a_quick_shift_of_a_baseline_by_years_gets_its_quarters(study):
    study.edit("scenarios", lambda rows: rows.assign(step=4 * rows.step, scenario="baseline"))
    add(study, "--shift rates=-1 --over 2")
    assert path(study, "rate_10y_pct") == [4, 3.5, *[3] * 11] and path(study, "unemployment_pct")[2] == 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--shift rates=+300 --over 1", "For +300 bp, write rates=+3"),
        ("--shift rates=3% --over 1", "Give the change in points"),
        ("--shift rates=1", "between 1 and the scenario's 3 steps"),
        ("--shift rates=1 --set rate_3m_pct=2", "rate_3m_pct is moved twice"),
        ("--shift unemployment_pct=-5 --over 1", "between 0 and 100"),
        ("--shift market_index=-5% --over 1", "nothing gives market_index at step 0"),
        ("--times 2 --over 2", "there is none"),
    ],
)
def test_a_shift_that_cannot_be_meant_writes_nothing(study, options, cause):
    assert cause in add(study, f"--like slump {options}", fails=True) and not path(study, "step")
