"""Every table of the warehouse, declared once, in a module for each stage."""

import re
from importlib import import_module

from stress_assets.tables.declaration import Column, Table

STAGES = {
    "inputs": "Inputs",
    "quality": "Data quality",
    "panel": "Daily panel",
    "solvency": "Market solvency",
    "funding": "Funding costs",
    "comparison": "Comparison",
    "distress": "Distress costs",
    "shortfall": "Shortfall",
    "rates": "Rates and runs",
    "sensitivity": "Single shocks",
    "loan_classes": "Loan classes",
    "top_down": "Top-down",
    "small_banks": "Small banks",
    "watch": "Watch list",
    "stress_test": "Stress test",
    "spillovers": "Spillovers",
    "conclusions": "Conclusions",
}
"""In the order of the pipeline. The same words name the modules of `tables`, `models`, `assets` and the
report's sections, and Dagster's groups."""

TABLES: dict[str, Table] = {
    table.name: table
    for stage in STAGES
    for table in vars(import_module(f"{__name__}.{stage}")).values()
    if isinstance(table, Table) and table.stage == stage
}
INPUTS = {name: table for name, table in TABLES.items() if table.is_input}
RESULTS = {name: table for name, table in TABLES.items() if table.quarterly and not table.is_input}

PLUGINS = "plugins"
"""The stage of every table that a plug-in adds."""


def declare(table: Table) -> None:
    """Make a plug-in's table known by its name. A study computes it only if it turns the plug-in on."""
    if TABLES.get(table.name, table) != table or not re.fullmatch("[a-z][a-z0-9_]*", table.name):
        raise TypeError(f"A table cannot be called '{table.name}'. Give it a new name in small letters.")
    if table.name not in TABLES:
        if table.stage != PLUGINS or not table.quarterly:
            raise TypeError(f"{table.name} must be quarterly, and have the stage '{PLUGINS}'.")
        TABLES[table.name] = RESULTS[table.name] = table


__all__ = ["INPUTS", "PLUGINS", "RESULTS", "STAGES", "TABLES", "Column", "Table", "declare"]
