"""The order in which a planned run takes its tables."""

from types import SimpleNamespace

from stress_assets.assets import RECIPES
from stress_assets.pipeline.agenda import Agenda

NAMES = ("rate_marks", "deposit_runs", "daily_panel", "asset_values", "distance_measures", "failure_scores")


def planned():
    agenda = Agenda()
    agenda.plan(RECIPES, {name: {"2025Q4": "new"} for name in NAMES}, force=False)
    return agenda


def test_the_longest_chain_starts_first():
    assert [recipe.name for recipe, _ in planned().ready()] == ["daily_panel", "rate_marks", "failure_scores"]


def test_a_finished_table_goes_before_one_that_is_still_computed():
    agenda, finished = planned(), {"failure_scores"}
    ready = [recipe for recipe, _ in agenda.ready()]
    for recipe in ready:
        agenda.hold(
            SimpleNamespace(recipe=recipe, ends_within=lambda _, name=recipe.name: name in finished), 1
        )
    assert min((each.name for each in ready), key=agenda.place) == "failure_scores"
    finished.add("rate_marks")
    assert min((each.name for each in ready), key=agenda.place) == "rate_marks"
