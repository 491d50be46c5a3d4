"""Why a scenario gives no bank a path."""

import pandas as pd

_OF_FILINGS = {
    "no_loans": "loan_books",
    "no_capital": "cet1_capital and rwa in balance_sheets",
    "no_income": "net_income, or pre_provision_revenue and provisions, in balance_sheets",
    "other_classes": "loan_books in its own classes",
    "no_rwa": "rwa in balance_sheets",
    "no_revenue": "pre_provision_revenue in balance_sheets",
}


def _of_model(modelled: pd.DataFrame, without_rows: str) -> str:
    if len(known := modelled.dropna(subset="scenario_lacks")):
        whose = "loss rates for" if known["status"].iloc[0] == "no_loss_rate" else "the scenario's"
        return f"lacks {whose} {known['scenario_lacks'].iloc[0]}"
    usual = modelled["status"].mode().get(0, without_rows)
    return f"lacks {_OF_FILINGS.get(usual, 'a recent and sound filing of any bank')}"


def what_it_lacks(is_published: bool, by_loan_class: pd.DataFrame, top_down: pd.DataFrame) -> str:
    """A sentence for each source of paths, from the scenario's rows of the two models' projections."""
    published = (
        "Its published results give no whole path."
        if is_published
        else "No result in stress_projections or stress_disclosures has its name."
    )
    top_down = top_down.rename(columns={"lacks": "scenario_lacks"})
    return (
        f"{published} The top-down model {_of_model(top_down, 'no_capital')}. The loan-class model "
        f"{_of_model(by_loan_class, 'no_loans')}."
    )
