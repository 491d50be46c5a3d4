"""Each bank against the hurdle, and the reverse test: how many times the scenario's losses it takes."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths, by_bank_and_step

ADDON_COLUMNS = ("cet1_after_pct", "cet1_effect_bp", "no_estimate", "status")
"""The columns of `funding_addons` that the summary rests on."""
_SCAN = np.append(np.linspace(0, 1, 17), [1.25, 1.5, 2, 4, 16])
"""Multiples to try, relative to the one at which the bank breaches without the add-on."""
_ON_HURDLE_PCT = 1e-9


def multiple_without_addon(paths: ScenarioPaths, hurdle_pct: Floats | float) -> Floats:
    start = paths.ratio_pct[:, 0]
    fall = start - paths.lowest(paths.ratio_pct)
    return np.where(start < hurdle_pct, 0.0, (start - hurdle_pct) / np.where(fall > 0, fall, np.nan))


def multiple_with_addon(addon: Addon, hurdle_pct: Floats | float) -> tuple[Floats, Floats]:
    """The least multiple at which each bank breaches, and its margin over the hurdle there. The margin is
    zero, unless the bank breaches without any loss or the add-on jumps as its feedback tips."""

    def margin(multiple: Floats) -> Floats:
        return addon.paths.lowest(addon.after_pct(np.nan_to_num(multiple))) - hurdle_pct

    plain = multiple_without_addon(addon.paths, hurdle_pct)
    scale = np.where(plain > 0, plain, 10.0)
    low, high, above, below = np.zeros(scale.shape), *np.full((3, scale.size), np.nan)
    for trial in np.sort([np.ones(scale.shape), *np.outer(_SCAN, scale)], axis=0):
        found = margin(np.where(np.isnan(high), trial, 0))
        safe, breached = np.isnan(high) & (found >= 0), np.isnan(high) & (found < 0)
        low, above = np.where(safe, trial, low), np.where(safe, found, above)
        high, below = np.where(breached, trial, high), np.where(breached, found, below)
        if not safe.any():
            break
    # False position is exact where the margin is straight. Bisection in turn closes in on a jump.
    for count in range(120):
        if not (open_ := (high - low > 1e-11 * high) & (below < -_ON_HURDLE_PCT)).any():
            break
        share = 0.5 if count % 3 == 2 else above / np.where(open_, above - below, np.nan)
        trial = np.where(open_, low + share * (high - low), high)
        found = margin(np.where(open_, trial, 0))
        safe, breached = open_ & (found > _ON_HURDLE_PCT), open_ & (found <= _ON_HURDLE_PCT)
        low, above = np.where(safe, trial, low), np.where(safe, found, above)
        high, below = np.where(breached, trial, high), np.where(breached, found, below)
    return high, below


def _first_step(paths: ScenarioPaths, holds: Flags) -> Floats:
    """The first after the jump-off at which it holds, or NaN."""
    holds = holds & (paths.steps > 0)
    return np.where(holds.any(axis=1), holds.argmax(axis=1), np.nan)


def _breach(
    paths: ScenarioPaths, ratios: Floats, hurdle_pct: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """The lowest ratio, the first step below the hurdle, and the capital that would have kept it above."""
    lowest, room = paths.lowest(ratios), ratios - np.reshape(hurdle_pct, (-1, 1))
    first = np.where(np.isnan(lowest), np.nan, _first_step(paths, room < 0))
    return lowest, first, np.maximum(-paths.lowest(room * paths.rwa / 100), 0) + 0.0


def summary(addon: Addon, rows: pd.DataFrame, hurdle_pct: Floats | float) -> pd.DataFrame:
    """A row per bank, from the add-on's published `rows`. Each bank may have a hurdle of its own."""
    paths = addon.paths
    after, effect_bp = by_bank_and_step(
        rows, ("cet1_after_pct", "cet1_effect_bp"), paths.banks, len(paths.steps)
    )
    start = rows[rows["step"] == 0].set_index("bank_id").reindex(paths.banks)
    status = start["status"].to_numpy()
    before_names = ("cet1_min_pct", "first_breach_step_before", "capital_shortfall_before")
    after_names = ("cet1_min_after_pct", "first_breach_step", "capital_shortfall")
    multiple, margin = multiple_with_addon(addon, hurdle_pct)
    failed = np.isnan(paths.lowest(after))
    cases = [
        failed | np.isin(status, (FEW_BANKS, "outside_curve")),
        np.isnan(multiple),
        (multiple == 0) & (margin < 0),
        margin < -1e-6,
    ]
    return pd.DataFrame(
        {
            "scenario": paths.scenario,
            "method": addon.method,
            "bank_id": paths.banks,
            "cet1_start_pct": paths.ratio_pct[:, 0],
            "hurdle_pct": hurdle_pct,
            **dict(zip(before_names, _breach(paths, paths.ratio_pct, hurdle_pct), strict=True)),
            **dict(zip(after_names, _breach(paths, after, hurdle_pct), strict=True)),
            "cet1_effect_bp": paths.last(effect_bp),
            "breach_multiple_before": multiple_without_addon(paths, hurdle_pct),
            "breach_multiple": np.where(failed, np.nan, multiple),
            "at_ceiling": status == "at_ceiling",
            "no_estimate": start["no_estimate"].fillna(False).to_numpy(dtype=bool),
            "exhausted_step": _first_step(paths, np.where(failed[:, None], paths.ratio_pct, after) <= 0),
            "status": np.select(cases, [status, "never_breaches", "breaches_without_losses", "tips"], "ok"),
        }
    )
