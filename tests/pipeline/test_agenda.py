"""The tables on which a planned run starts before their turn."""

from stress_assets.pipeline.publisher import Publisher

NAMES = ("rate_marks", "deposit_runs", "daily_panel", "asset_values", "distance_measures", "failure_scores")


def test_a_table_starts_once_its_sources_are_published_and_the_longest_chain_first(small):
    publisher, started = Publisher(small.study), []
    agenda, freshness = publisher.agenda, publisher.freshness()
    agenda.plan(freshness.recipes, {name: {"2025Q4": "forced"} for name in NAMES}, force=True)
    agenda.work_ahead(freshness, lambda recipe, _: started.append(recipe.name))
    assert started == ["daily_panel", "rate_marks", "failure_scores"]
    agenda.finish("rate_marks")
    agenda.work_ahead(freshness, lambda recipe, _: started.append(recipe.name))
    assert started[3:] == ["deposit_runs"]
