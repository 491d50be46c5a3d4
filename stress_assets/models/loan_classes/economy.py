"""What a scenario's economy pushes with."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.loan_classes.coefficients import Basis
from stress_assets.models.stress_test import economies as scenarios
from stress_assets.models.stress_test.new_scenarios import GROWTH, TREND_PCT

Series: TypeAlias = "pd.DataFrame | scenarios.Economy"
"""Gives each series by step, or by multiple and step."""
HORIZON = 9
_HIGHEST_START_PCT, _USUAL_SPREAD_PCT = 5.0, 2.0
_LEVELS = ["unemployment_pct", "house_price_index", "cre_price_index"]
_PROPERTY = {"house_price_index": "house prices", "cre_price_index": "commercial property prices"}
_STRESS_RISE_PCT, _STRESS_FALL_PCT = 1.0, 5.0
GDP = GROWTH[0]
_UNEMPLOYMENT_PER_GDP, _GDP_SLACK_PCT = 0.43, 3.0
"""The first is the top-down model's. Neither the Federal Reserve's scenarios nor the US economy since 2005
has needed half of the second."""
_MARKETS = ["bond_yield_pct", "rate_10y_pct", "market_index"]


class Economy(NamedTuple):
    """Arrays are by step, from step 1, and may be by the scenario's multiple first."""

    drivers: dict[str, Floats]
    """Each step's rise in `unemployment`, in points, and falls in `house` and commercial `property`
    prices."""
    excess_spread_pct: Floats
    """X: the corporate bond spread above two points."""
    share_fall: Floats
    """F: the log fall of the share index to its low within nine steps."""


def unemployment_added(macro: Series) -> Floats:
    """By step, the points by which unemployment rises too little for the shortfall of GDP. The equations read
    no GDP, and would otherwise take a slump in it alone for a good year."""
    given = np.asarray(macro["unemployment_pct"], dtype=float)
    if isinstance(macro, pd.DataFrame) and GDP not in macro:
        return np.zeros_like(given)
    behind = np.log((100 + TREND_PCT) / (100 + np.asarray(macro[GDP], dtype=float)))
    behind[..., 0] = behind[..., HORIZON + 5 :] = 0
    least = _UNEMPLOYMENT_PER_GDP * (25 * np.nancumsum(behind, axis=-1) - _GDP_SLACK_PCT)
    return np.fmax(least - np.maximum(given - given[..., :1], 0), 0)


def drivers(macro: Series, highest_start_pct: float = np.inf, added: Floats | float = 0) -> dict[str, Floats]:
    unemployment, house, commercial = (np.array(macro[name], dtype=float) for name in _LEVELS)
    unemployment += added
    unemployment[..., 0] = np.minimum(unemployment[..., 0], highest_start_pct)
    return {
        "unemployment": np.maximum(np.diff(unemployment), 0),
        "house": np.maximum(-100 * np.diff(np.log(house)), 0),
        "property": np.maximum(-100 * np.diff(np.log(commercial)), 0),
    }


def _stress(economy: scenarios.Economy) -> Iterator[tuple[str, Floats, Flags]]:
    """Of each series by multiple: how much worse than the baseline it gets, and whether that is a sign of
    stress. The baseline's last value stands for later steps, and the scenario's own step 0 for a series that
    the baseline lacks."""
    steps = pd.RangeIndex(economy.last_step + 1)
    normal = (
        (pd.DataFrame() if economy.baseline is None else economy.baseline)
        .reindex(columns=_LEVELS)
        .astype(float)
    )
    normal = normal.reindex(normal.index.union(steps)).ffill().reindex(steps)
    given = steps.isin(economy.macro.index)
    for name in _LEVELS:
        levels = economy[name]
        usual = np.where(normal[name].isna(), levels[:, :1], normal[name])
        worse = 100 * (1 - levels / usual) if name in _PROPERTY else levels - usual
        worst = np.fmax.reduce(worse[:, given], axis=1)
        yield name, worst, worst >= (_STRESS_FALL_PCT if name in _PROPERTY else _STRESS_RISE_PCT) - 1e-9


def is_stressed(economy: scenarios.Economy) -> Flags:
    return np.any([is_sign for _, _, is_sign in _stress(economy)], axis=0)


def signs_of_stress(macro: pd.DataFrame, baseline: pd.DataFrame | None) -> list[str]:
    """What makes a scenario bad enough for banks to stop their common dividends. Both are indexed by step."""
    return [
        f"{_PROPERTY[name]} are up to {worst[0]:.0f} % lower"
        if name in _PROPERTY
        else f"unemployment is up to {worst[0]:.1f} points higher"
        for name, worst, is_sign in _stress(scenarios.Economy("", macro.sort_index(), baseline))
        if is_sign[0]
    ]


def fault(macro: pd.DataFrame, basis: Basis) -> tuple[str, str] | None:
    """Why a scenario, indexed by step, cannot be run: a status, and what is missing."""
    last = int(macro.index.max())
    if absent := sorted(set(range(1, last + 1)) - set(macro.index)):
        return "not_quarterly", f"step {absent[0]}"
    if last < HORIZON:
        return "too_few_steps", f"step {last + 1}"
    needed = dict.fromkeys(_LEVELS, range(last + 1))
    if basis == "supervisory":
        needed |= dict.fromkeys(_MARKETS, range(1, last + 1)) | {"market_index": range(HORIZON + 1)}
    blanks = macro.reindex(index=range(last + 1), columns=list(needed)).isna().to_numpy().T
    gaps = [
        f"{name} at step {gap}"
        for (name, steps), blank in zip(needed.items(), blanks, strict=True)
        for gap in [step for step in steps if blank[step]][:1]
    ]
    return ("no_driver", ", ".join(gaps)) if gaps else None


def excess_spread_pct(macro: Series) -> Floats:
    """By step, the corporate bond spread above its usual level."""
    spread = np.asarray(macro["bond_yield_pct"] - macro["rate_10y_pct"], dtype=float)
    return np.maximum(spread - _USUAL_SPREAD_PCT, 0)


def pushes(macro: Series, basis: Basis) -> Economy:
    """Of a scenario without a `fault`. The historical basis has no market shocks."""
    added = unemployment_added(macro)
    if basis == "historical":
        found = drivers(macro, added=added)
        return Economy(found, np.zeros_like(found["house"]), np.zeros(found["house"].shape[:-1]))
    index = np.asarray(macro["market_index"], dtype=float)
    fall = np.log(index[..., 0] / index[..., : HORIZON + 1].min(axis=-1))
    return Economy(drivers(macro, _HIGHEST_START_PCT, added), excess_spread_pct(macro)[..., 1:], fall)


def economy(macro: pd.DataFrame, basis: Basis) -> Economy:
    return pushes(macro.sort_index(), basis)
