"""The pipeline's assets, one module per stage. Each reads tables, calls a model and returns a frame."""

from importlib import import_module

from stress_assets.models.loan_classes.path_model import LOAN_CLASSES
from stress_assets.models.stress_test.methods import METHODS
from stress_assets.models.top_down.results import TOP_DOWN
from stress_assets.pipeline.recipes import Recipe
from stress_assets.registry import Plugin
from stress_assets.tables import STAGES

RECIPES = [
    recipe
    for stage in STAGES
    for recipe in vars(import_module(f"{__name__}.{stage}")).values()
    if isinstance(recipe, Recipe)
]
"""In an order in which each comes after those it is computed from."""
BUILT_IN = Plugin(RECIPES, METHODS, [LOAN_CLASSES, TOP_DOWN])
