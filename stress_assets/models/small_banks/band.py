"""The band: how far a small bank's capital may fall in nine quarters, at the 10th, 50th and 90th percentile.

Its three lines are quantile regressions of what banks really lost on what the loan-class model foresaw.
"""

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes import economy
from stress_assets.models.loan_classes.coefficients import BUILT_IN, CLASSES, Coefficients
from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.loan_classes.projection import stress_rate_pct
from stress_assets.models.small_banks.settings import BAND, SmallBankSettings

BOUNDS_PCT = {"fall": (-2, 20), "nonperforming": (0, 20), "construction": (0, 20)}
WORST_SEEN_PCT = 4.1
"""The most stress on commercial real estate in the years that the lines were fitted on."""
ITEMS = ["rwa", "nonperforming_assets", "construction_loans"]


def cre_stress_pct(macro: pd.DataFrame, coefficients: Coefficients = BUILT_IN) -> float:
    """C: the stress on commercial real estate loans over nine steps of a scenario, which is indexed by
    step."""
    stress = stress_rate_pct(economy.economy(macro, "historical"), coefficients)
    return float(stress[list(CLASSES).index("cre"), :HORIZON].sum() / 4)


def fall_before_dividends_pct(projections: pd.DataFrame) -> pd.Series:
    """F, by bank: the lowest running sum of net income within nine steps, as a loss over RWA."""
    steps = projections[projections["step"].between(1, HORIZON)].sort_values("step")
    so_far = steps.groupby("bank_id")["net_income"].cumsum() / steps["rwa"]
    return -100 * so_far.groupby(steps["bank_id"]).min()


def terms(books: pd.DataFrame, fall_pct: pd.Series, stress_pct: float | pd.Series) -> pd.DataFrame:
    """What the coefficients multiply, within their bounds."""
    ratios = {
        "fall": fall_pct,
        "nonperforming": 100 * books["nonperforming_assets"] / books["rwa"],
        "construction": stress_pct * books["construction_loans"] / books["rwa"],
    }
    return pd.DataFrame({name: ratios[name].clip(*bounds) for name, bounds in BOUNDS_PCT.items()}).assign(
        constant=1.0
    )


def depletion_bands(
    filings: pd.DataFrame,
    fall_pct: pd.Series | float,
    stress_pct: pd.Series | float,
    settings: SmallBankSettings | None = None,
) -> pd.DataFrame:
    """Each bank's band in points of its RWA, as rows of `depletion_bands`. Never add bands up.

    `filings` has one row for each `bank_id`, with `rwa`, `nonperforming_assets` and `construction_loans`.
    `fall_pct` is the fall before dividends on the historical basis, and `stress_pct` the scenario's stress on
    commercial real estate. Each is one number, or one for each row.
    """
    settings = settings or SmallBankSettings()
    books = (
        (filings.set_index("bank_id") if "bank_id" in filings else filings)
        .reindex(columns=ITEMS)
        .astype(float)
    )
    books["rwa"] = books["rwa"].where(books["rwa"] > 0)
    fall, stress = (
        pd.Series(np.broadcast_to(each, len(books)), books.index, float) for each in (fall_pct, stress_pct)
    )
    values = terms(books, fall, stress)
    lines = np.column_stack([(values * pd.Series(settings.coefficients(name))).sum(axis=1) for name in BAND])
    # The lines can cross.
    rows = pd.DataFrame(np.sort(lines, axis=1), books.index, [f"{name}_pct" for name in BAND])
    rows = rows.assign(
        fall_before_dividends_pct=fall,
        cre_stress_pct=stress,
        beyond_record=pd.array(stress > WORST_SEEN_PCT, "boolean"),
    )
    is_complete = values.notna().all(axis=1)
    rows = rows.where(is_complete, axis=0).assign(status=np.where(is_complete, "ok", "incomplete_filing"))
    return rows.rename_axis("bank_id").reset_index()
