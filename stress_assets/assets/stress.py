"""What a scenario does to capital, before and after funding gets dearer."""

import pandas as pd
from pandas import DataFrame

from stress_assets import sql
from stress_assets.models import cet1_paths, solvency_coefficients
from stress_assets.models.parameters import DistanceSettings, SolvencyAddonSettings, StressSettings
from stress_assets.models.scenario_paths import BASELINE, ScenarioPaths
from stress_assets.models.solvency_addon import SolvencyAddon
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.tables import stress as tables


@quarterly_table(tables.STRESSED_CET1_PATHS, over=("stress_projections", "stress_disclosures"))
def stressed_cet1_paths(
    stress_projections: DataFrame, stress_disclosures: DataFrame, scenarios: DataFrame
) -> DataFrame:
    return cet1_paths.first_available(
        cet1_paths.from_projections(stress_projections)
        + cet1_paths.from_disclosures(stress_disclosures, scenarios)
    )


@quarterly_table(tables.FUNDING_ADDONS, over="stressed_cet1_paths")
def funding_addons(
    stressed_cet1_paths: DataFrame,
    daily_panel: DataFrame,
    quarter_end_balances: DataFrame,
    funding_regressions: DataFrame,
    settings: SolvencyAddonSettings,
    distance: DistanceSettings,
    stress: StressSettings,
) -> DataFrame:
    positions = sql.query(
        "jump_off_positions", daily_panel=daily_panel, quarter_end_balances=quarter_end_balances
    )
    coefficients = solvency_coefficients.choose(funding_regressions, settings)
    frames = [
        SolvencyAddon(
            ScenarioPaths.of(stressed_cet1_paths, name),
            positions.set_index("bank_id"),
            coefficients,
            settings,
            distance.assumptions,
            stress.tax_relief,
        ).rows()
        for name in stressed_cet1_paths["scenario"].unique()
        if name != BASELINE
    ]
    return pd.concat(frames) if frames else DataFrame()
