"""Every table of the warehouse, declared once."""

from stress_assets.tables import comparison, distress, funding, inputs, panel, solvency, stress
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
    "stress_test": "Stress test",
}

TABLES: dict[str, Table] = {
    table.name: table
    for stage in STAGES
    for module in (inputs, panel, solvency, funding, comparison, distress, stress)
    for table in vars(module).values()
    if isinstance(table, Table) and table.stage == stage
}
INPUTS = {name: table for name, table in TABLES.items() if table.is_input}
RESULTS = {name: table for name, table in TABLES.items() if table.quarterly and not table.is_input}

__all__ = ["INPUTS", "RESULTS", "STAGES", "TABLES", "Column", "Table"]
