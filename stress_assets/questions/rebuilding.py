"""A run's models, built again from the stored rows that they were built from."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from stress_assets.assets.stress_test import stressed_cet1_paths
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.pipeline.computation import read_sources
from stress_assets.pipeline.recipes import Recipe
from stress_assets.snapshot.snapshot import Snapshot


def rebuilt(snapshot: Snapshot, recipe: Recipe, choose: Callable[..., Any], quarter: str) -> Any:
    """What `choose` picks from the models that the recipe is `given`."""
    settings, picking = snapshot.study.settings, replace(recipe, function=choose, over=())
    frames = read_sources(snapshot.warehouse, picking, [quarter], settings)
    return picking.call(frames, settings, quarter=quarter)


def rebuilt_chooser(snapshot: Snapshot, quarter: str) -> Chooser:
    """The jump-off's models of capital paths, and its economies."""

    def picked(chooser: Chooser) -> Chooser:
        return chooser

    found: Chooser = rebuilt(snapshot, stressed_cet1_paths, picked, quarter)
    return found
