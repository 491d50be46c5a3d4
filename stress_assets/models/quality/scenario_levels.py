"""Is each series of a scenario a level, in the unit of the economy that it starts from?

A scenario is judged by itself and against the jump-off's row of the macro history. The bounds let the moves
of 2008 and 2020 pass.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.quality.finding import SCENARIO_LEVEL, CheckSettings
from stress_assets.models.stress_test.cet1_paths import shared_start
from stress_assets.models.stress_test.scenario_paths import BASELINE

_RATES = ["rate_3m_pct", "rate_5y_pct", "rate_10y_pct", "bond_yield_pct"]
_GROWTH = ["real_gdp_growth_pct", "nominal_gdp_growth_pct"]
_INDEX_STEP = {"house_price_index": 2.5, "cre_price_index": 2.5, "market_index": 20.0}
_INDEX_FROM_HISTORY = {"house_price_index": 1.6, "cre_price_index": 1.6, "market_index": 4.0}
"""The most by which an index moves in a step, as a factor. A move from the history may also be another
base."""
_SERIES = ["unemployment_pct", *_RATES, *_GROWTH, *_INDEX_STEP]
_LIKE_A_FRACTION, _HIGH_PCT, _DEEP_FALL_PCT = 0.2, 5, -30
_IN_PERCENT = "Give each rate itself in percent, 4.5 for 4.5 %"

Series = dict[str, Floats]
"""By name, the values at a scenario's steps, of which the first is step 0."""
Doubts = Iterator[tuple[int, str]]
"""A place among those steps, and what is wrong there."""


def _moves(values: Floats, start: float) -> Iterator[tuple[int, float, float]]:
    """Each known value after step 0, with the known one before it. Without a step 0, that is the `start`."""
    before = start if np.isnan(values[0]) else values[0]
    for place in np.flatnonzero(~np.isnan(values[1:])) + 1:
        yield int(place), before, values[place]
        before = values[place]


def _unemployment(own: Series, start: dict[str, float]) -> Doubts:
    values, usual = own["unemployment_pct"], start["unemployment_pct"]
    advice = "Give the rate itself in percent, and not its change"
    if values[0] == 0 or (abs(values[0] - usual) > 1.5 and not 0.6 < values[0] / (usual or np.nan) < 1 / 0.6):
        beside = "" if np.isnan(usual) else f", and the economy's is {usual:g}"
        yield 0, f"unemployment_pct starts at {values[0]:g}{beside}. {advice}"
    for count, (place, before, now) in enumerate(_moves(values, usual)):
        falls_in_a_slump = count == 0 and now < 0.9 * before and own["real_gdp_growth_pct"][place] < -1
        if (before - now > 1 and now < 0.6 * before) or falls_in_a_slump or now > 6 * max(before, 1):
            yield place, f"unemployment_pct goes from {before:g} to {now:g} in one step. {advice}"


def _rates(own: Series, start: dict[str, float]) -> Doubts:
    advice = _IN_PERCENT
    for name in _RATES:
        values, usual = own[name], start[name]
        if not len(known := np.flatnonzero(~np.isnan(values))):
            continue
        first, highest = known[0], np.abs(values[known]).max()
        # The short rate can be cut to nothing at once, and no company borrows for nothing.
        cannot_vanish = name == "bond_yield_pct" or (usual >= 1 and (name != "rate_3m_pct" or first == 0))
        if cannot_vanish and highest < _LIKE_A_FRACTION:
            yield first, f"{name} is never above {highest:g}, so it looks like a fraction. {advice}"
        if abs(values[0] - usual) > max(2, 0.5 * abs(usual)):
            yield 0, f"{name} starts at {values[0]:g}, and the economy's is {usual:g}. {advice}"
        for place, before, now in _moves(values, usual):
            vanishes = (
                name == "bond_yield_pct"
                and before >= 1
                and np.nanmax(np.abs(values[place:])) < _LIKE_A_FRACTION
            )
            if vanishes or abs(now - before) > max(20, 2 * abs(before)):
                yield place, f"{name} goes from {before:g} to {now:g} in one step. {advice}"
        if highest > 150:
            yield first, f"{name} reaches {highest:g}, so it looks like basis points. {advice}"


def _indices(own: Series, start: dict[str, float]) -> Doubts:
    for name, most in _INDEX_STEP.items():
        for count, (place, before, now) in enumerate(_moves(own[name], start[name])):
            from_history = count == 0 and np.isnan(own[name][0])
            factor = _INDEX_FROM_HISTORY[name] if from_history else most
            if now > 0 and not before / factor <= now <= before * factor and before > 0:
                advice = "Give the index's level at every step from 0, all on one base"
                yield place, f"{name} goes from {before:g} to {now:g} in one step. {advice}"


