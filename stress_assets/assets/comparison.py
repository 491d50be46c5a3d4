"""How the distance measures compare."""

from pandas import DataFrame

from stress_assets import sql
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.tables import comparison as tables

_HISTORY = {"funding_observations": ALL_HISTORY}


@quarterly_table(
    tables.MEASURE_CORRELATIONS,
    over="funding_observations",
    lookback=_HISTORY,
    columns={"funding_observations": ["distance"]},
)
def measure_correlations(funding_observations: DataFrame) -> DataFrame:
    return sql.query("measure_correlations", funding_observations=funding_observations)


@quarterly_table(
    tables.MEASURES_BY_RATING,
    over="funding_observations",
    lookback=_HISTORY,
    columns={"funding_observations": ["distance", "rating"]},
)
def measures_by_rating(funding_observations: DataFrame) -> DataFrame:
    return sql.query("measures_by_rating", funding_observations=funding_observations)


@quarterly_table(
    tables.SOLVED_SHARES, over="asset_values", columns={"asset_values": ["status"]}, together=True
)
def solved_shares(asset_values: DataFrame) -> DataFrame:
    return sql.query("solved_shares", asset_values=asset_values)
