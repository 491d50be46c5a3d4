"""The pipeline's assets, one module per stage. Each reads tables, calls a model and returns a frame."""

from stress_assets.assets import comparison, distress, funding, inputs, panel, solvency, stress
from stress_assets.pipeline.recipes import Recipe

RECIPES = [
    recipe
    for module in (inputs, panel, solvency, funding, comparison, distress, stress)
    for recipe in vars(module).values()
    if isinstance(recipe, Recipe)
]
"""In an order in which each comes after those it is computed from."""
