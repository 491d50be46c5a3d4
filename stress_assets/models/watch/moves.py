"""What the market has lately done to each bank: its share, its distance, and its alarms."""

import numpy as np
import pandas as pd

from stress_assets.models.solvency.distance import DistanceSettings, distance_to_default, simple_distance
from stress_assets.models.watch.alarm import QUIET_DAYS

SPANS = {"week": 7, "month": 30, "quarter": QUIET_DAYS}
"""In calendar days before a bank's last trading day."""
READS = ["log_return", "equity", "equity_vol", "liabilities", "rate_5y_pct"]


def _changes(panel: pd.DataFrame, last: pd.DataFrame) -> pd.DataFrame:
    """A span needs a day on or before its start, and a return on every day since."""
    age, columns = (panel["bank_id"].map(last["date"]) - panel["date"]).dt.days, {}
    for name, days in SPANS.items():
        before = (
            panel[(age >= days) & (age <= days + 11)]
            .drop_duplicates("bank_id", keep="last")
            .set_index("bank_id")
        )
        returns = panel[age < days].groupby("bank_id")["log_return"].sum(skipna=False)
        columns[f"{name}_return_pct"] = 100 * np.expm1(returns.reindex(before.index))
        columns[f"{name}_distance_change"] = last["naive_distance"] - before["naive_distance"]
    return pd.DataFrame(columns, last.index)


def _without_rises(
    panel: pd.DataFrame, last: pd.DataFrame, window: int, settings: DistanceSettings
) -> pd.DataFrame:
    """A jump upwards makes a share volatile too, and so shortens its distances. So a share that has risen
    over its window is given the volatility of its falls alone, where that is lower."""
    recent = panel.dropna(subset="log_return").groupby("bank_id").tail(window)
    has_risen = recent.groupby("bank_id")["log_return"].sum().reindex(last.index) > 0
    of_falls = np.sqrt(2 * 252 * (recent["log_return"].clip(upper=0) ** 2).groupby(recent["bank_id"]).mean())
    vol = last["equity_vol"].mask(
        has_risen, np.minimum(last["equity_vol"], of_falls.reindex(last.index).clip(lower=0.01))
    )
    market = last["equity"].to_numpy(), vol.to_numpy(), last["liabilities"].to_numpy()
    merton = distance_to_default(
        "merton",
        *market,
        last["rate_5y_pct"] / 100,
        settings.assumptions.horizon,
        assumptions=settings.assumptions,
    )
    return pd.DataFrame(
        {
            "vol_without_rises": vol,
            "naive_without_rises": simple_distance("naive", *market),
            "merton_without_rises": merton.distance,
        }
    )


def _alarms(alarms: pd.DataFrame, banks: pd.Index) -> pd.DataFrame:
    by_bank = alarms[alarms["alarm"].fillna(False).astype(bool)].groupby("bank_id")
    return pd.DataFrame(
        {
            "alarm_days": by_bank.size().reindex(banks, fill_value=0),
            "first_alarm_on": by_bank["date"].min(),
            "last_alarm_on": by_bank["date"].max(),
            "worst_relative_return_pct": by_bank["relative_return_pct"].min(),
        }
    )


def market_moves(
    panel: pd.DataFrame, alarms: pd.DataFrame, window: int, settings: DistanceSettings
) -> pd.DataFrame:
    """Rows of `market_moves`, from those of `daily_panel` and `share_alarms` up to the day in question."""
    since = panel["date"].max() - pd.Timedelta(days=QUIET_DAYS)
    days = panel.merge(alarms[["date", "bank_id", "naive_distance"]], on=["date", "bank_id"]).sort_values(
        "date"
    )
    last = (
        days[days["date"] > since].drop_duplicates("bank_id", keep="last").set_index("bank_id").sort_index()
    )
    if last.empty:
        return pd.DataFrame()
    parts = (
        _changes(days, last),
        _without_rises(days, last, window, settings),
        _alarms(alarms[alarms["date"] > since], last.index),
    )
    return pd.concat([last[["date", "naive_distance"]], *parts], axis=1).rename_axis("bank_id").reset_index()
