"""The reverse stress test on the scenario itself: the least multiple of it that breaks each bank."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.stress_test.choosing import Chooser, Group

MULTIPLES = np.arange(501) / 100
_PATHS_AT_ONCE, _MANY_BANKS, _STRIDE = 20_000, 500, 10


def _least_breaking(chooser: Chooser, group: Group, hurdle_pct: Floats) -> Floats:
    """Capital need not fall as the multiple grows, since dividends stop, so each one is tried in turn. The
    top-down model has no such jump. Among many of its banks, only those that some tenth breaks are tried at
    the hundredths before it."""

    def breaks(banks: np.ndarray, times: Floats) -> Flags:
        ratios = chooser.paths_of(group, banks, times).ratio_pct[..., 1:]
        return np.asarray((ratios < hurdle_pct[banks, None]).any(axis=-1))

    found, standing, tried = np.full(len(hurdle_pct), np.nan), np.arange(len(hurdle_pct)), 0
    while len(standing) and tried < len(MULTIPLES):
        skips = group.model == "top_down" and not group.adjustment and len(standing) > _MANY_BANKS
        times = MULTIPLES[tried : tried + (_STRIDE if skips else max(_PATHS_AT_ONCE // len(standing), 1))]
        ends = times[[-1] if tried else [0, -1]]
        if len(suspects := standing[breaks(standing, ends).any(axis=0)] if skips else standing):
            broken = breaks(suspects, times)
            found[suspects] = np.where(broken.any(axis=0), times[broken.argmax(axis=0)], np.nan)
        standing, tried = standing[np.isnan(found[standing])], tried + len(times)
    return found


def scenario_multiples(chooser: Chooser, scenario: str, hurdle_pct: pd.Series) -> pd.DataFrame:
    """For the banks of `hurdle_pct`, in the scenarios that `bankstress scenario --times` would write."""
    found = pd.DataFrame({"scenario_multiple": np.nan, "status": "no_model"}, hurdle_pct.index)
    for group in chooser.plan(scenario, as_new=True)[0]:
        banks = group.facts.index
        multiples = _least_breaking(chooser, group, hurdle_pct.reindex(banks).fillna(np.inf).to_numpy())
        # A series without a step 0 has no moves to scale, and the model may need it.
        scales = ~np.isnan(chooser.paths_of(group, times=np.ones(1)).ratio_pct[0, :, 1])
        status = np.select([~scales, np.isnan(multiples)], ["no_model", "withstands"], "ok")
        found.update(pd.DataFrame({"scenario_multiple": multiples, "status": status}, banks))
    if scenario in set(chooser.start.loss_rates["scenario"]):
        for group in chooser.plan(scenario)[0]:
            found.loc[found.index.isin(group.facts.index[group.facts["own_loss_rates"]])] = (
                np.nan,
                "own_loss_rates",
            )
    return found.rename_axis("bank_id").reset_index().assign(scenario=scenario)
