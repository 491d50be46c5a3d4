"""The report's sections in order, by their anchors: a module for each stage, and the findings."""

from stress_assets.report.sections import (
    distress,
    findings,
    funding,
    loan_classes,
    quality,
    rates,
    shortfall,
    small_banks,
    solvency,
    spillovers,
    stress_test,
    watch,
)

SECTIONS = {
    "watch": ("Whom to watch", watch.parts),
    "findings": ("Findings", findings.parts),
    "rates": ("Interest rates and deposit runs", rates.parts),
    "stress-test": ("The stress test", stress_test.parts),
    "loan-classes": ("The loan-class model", loan_classes.parts),
    "small-banks": ("Small banks", small_banks.parts),
    "spillovers": ("Spillovers", spillovers.parts),
    "market-solvency": ("Market solvency", solvency.parts),
    "funding": ("Funding costs", funding.parts),
    "distress": ("Distress costs", distress.parts),
    "shortfall": ("Shortfall", shortfall.parts),
    "trust": ("What to trust", quality.parts),
}
