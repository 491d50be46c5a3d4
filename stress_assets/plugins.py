"""The names with which an installed package adds to bankstress. The manual's page on plug-ins shows how."""

from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.models.stress_test.path_model import Start, path_model
from stress_assets.models.stress_test.spread_addon import funding_method
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.registry import Plugin
from stress_assets.tables.declaration import BANK, DATE, MONEY, SCENARIO, STEP, Column, Table

__all__ = [
    "BANK",
    "DATE",
    "MONEY",
    "SCENARIO",
    "STEP",
    "Column",
    "Delivery",
    "Download",
    "Plugin",
    "Start",
    "Table",
    "funding_method",
    "identities",
    "path_model",
    "quarterly_table",
]
