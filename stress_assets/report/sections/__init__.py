"""The report's sections, in order. Each yields its parts from a briefing."""

from stress_assets.report.sections import distress, findings, funding, solvency, stress, trust

SECTIONS = {
    "findings": ("Findings", findings.parts),
    "stress-test": ("The stress test", stress.parts),
    "market-solvency": ("Market solvency", solvency.parts),
    "funding": ("Funding costs", funding.parts),
    "distress": ("Distress costs and shortfall", distress.parts),
    "trust": ("What to trust", trust.parts),
}
