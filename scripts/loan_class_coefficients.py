"""Derive the loan-class model's built-in coefficients. `python -m scripts.loan_class_coefficients`

It reads FRED's charge-off rates, all FR Y-9C filers added up, and the study `fed-tests`.
"""

import numpy as np
import pandas as pd

from stress_assets.inputs import canonical
from stress_assets.models.loan_classes import calibration, economy
from stress_assets.models.loan_classes.coefficients import CLASSES, DRIVERS, named
from stress_assets.settings import InputSettings
from stress_assets.tables import INPUTS
from stress_assets.text.quarters import quarter_range, shift
from tests.shared_data import reference, shared


def fed_tests(table):
    return canonical.load(shared("studies/fed-tests/inputs"), INPUTS[table], InputSettings()).rows


def equations(last="2019Q4", first="1991Q1"):
    """Each is fitted to its own forecasts one to nine quarters ahead, from every start. The pandemic is left
    out: it would cut the slopes on unemployment by 85 to 90 %."""
    quarters, found = quarter_range(first, last), {}
    pushes = economy.drivers(
        fed_tests("macro_history").set_index("quarter").loc[[shift(first, -1), *quarters]]
    )
    rates = reference("loan-classes/industry_charge_offs").set_index("quarter").loc[quarters]
    for equation, drivers in DRIVERS.items():
        rate = rates[f"{equation}_pct"].to_numpy()
        terms, fits = np.column_stack([np.ones(len(rate)), *(pushes[name] for name in drivers)]), []
        for rho in np.arange(50, 100) / 100:
            designs, outcomes = [np.zeros(terms.shape)], []
            for ahead in range(1, economy.HORIZON + 1):
                designs.append(rho * designs[-1][:-1] + terms[ahead:])
                outcomes.append(rate[ahead:] - rho**ahead * rate[:-ahead])
            estimates, squares = np.linalg.lstsq(np.vstack(designs[1:]), np.concatenate(outcomes))[:2]
            fits.append((squares[0], rho, *estimates.round(3)))
        found |= named(equation, ("rho", "alpha", *drivers), min(fits)[1:])
    return found


def scales():
    """λ: a class's charge-off rates over those of the series that it follows."""
    filings, series = (
        reference("loan-classes/industry_filings"),
        reference("loan-classes/industry_charge_offs"),
    )
    years = filings[filings.period_end.str.endswith("12-31")]
    years, means = (
        years.set_axis(years.period_end.str[:4]),
        series.groupby(series.quarter.str[:4]).mean(numeric_only=True),
    )
    found = {}
    for name, equation in CLASSES.items():
        span = slice("2002" if "lien" in name else "2011", "2019")
        own = (400 * years[f"nco_{name}"] / years[f"loans_{name}"])[span].sum()
        found[f"{name}_lambda"] = (
            1.0 if name == equation else round(own / means[f"{equation}_pct"][span].sum(), 2)
        )
    return found


def derive():
    """The coefficients, and the supervisor's results behind them."""
    known = equations() | scales()
    tables = map(fed_tests, ("stress_disclosures", "scenarios", "balance_sheets", "loan_books"))
    evidence = calibration.evidence(*tables, known)
    return known | calibration.fit(evidence), evidence


if __name__ == "__main__":
    coefficients, results = derive()
    print(pd.Series(coefficients).to_string())
    print(
        f"{len(results)} results to {results.quarter.max()}; smallest bank {results.total_assets.min():,.3f}"
    )
