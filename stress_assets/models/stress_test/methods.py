"""The built-in funding methods, and which one leads."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.section import Section
from stress_assets.models.stress_test import rollover_addon, solvency_addon, wholesale_addons
from stress_assets.models.stress_test.addon import Addon, JumpOff, Method
from stress_assets.models.stress_test.scenario_paths import BASELINE, ScenarioPaths

METHODS = [
    rollover_addon.ROLLOVER,
    solvency_addon.SOLVENCY,
    wholesale_addons.MACROPRUDENTIAL,
    wholesale_addons.PRUDENTIAL,
    wholesale_addons.LOW_CAPITAL,
]
"""Summaries lead with the first that could be computed, unless the settings name another."""


def leading_method(addons: pd.DataFrame, preferred: str) -> str | None:
    """The method that the summaries lead with, from one scenario's rows of `funding_addons`. One that takes
    too few banks for the system, or leaves its curve, never leads."""
    usable = addons["addon_bp"].notna() & ~addons["status"].isin([FEW_BANKS, "outside_curve"])
    computed = set(addons.loc[usable, "method"])
    in_turn = (preferred, *(each.name for each in METHODS), *sorted(computed))
    return next((name for name in in_turn if name in computed), None)


def every_addon(
    methods: Sequence[Method],
    paths: pd.DataFrame,
    jump_off: JumpOff,
    settings: Mapping[type[Section], Section],
) -> Iterator[Addon]:
    """Every method in every scenario of `paths`, which are rows of `stressed_cet1_paths`."""
    for scenario in paths["scenario"].unique():
        own = ScenarioPaths.of(paths, scenario)
        for method in methods:
            if method.in_baseline or scenario != BASELINE:
                yield method.addon(own, jump_off, settings)
