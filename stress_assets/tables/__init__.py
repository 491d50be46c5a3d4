"""Every table of the warehouse, declared once."""

from collections import defaultdict
from collections.abc import Collection

from stress_assets.tables import comparison, distress, funding, inputs, panel, solvency, stress
from stress_assets.tables.declaration import Column, Table, lacking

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


def skipped(available: Collection[str]) -> dict[str, list[str]]:
    """For each lack of inputs, the results and parts of results that it rules out."""
    causes: dict[str, list[str]] = defaultdict(list)
    for name, table in RESULTS.items():
        if lack := lacking(table.needs, available):
            causes[lack].append(name)
            continue
        for part, needs in table.parts.items():
            if lack := lacking(needs, available):
                causes[lack].append(f"{name} ({part})")
    return causes
