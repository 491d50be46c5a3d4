"""Every bank through many scenarios at once, by the models of a run and before any add-on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.conclusions.outcomes import shortfall
from stress_assets.models.stress_test.addon import StressSettings
from stress_assets.models.stress_test.choosing import Chooser, Group
from stress_assets.models.stress_test.economies import EVERYWHERE, Economy
from stress_assets.models.stress_test.hurdles import hurdles_pct

Point = Mapping[str, pd.DataFrame]
"""A scenario by country, as `bankstress scenario` would write it."""
_POINT = "\0"
"""No scenario of a study has this name."""
_PATHS_AT_ONCE, _POINTS_AT_ONCE = 20_000, 500


class Outcomes(NamedTuple):
    """The arrays are by point and bank, and NaN where a bank has no path."""

    banks: pd.DataFrame
    """By bank: its `hurdle_pct`, its `start_pct`, the `base` of that ratio, and whether it is
    `on_leverage`."""
    lowest_pct: Floats
    shortfall: Floats


def _alike(points: Sequence[Point]) -> Iterator[list[int]]:
    """The points that have the same steps and gaps, and so give each bank the same model."""
    places = defaultdict(list)
    for place, point in enumerate(points):
        shape = [
            (name, tuple(macro.index), np.isnan(macro.to_numpy(float)).tobytes())
            for name, macro in point.items()
        ]
        places[tuple(shape)].append(place)
    for same in places.values():
        yield from (same[first : first + _POINTS_AT_ONCE] for first in range(0, len(same), _POINTS_AT_ONCE))


def _at_points(group: Group, points: Sequence[Point]) -> Economy:
    own = next((name for name in points[0] if name.casefold() == group.country), EVERYWHERE)
    return replace(group.economy, variants=[point[own] for point in points])


def _on_one_ratio(chooser: Chooser, points: Sequence[Point], hurdle_pct: pd.Series) -> Outcomes:
    banks = hurdle_pct.index
    (lowest, lacking), starts = (
        np.full((2, len(points), len(banks)), np.nan),
        np.full((2, len(banks)), np.nan),
    )
    for places in _alike(points):
        beside, size = chooser.beside(_POINT, points[places[0]]), max(_PATHS_AT_ONCE // len(places), 1)
        for planned in beside.plan(_POINT)[0]:
            group = replace(planned, economy=_at_points(planned, [points[place] for place in places]))
            for some in np.array_split(np.arange(len(group.facts)), -(-len(group.facts) // size)):
                paths, columns = beside.paths_of(group, some), banks.get_indexer(group.facts.index[some])
                ratio, rwa = (each.reshape(-1, each.shape[-1]) for each in (paths.ratio_pct, paths.rwa))
                floor, cells = np.tile(hurdle_pct.to_numpy()[columns], len(places)), np.ix_(places, columns)
                lowest[cells] = np.fmin.reduce(paths.ratio_pct[..., 1:], axis=-1)
                lacking[cells] = shortfall(ratio, rwa, floor).reshape(len(places), -1)
                starts[:, columns] = paths.ratio_pct[0, :, 0], paths.rwa[0, :, 0]
    facts = {
        "hurdle_pct": hurdle_pct,
        "start_pct": starts[0],
        "base": starts[1],
        "on_leverage": chooser.start.on_leverage,
    }
    return Outcomes(pd.DataFrame(facts), lowest, np.where(np.isnan(lowest), np.nan, lacking))


def outcomes(
    chooser: Chooser, points: Sequence[Point], requirements: pd.DataFrame, settings: StressSettings
) -> Outcomes:
    """Of the banks that have a path at some point. One without a CET1 path takes its leverage ratio."""
    banks = pd.Index(chooser.start.balance_sheets["bank_id"].unique()).sort_values()
    cet1 = _on_one_ratio(
        chooser, points, pd.Series(hurdles_pct(requirements, banks, settings.hurdle_pct), banks)
    )
    leverage = _on_one_ratio(chooser.on_leverage(), points, pd.Series(settings.leverage_hurdle_pct, banks))
    has_cet1 = cet1.banks["start_pct"].notna()
    facts = pd.concat([cet1.banks[has_cet1], leverage.banks[~has_cet1]]).reindex(banks)
    known = facts["start_pct"].notna().to_numpy()
    lowest, lacking = (
        np.where(has_cet1, *pair)[:, known] for pair in zip(cet1[1:], leverage[1:], strict=True)
    )
    return Outcomes(facts[known].rename_axis("bank_id"), lowest, lacking)


def lowest_by_loss_rates(chooser: Chooser, scenario: str) -> pd.DataFrame:
    """By bank that has loss rates in the scenario: its lowest ratio with its `own`, and as `modelled`
    without them."""

    def lowest(as_new: bool) -> pd.Series:
        found = [
            pd.Series(np.fmin.reduce(each.paths_of(group).ratio_pct[0, :, 1:], axis=-1), group.facts.index)[
                group.facts["own_loss_rates"] | as_new
            ]
            for each in (chooser, chooser.on_leverage())
            for group in each.plan(scenario, as_new=as_new)[0]
        ]
        return pd.concat([pd.Series(dtype=float), *found]).groupby(level=0).first()

    if scenario not in set(chooser.start.loss_rates["scenario"]):
        return pd.DataFrame()
    own = lowest(as_new=False)
    return pd.DataFrame({"own": own, "modelled": lowest(as_new=True).reindex(own.index)})
