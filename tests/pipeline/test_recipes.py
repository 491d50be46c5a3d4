"""A slip in an asset's declaration is an error, and never a column of NULLs."""

from dataclasses import replace

import pandas as pd
import pytest

from stress_assets.pipeline import tasks
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import TABLES

TABLE = TABLES["distance_measures"]
ROW = {"date": pd.Timestamp("2025-12-31"), "bank_id": "A", "measure": "naive", "status": "ok"}


def computed(*rows, **options):
    recipe = quarterly_table(TABLE, **options)(lambda: pd.DataFrame(rows))
    return tasks.compute(recipe, {}, ["2025Q4"], Settings()).rows


def test_a_misspelt_column_is_an_error_even_in_one_row_of_many():
    assert list(computed(ROW | {"distance": 2.0}).distance) == [2.0]
    with pytest.raises(KeyError, match=r"'distanse'.*Did you mean 'distance'"):
        computed(ROW | {"distance": 2.0}, ROW | {"bank_id": "B", "distanse": 3.0})


def test_a_working_column_is_left_out():
    rows = computed(ROW | {"distance": 2.0, "barrier": 1.0}, working_columns=["barrier"])
    assert list(rows.columns) == TABLE.names and list(rows.distance) == [2.0]


def test_an_unknown_argument_or_window_fails_when_it_is_declared():
    with pytest.raises(TypeError, match="Did you mean 'daily_panel'"):
        quarterly_table(TABLE)(lambda daily_pannel: None)
    recipe = quarterly_table(TABLE)(lambda daily_panel: None)
    with pytest.raises(TypeError, match="daily_cds, which it does not read"):
        replace(recipe, lookback={"daily_cds": 1})
