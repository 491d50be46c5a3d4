"""The default of large borrowers: each bank's largest, and each borrower at all its banks."""

import pandas as pd

from stress_assets.models.sensitivity import capital
from stress_assets.models.sensitivity.settings import SensitivitySettings
from stress_assets.text.ids import in_one_spelling


def default_losses(exposures: pd.DataFrame, settings: SensitivitySettings) -> pd.DataFrame:
    """The exposures with their `loss`, each bank's in the order in which they default."""
    rows = exposures.reindex(columns=["bank_id", "borrower", "amount", "collateral"])
    rows = rows.astype({"amount": float, "collateral": float}).assign(
        borrower=in_one_spelling(rows["borrower"].astype("str"))
    )
    rows = rows.groupby(["bank_id", "borrower"], as_index=False).sum()
    uncovered = rows["amount"] - (1 - settings.collateral_discount_pct / 100) * rows["collateral"]
    rows["loss"] = settings.coverage_pct / 100 * uncovered.clip(lower=0)
    return rows.sort_values(["amount", "loss"], ascending=False, kind="stable", ignore_index=True)


def common_borrowers(losses: pd.DataFrame, banks: pd.DataFrame) -> pd.DataFrame:
    """Rows of `common_borrowers`, from the `default_losses` and the banks' `standing`."""
    lacking = capital.shortfall(banks.reindex(losses["bank_id"]).set_axis(losses.index), losses["loss"])
    rows = losses.assign(banks=1, banks_below_hurdle=lacking > 0, banks_not_judged=lacking.isna())
    sums = ["banks", "amount", "loss", "banks_below_hurdle", "banks_not_judged"]
    return rows[rows["amount"] > 0].groupby("borrower", as_index=False)[sums].sum()
