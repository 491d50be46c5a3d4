"""The model's record against the supervisor."""

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes.coefficients import BUILT_IN_UNTIL
from stress_assets.models.loan_classes.results import depletion

_PATH = ["scenario", "bank_id"]
FORECASTS = ["modelled_pct", "last_disclosed_pct", "blended_pct"]


def forecasts(
    projections: pd.DataFrame, disclosures: pd.DataFrame, built_in: bool, quarter: str
) -> pd.DataFrame:
    """Each bank's depletion on the supervisory basis, beside its last result and this one. `disclosures` are
    in the order of their jump-offs."""
    own = projections[(projections["basis"] == "supervisory") & (projections["scenario"] != "baseline")]
    own = own[(own["status"] == "ok") & ~own["old_filing"].astype(bool)]
    disclosed = disclosures.assign(fall=disclosures["cet1_start_pct"] - disclosures["cet1_min_pct"])
    now, before = (
        disclosed[which].groupby(_PATH)["fall"].last()
        for which in (disclosed["quarter"] == quarter, disclosed["quarter"] < quarter)
    )
    rows = own[own["step"] == 0].set_index(_PATH)
    rows = rows.assign(
        modelled_pct=depletion(own)["depletion"].droplevel("basis"),
        last_disclosed_pct=before.reindex(rows.index),
        disclosed_pct=now.reindex(rows.index),
    )
    seen = (
        rows["disclosed_pct"].notna()
        & ~rows["foreign_bank"].astype(bool)
        & (built_in and quarter <= BUILT_IN_UNTIL)
    )
    modelled = rows["modelled_pct"].mask(seen)
    return rows.assign(
        modelled_pct=modelled,
        blended_pct=(modelled + rows["last_disclosed_pct"]) / 2,
        status=np.where(seen, "seen_in_calibration", "ok"),
    ).reset_index()


def yearly_errors(record: pd.DataFrame) -> pd.DataFrame:
    """By jump-off, each forecast's mean absolute error, and the number of `results`."""
    scored = record.dropna(subset=["modelled_pct", "disclosed_pct"])
    misses = scored[FORECASTS].sub(scored["disclosed_pct"], axis=0).abs().groupby(scored["quarter"])
    return misses.mean().assign(results=misses.size())
