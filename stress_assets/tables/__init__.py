"""Every table of the warehouse, declared once, in a module for each stage."""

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
    "loan_classes": "Loan classes",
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

__all__ = ["INPUTS", "RESULTS", "STAGES", "TABLES", "Column", "Table"]
