"""Feedback through the economy: a memo, never part of the total."""

import numpy as np
import pandas as pd

from stress_assets.models.spillovers.system import ScenarioSystem, held_on
from stress_assets.models.stress_test.scenario_paths import BASELINE

GDP_PER_POINT = (0.19, 1.4)
"""e: the Macroeconomic Assessment Group's (2010) estimate, and a rough figure for constrained banks."""


def gdp_gap_pct(scenarios: pd.DataFrame, scenario: str, last_step: int) -> float:
    """The most that real GDP falls below the baseline's level. NaN without both paths."""
    growth = scenarios.pivot(index="step", columns="scenario", values="real_gdp_growth_pct")
    levels = (
        1 + growth.reindex(index=range(1, last_step + 1), columns=[scenario, BASELINE]).to_numpy() / 100
    ) ** 0.25
    stressed, baseline = levels.cumprod(axis=0).T
    return float(100 * (1 - stressed / baseline).max())


def ratio_gap_pct(case: ScenarioSystem) -> float:
    """The most that the system's ratio falls below the baseline's. A bank without a baseline keeps its
    start."""
    system, paths = case.system, case.paths
    ratio, rwa = (held_on(each[case.included]) for each in (paths.baseline_ratio_pct, paths.baseline_rwa))
    capital = np.where(np.isnan(ratio), system.capital[:, :1], ratio * rwa / 100)
    baseline = capital.sum(axis=0) / np.where(np.isnan(ratio), system.rwa[:, :1], rwa).sum(axis=0)
    return float(100 * (baseline - system.capital.sum(axis=0) / system.rwa.sum(axis=0)).max())


def memo(case: ScenarioSystem, published: pd.DataFrame, scenarios: pd.DataFrame) -> pd.DataFrame:
    """From the scenario's rows of `spillover_addons`. Only their loss x feeds back, since the scenario
    already holds a credit crunch."""
    last_step = int(case.paths.steps[-1])
    last = published[published["step"] == last_step].dropna(subset="cet1_effect_bp")
    if last.empty:
        return pd.DataFrame()
    sums = (
        last.assign(lost=last["cet1_effect_bp"] * last["rwa"] / 100)
        .groupby("funding_method")[["lost", "rwa"]]
        .sum()
    )
    gap = gdp_gap_pct(scenarios, case.paths.scenario, last_step)
    gap = (case.settings.gdp_gap_pct or np.nan) if np.isnan(gap) else gap
    response = ratio_gap_pct(case) / gap if gap > 0 else np.nan
    rows = (sums["lost"] / sums["rwa"]).rename("loss").reset_index()
    rows = rows.merge(pd.DataFrame({"gdp_per_point": GDP_PER_POINT}), how="cross")
    gain = rows["gdp_per_point"] * response
    multiplier = 1 / (1 - gain.where(gain < 1))
    return rows.assign(
        scenario=case.paths.scenario,
        gdp_effect_pct=rows["gdp_per_point"] * rows["loss"] * multiplier,
        cet1_effect_bp=100 * rows["loss"] * gain * multiplier,
        no_estimate=rows["funding_method"].map(last.groupby("funding_method")["no_estimate"].any()),
        gdp_gap_pct=gap,
        ratio_per_gdp=response,
        status=np.select([gain.isna(), gain >= 1], ["no_gdp_gap", "unstable"], "ok"),
    )
