"""The path that leads: the scenario, the headline add-on, and the spillovers that follow from both.

A feedback of funding costs may not settle, and its ceiling then sets the result. So the rollover and solvency
add-ons count with their first round, which is always an estimate. The whole feedback stands beside it.
"""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.labels import among
from stress_assets.models.spillovers.system import ScenarioSystem, held_on
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths, by_bank_and_step

ADDON_COLUMNS = ("cet1_effect_bp", "first_round_effect_bp", "no_estimate")
LOOP_COLUMNS = ("funding_bp", "fire_sale_bp", "interbank_bp", "no_estimate")


def spillovers_after(case: ScenarioSystem, funding_bp: Floats) -> Floats:
    """Fire sales and interbank losses in bp, if the banks pay this for funding whatever else they lose."""
    paid = np.nan_to_num(held_on(funding_bp * case.paths.rwa / 1e4))[case.included]
    found = case.system.solve(lambda _: paid)
    losses = np.full((2, *funding_bp.shape), np.nan)
    if found.converged:
        losses[:, case.included] = found.fire_sale, found.interbank
    return 1e4 * losses / case.paths.rwa


def _only_where_on_file(case: ScenarioSystem, fire_sale_bp: Floats, interbank_bp: Floats) -> list[Floats]:
    """A channel without data takes nothing, which is no finding that it would take nothing."""
    holds = among(case.paths.banks, case.holdings["bank_id"]) & (len(case.traded) > 0)
    return [
        np.where(holds[:, None], fire_sale_bp, np.nan),
        np.where(case.claims is not None, interbank_bp, np.nan),
    ]


def outcome_paths(
    paths: ScenarioPaths,
    rate_part: Floats,
    addon: pd.DataFrame,
    loop: pd.DataFrame,
    case: ScenarioSystem | None,
) -> pd.DataFrame:
    """One scenario's rows of `outcome_paths`. `addon` has the headline add-on's rows of `funding_addons`, and
    `loop` those of `spillover_addons` with it. `case` is `None` where spillovers do not count."""
    grid = paths.banks, len(paths.steps)
    whole_bp, first_bp, unsettled = by_bank_and_step(addon, ADDON_COLUMNS, *grid)
    looped_bp, *passed_on_bp, doubtful = by_bank_and_step(loop if case else loop[:0], LOOP_COLUMNS, *grid)
    whole_bp = np.where(np.isnan(looped_bp + whole_bp), whole_bp, looped_bp)
    with_feedback_pct = paths.ratio_pct - np.nansum([whole_bp, *passed_on_bp], axis=0) / 100

    has_feedback = not np.isnan(first_bp).all()
    funding_bp = first_bp if has_feedback else whole_bp
    if case and has_feedback:
        passed_on_bp = list(spillovers_after(case, first_bp))
    if case:
        passed_on_bp = _only_where_on_file(case, *passed_on_bp)

    columns = {
        "cet1_ratio_pct": paths.ratio_pct - np.nansum([funding_bp, *passed_on_bp], axis=0) / 100,
        "rwa": paths.rwa,
        "scenario_part": paths.ratio_pct - paths.ratio_pct[:, :1],
        "rate_part": rate_part,
        "economy_part": paths.ratio_pct - paths.ratio_pct[:, :1] - np.nan_to_num(rate_part),
        "funding_part": 0 - funding_bp / 100,
        "fire_sale_part": 0 - passed_on_bp[0] / 100,
        "interbank_part": 0 - passed_on_bp[1] / 100,
        "with_feedback_pct": with_feedback_pct,
        "funding_unsettled": unsettled == 1,
        "feedback_no_estimate": (unsettled == 1) | (doubtful == 1),
    }
    bank, step = np.nonzero(paths.present & paths.computed[:, None])
    key = {"scenario": paths.scenario, "bank_id": paths.banks[bank], "step": step}
    return pd.DataFrame(key | {name: values[bank, step] for name, values in columns.items()})
