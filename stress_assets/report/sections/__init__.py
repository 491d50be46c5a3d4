"""The report's sections in order, by their anchors: the findings, then a module for each stage."""

from stress_assets.report.sections import (
    distress,
    findings,
    funding,
    loan_classes,
    quality,
    shortfall,
    solvency,
    spillovers,
    stress_test,
)

SECTIONS = {
    "findings": ("Findings", findings.parts),
    "stress-test": ("The stress test", stress_test.parts),
    "loan-classes": ("The loan-class model", loan_classes.parts),
    "spillovers": ("Spillovers", spillovers.parts),
    "market-solvency": ("Market solvency", solvency.parts),
    "funding": ("Funding costs", funding.parts),
    "distress": ("Distress costs", distress.parts),
    "shortfall": ("Shortfall", shortfall.parts),
    "trust": ("What to trust", quality.parts),
}