def _growth(own: Series, start: dict[str, float]) -> Doubts:
    for name in _GROWTH:
        values = own[name][~np.isnan(own[name])]
        if len(values) > 1 and np.median(values) > 50 and not start[name] > 25:
            advice = "Give the growth in percent a year, and not the level"
            yield int(np.nanargmax(own[name])), f"{name} is typically {np.median(values):g}. {advice}"
        # A lockdown is as deep and as lonely, but a rebound follows.
        for place in np.flatnonzero(own[name] < _DEEP_FALL_PCT):
            around = np.delete(own[name], place)[max(place - 1, 0) : place + 2]
            if np.fmax.reduce(np.abs(around)) < abs(own[name][place]) / 5 and not (around > 10).any():
                yield (
                    int(place),
                    f"{name} is {own[name][place]:g} in one step alone. Look for a lost decimal mark",
                )


def _fractions(own: Series, history: dict[str, float]) -> Doubts:
    """For rates of which the history says nothing. Where a long rate is really this low, the short one is
    below zero."""
    short, long = (own[name][~np.isnan(own[name])] for name in ("rate_3m_pct", "rate_10y_pct"))
    beside = {"rate_10y_pct": (long, (short > 0).all()), "rate_3m_pct": (short, (long[:1] > _HIGH_PCT).any())}
    for name, (values, is_odd) in beside.items():
        is_tiny = len(values) and 0 < values.min() <= values.max() < _LIKE_A_FRACTION
        if is_odd and is_tiny and np.isnan(history[name]):
            cause = f"{name} is never above {values.max():g}, so it looks like a fraction. {_IN_PERCENT}"
            yield int(np.nanargmax(own[name])), cause


def _years(steps: np.ndarray, longest: int) -> Doubts:
    if 2 <= steps[-1] <= min(longest / 4, 5):
        advice = "A step is a quarter, so give years at the steps 4, 8 and 12"
        yield len(steps) - 1, f"the last step is {steps[-1]}, and another scenario's is {longest}. {advice}"


def doubtful_levels(scenarios: pd.DataFrame, history: pd.DataFrame, settings: CheckSettings) -> pd.DataFrame:
    """For each series that looks wrong in a scenario, the `file` and `row` where that shows, and the `cause`.
    Where the history lacks a series, the baseline's step 0 stands for the economy, or else the others'."""
    vouched, found = settings.vouched_under(SCENARIO_LEVEL), []
    rows = scenarios.dropna(subset="step").sort_values("step")
    baseline = rows[(rows["scenario"] == BASELINE) & (rows["step"] == 0)].drop_duplicates("quarter")
    past, tests = history.set_index("quarter")[_SERIES], rows.groupby("quarter")
    starts = past.combine_first(baseline.set_index("quarter")[_SERIES])
    shared, longest = {quarter: shared_start(own) for quarter, own in tests}, tests["step"].max()
    for (quarter, name), steps in rows[rows["step"] >= 0].groupby(["quarter", "scenario"]):
        if name.casefold() in vouched:
            continue
        added = int(steps["step"].iloc[0] > 0)
        values = np.pad(steps[_SERIES].to_numpy(dtype=float), ((added, 0), (0, 0)), constant_values=np.nan)
        own, start = (
            dict(zip(_SERIES, values.T, strict=True)),
            starts.reindex([quarter]).iloc[0].fillna(shared[quarter]).to_dict(),
        )
        doubts = (
            _unemployment(own, start),
            chain(_rates(own, start), _fractions(own, past.reindex([quarter]).iloc[0].to_dict())),
            _indices(own, start),
            _growth(own, start),
            _years(np.pad(steps["step"].to_numpy(dtype=int), (added, 0)), int(longest[quarter])),
        )
        for each in doubts:
            for place, cause in islice(each, 1):
                told = (
                    f'In {name} from {quarter}, {cause}. If it is meant, put "{name} {SCENARIO_LEVEL}" into '
                    "vouched under [checks]."
                )
                found.append((*steps[["file", "row"]].iloc[max(place - added, 0)], told))
    by_row = pd.DataFrame(found, columns=["file", "row", "cause"]).groupby(["file", "row"], as_index=False)
    return by_row.agg(" ".join).astype({"file": "str", "row": "int64", "cause": "str"})
