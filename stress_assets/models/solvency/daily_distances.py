"""The distance measures for every bank and day of the panel."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stress_assets.models.arrays import Flags, Floats, Statuses
from stress_assets.models.panel.withheld import STATUS, withheld
from stress_assets.models.solvency.distance import SIMPLE, STRUCTURAL, Assumptions, fit, simple_distance

_LACKING = {
    "equity": "no_market_value",
    "liabilities": "no_balance_sheet",
    "equity_vol": "no_volatility",
    "rate_5y_pct": "no_rate",
}
_IGNORED = {
    "inverse_volatility": ("equity", "liabilities", "rate_5y_pct"),
    "market_solvency": ("equity_vol", "rate_5y_pct"),
    "naive": ("rate_5y_pct",),
}


def _suspect(panel: pd.DataFrame, measure: str) -> Flags:
    return withheld(panel, with_volatility="equity_vol" not in _IGNORED.get(measure, ()))


def _explained(status: Statuses, panel: pd.DataFrame, measure: str) -> Statuses:
    """`status`, naming the missing input wherever one is the cause."""
    for column, reason in reversed(_LACKING.items()):
        if column not in _IGNORED.get(measure, ()):
            status[panel[column].isna().to_numpy()] = reason
    status[_suspect(panel, measure)] = STATUS
    return status


def _market(panel: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    equity = np.where(withheld(panel), np.nan, panel["equity"].to_numpy())
    return equity, panel["equity_vol"].to_numpy(), panel["liabilities"].to_numpy()


def asset_values(panel: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Each structural model's fit to each row of the panel."""
    rate, horizon = panel["rate_5y_pct"].to_numpy() / 100, np.full(len(panel), assumptions.horizon)
    frames = []
    for name in STRUCTURAL:
        found = fit(assumptions.model(name), *_market(panel), rate, horizon)
        frames.append(
            panel[["date", "bank_id"]].assign(
                model=name,
                asset_value=found.asset_value,
                asset_vol=found.asset_vol,
                log_level=found.log_level,
                level_vol=found.vol,
                repricing_error=found.repricing_error,
                status=_explained(found.status, panel, name),
            )
        )
    return pd.concat(frames)


def distances(panel: pd.DataFrame, fits: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Every measure for each row of the panel, the structural ones from their fitted values."""
    frames = []
    fits = fits.merge(panel[["date", "bank_id", "rate_5y_pct"]], on=["date", "bank_id"])
    for name, rows in fits.groupby("model"):
        prices = assumptions.model(name).price(
            rows["log_level"].to_numpy(),
            rows["level_vol"].to_numpy(),
            rows["rate_5y_pct"].to_numpy() / 100,
            np.full(len(rows), assumptions.horizon),
        )
        frames.append(
            rows[["date", "bank_id", "status"]].assign(
                measure=name, distance=prices.distance, default_probability=ndtr(-prices.distance)
            )
        )
    for name in SIMPLE:
        distance = np.where(_suspect(panel, name), np.nan, simple_distance(name, *_market(panel)))
        status = np.where(np.isnan(distance), "invalid_input", "ok").astype(object)
        frames.append(
            panel[["date", "bank_id"]].assign(
                measure=name, distance=distance, status=_explained(status, panel, name)
            )
        )
    return pd.concat(frames)
