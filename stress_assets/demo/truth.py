"""The parameters behind the demo's data, which the estimates should recover."""

DEBT = {"depository": (3.2, 0.07), "broker_dealer": (2.1, 0.05), "insurance": (5.5, 0.12)}
"""Per sector, the maturity and loss given default at which the CDS spreads are Leland–Toft's."""

FUNDING_SLOPE, FUNDING_DEPOSIT_SLOPE = -0.9, 0.6
"""Points of funding spread per unit of log naive distance, and per unit of that times the deposit share."""

SPREAD_COEFFICIENTS = {"intercept": 9.0, "cet1": -1.25, "cet1_squared": 0.046, "gdp_growth": -0.05}
"""The wholesale spread in percent, as a function of the system's CET1 ratio and nominal growth."""
