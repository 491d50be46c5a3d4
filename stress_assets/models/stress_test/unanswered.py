"""Why a scenario gives no bank a path."""

import pandas as pd

from stress_assets.models.stress_test.scenario_effects import SERIES_READ
from stress_assets.text.wording import listed

_OF_FILINGS = {
    "no_loans": "loan_books",
    "no_capital": "cet1_capital in balance_sheets",
    "no_rwa": "rwa in balance_sheets",
    "no_revenue": "pre_provision_revenue in balance_sheets",
}


def _of_loan_classes(modelled: pd.DataFrame) -> str:
    if len(of_scenario := modelled["scenario_lacks"].dropna()):
        return f"lacks the scenario's {of_scenario.iloc[0]}"
    usual = modelled["status"].mode().get(0, "no_loans")
    return f"lacks {_OF_FILINGS.get(usual, 'a recent and sound filing of any bank')}"


def _of_top_down(macro: pd.DataFrame, has_equation: bool) -> str:
    steps = macro.reindex(range(max(macro.index.max(), 1) + 1))
    # Growth is a change already, and needs no step 0.
    gaps = [
        name for name in SERIES_READ["top_down"] if steps[name].iloc[int("growth" in name) :].isna().any()
    ]
    lacks = [f"the scenario's {listed(gaps)} at every step"] if gaps else []
    if not has_equation:
        lacks.append("12 quarters of the banks' net_income with macro_history")
    return f"lacks {', and '.join(lacks) or 'a bank with cet1_capital, rwa and a recent net_income'}"


def what_it_lacks(macro: pd.DataFrame, is_published: bool, modelled: pd.DataFrame, has_equation: bool) -> str:
    """A sentence for each source of paths. `macro` is the scenario by step, `modelled` has its rows of
    `loan_class_projections`, and the equation is the top-down model's."""
    published = (
        "Its published results give no whole path."
        if is_published
        else "No result in stress_projections or stress_disclosures has its name."
    )
    return (
        f"{published} The loan-class model {_of_loan_classes(modelled)}. The top-down model "
        f"{_of_top_down(macro, has_equation)}."
    )
