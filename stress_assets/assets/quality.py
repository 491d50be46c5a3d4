"""What is wrong with the inputs."""

from pandas import DataFrame

from stress_assets.pipeline.recipes import Recipe
from stress_assets.tables import INPUTS
from stress_assets.tables import quality as tables


def _rejected_rows(rejected_rows: DataFrame) -> DataFrame:
    return rejected_rows


quarantine = Recipe(tables.QUARANTINE, _rejected_rows, after=tuple(INPUTS))
