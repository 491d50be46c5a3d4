"""The parameters behind the demo's data, which the estimates should recover."""

CDS_ELASTICITY = -0.8
"""Slope of log CDS on log naive distance."""

FUNDING_SLOPE, FUNDING_DEPOSIT_SLOPE = -0.9, 0.6
"""Points of funding spread per unit of log naive distance, and per unit of that times the deposit share."""

SPREAD_COEFFICIENTS = {"intercept": 9.0, "cet1": -1.25, "cet1_squared": 0.046, "gdp_growth": -0.05}
"""The wholesale spread in percent, as a function of the system's CET1 ratio and nominal growth."""
