"""How far the market puts each bank from default."""

from pandas import DataFrame

from stress_assets.models import daily_distances
from stress_assets.models.parameters import DistanceSettings
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.tables import solvency as tables


@quarterly_table(tables.ASSET_VALUES, over="daily_panel")
def asset_values(daily_panel: DataFrame, settings: DistanceSettings) -> DataFrame:
    return daily_distances.asset_values(daily_panel, settings.assumptions)


@quarterly_table(tables.DISTANCE_MEASURES, over="daily_panel")
def distance_measures(
    daily_panel: DataFrame, asset_values: DataFrame, settings: DistanceSettings
) -> DataFrame:
    return daily_distances.distances(daily_panel, asset_values, settings.assumptions)
