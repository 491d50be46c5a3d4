import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models.conclusions import outcomes
from stress_assets.models.conclusions.paths import outcome_paths
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform, empty


def rows(table, **by_bank):
    """Each bank's columns, with a value for each step."""
    frames = (pd.DataFrame(own).rename_axis("step").assign(bank_id=bank) for bank, own in by_bank.items())
    return conform(pd.concat(frames).reset_index().assign(scenario="slump"), TABLES[table])


def scenario(**ratios):
    own = {bank: {"cet1_ratio_pct": path, "rwa": 1000.0} for bank, path in ratios.items()}
    return ScenarioPaths.of(rows("stressed_cet1_paths", **own), "slump")


def required(**ratios):
    columns = ["cet1_minimum_pct", "cet1_requirement_pct"]
    return pd.DataFrame(list(ratios.values()), pd.Index(ratios, name="bank_id"), columns).reset_index()


def lowest(paths, addon=None, loop=None, case=None, hurdle=4.5, **own):
    addon = empty(TABLES["funding_addons"]) if addon is None else addon
    loop = empty(TABLES["spillover_addons"]) if loop is None else loop
    steps = outcome_paths(paths, np.nan * paths.ratio_pct, addon, loop, case).assign(method=None)
    return outcomes.lowest_ratios(steps, required(**own), hurdle, 0.0).set_index("bank_id")


def test_the_first_round_leads_and_the_whole_feedback_stands_beside_it():
    costs = {"first_round_effect_bp": [0, 50, 100], "cet1_effect_bp": [0, 300, 600]}
    addon = rows("funding_addons", A=costs | {"no_estimate": True}, B=costs | {"no_estimate": False})
    found = lowest(scenario(A=[12, 6, 6.2], B=[12, 5.2, 7], C=[12, 5, 6]), addon)
    assert list(found.loc["A", ["lowest_pct", "lowest_step", "funding_part"]]) == approx([5.2, 2, -1])
    assert (found.lowest_with_feedback_pct["A"], found.capital_shortfall["A"]) == approx((0.2, 0))
    assert found.funding_unsettled.to_dict() == {"A": True, "B": False, "C": False}
    assert found.lowest_pct["C"] == 5 and np.isnan(found.funding_part["C"])
    assert found[["fire_sale_part", "interbank_part"]].isna().all(axis=None)


def test_spillovers_follow_from_the_first_round_and_a_channel_without_data_has_no_figure():
    paths = scenario(WEAK=[10, 3], LENDER=[10, 10])
    network = pd.DataFrame({"lender_id": ["LENDER"], "borrower_id": "WEAK", "amount": 50.0, "status": "ok"})
    case = ScenarioSystem(
        paths,
        pd.Series(2000.0, paths.banks),
        *(empty(TABLES[name]) for name in ("asset_holdings", "asset_class_terms", "capital_requirements")),
        network,
        pd.DataFrame(),
        SpilloverSettings(equity_vol_pct=0),
    )
    loop = rows(
        "spillover_addons",
        WEAK={"funding_bp": [0, 900], "fire_sale_bp": 0, "interbank_bp": 0, "no_estimate": True},
        LENDER={"funding_bp": 0, "fire_sale_bp": 0, "interbank_bp": [0, 220], "no_estimate": True},
    )

    def lender(first_round_bp):
        costs = {
            "first_round_effect_bp": [0, first_round_bp],
            "cet1_effect_bp": [0, 900],
            "no_estimate": True,
        }
        return lowest(paths, rows("funding_addons", WEAK=costs), loop, case).loc["LENDER"]

    spared, hit = lender(100), lender(300)
    assert (spared.lowest_pct, spared.interbank_part, spared.lowest_with_feedback_pct) == approx((10, 0, 7.8))
    assert spared.feedback_no_estimate and not spared.funding_unsettled and np.isnan(spared.fire_sale_part)
    assert hit.interbank_part == approx(-100 * 0.4 * 50 / 1000)


def test_each_bank_has_the_larger_of_its_minimum_and_the_setting():
    paths = scenario(OWN=[12, 5.5], LOW=[12, 5.5], NONE=[12, 4], BUFFER=[12, 8])
    found = lowest(paths, hurdle=5, OWN=(6, 9), LOW=(4.5, np.nan), BUFFER=(np.nan, 10))
    assert found.hurdle_pct.to_dict() == {"NONE": 5, "OWN": 6, "LOW": 5, "BUFFER": 5}
    assert list(found.index) == ["NONE", "OWN", "LOW", "BUFFER"] and list(found.test_rank) == [1, 2, 3, 4]
    assert list(found.capital_shortfall) == approx([10, 5, 0, 0])
    assert list(found.buffer_shortfall) == approx([np.nan, 35, np.nan, 20], nan_ok=True)
    assert found.breached_by.dropna().to_dict() == {"NONE": "scenario", "OWN": "scenario"}


def test_a_bank_is_followed_until_it_is_exhausted_and_its_start_does_not_count():
    found = lowest(scenario(GONE=[9, 3, -1, -8], RISES=[4, 5, 6]))
    assert list(found.loc["GONE", ["lowest_pct", "exhausted_step", "capital_shortfall"]]) == [-1, 2, 125]
    assert list(found.loc["RISES", ["lowest_pct", "last_step", "capital_shortfall"]]) == [5, 2, 0]


@pytest.mark.parametrize(("fall", "dividends", "expected"), [(3, 2.5, 4), (1, 1, 2.5), (3, np.nan, np.nan)])
def test_the_stress_buffer_is_the_fall_and_a_years_dividends(fall, dividends, expected):
    found = outcomes.stress_buffer_pct(*map(pd.Series, ([fall], [dividends], [1000])))
    assert found.item() == approx(expected, nan_ok=True)


def test_the_harshest_scenario_counts_banks_by_their_size_and_the_baseline_comes_last():
    falls = {"baseline": (9, 9), "few": (1, 8), "most": (3, 0), "unanswered": (np.nan, np.nan)}
    table = pd.DataFrame(
        {"scenario": name, "cet1_start_pct": 12, "cet1_min_pct": 12 - fall, "rwa": rwa}
        for name, own in falls.items()
        for fall, rwa in zip(own, (100, 1), strict=True)
    ).assign(leverage_start_pct=np.nan, lowest_leverage_pct=np.nan, total_assets=np.nan)
    assert list(outcomes.scenario_ranks(table).index) == ["most", "few", "unanswered", "baseline"]


@settings(max_examples=30)
@given(st.lists(st.floats(-5, 20), min_size=1, max_size=6), st.floats(0.5, 15))
def test_the_shortfall_is_just_the_capital_that_ends_the_breach(later, hurdle):
    lacking = lowest(scenario(A=[12, *later]), hurdle=hurdle).capital_shortfall.item()
    assert min(later) + lacking / 10 == approx(max(hurdle, min(later)))
