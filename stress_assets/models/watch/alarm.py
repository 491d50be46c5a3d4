"""The daily alarm: a weak bank's share falls much further in a week than the others do.

Arrays are by trading day and bank.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.section import Section

QUIET_DAYS = 91
"""An alarm is new if the bank had none in so many days before. It is told of for as long."""
_LONGEST_CLOSURE, _LONGEST_WINDOW = 11, 45


class AlarmSettings(Section):
    """The daily alarm on share prices. Its record holds for the defaults."""

    window_days: int = Field(5, ge=1, le=21)
    """The trading days over which a share's return is taken."""
    relative_fall_pct: float = Field(15.0, gt=0, lt=100)
    """The fall against the median bank that sounds the alarm."""
    weakest_share: float = Field(0.5, gt=0, le=1)
    """The share of the banks, from the weakest by the naive distance, for which it can sound."""
    min_banks: int = Field(5, ge=2)
    """The fewest banks with a return, and with a distance, that a day needs."""
    lowest_merton: float = -2.0
    """A Merton distance below this is a warning sign."""


def _in_window(values: Floats | Flags, days: int) -> Floats:
    """The sum over each day's window."""
    return sliding_window_view(np.pad(values.astype(float), ((days - 1, 0), (0, 0))), days, axis=0).sum(
        axis=-1
    )


def _days_ago(values: Floats, days: int) -> Floats:
    return np.pad(values, ((days, 0), (0, 0)), constant_values=np.nan)[: len(values)]


def _last_day(happened: Flags, day: Floats) -> Floats:
    """The latest on which it happened, up to each day."""
    return np.fmax.accumulate(np.where(happened, day, np.nan))


def _window_returns(returns: Floats, trades: Flags, day: Floats, days: int) -> Floats:
    """R. A return of a bank that was long away covers more than the window."""
    eve = _days_ago(day, days)
    was_there = eve - _days_ago(_last_day(trades, day), days) <= _LONGEST_CLOSURE
    is_whole = (_in_window(trades & np.isnan(returns), days) == 0) & (day - eve <= _LONGEST_WINDOW)
    return np.where(trades & was_there & is_whole, _in_window(np.nan_to_num(returns), days), np.nan)


def share_alarms(panel: pd.DataFrame, failed_on: pd.Series, settings: AlarmSettings) -> pd.DataFrame:
    """Rows of `share_alarms`, from those of `daily_panel` with their `naive_distance`."""
    (row, dates), (column, banks) = (panel[name].factorize(sort=True) for name in ("date", "bank_id"))
    day = dates.to_numpy(dtype="datetime64[D]").astype(float)[:, None]
    living = ~(dates.to_numpy()[:, None] >= failed_on.reindex(banks).to_numpy(dtype="datetime64[us]"))

    def grid(values: pd.Series | float) -> Floats:
        found = np.full(living.shape, np.nan)
        found[row, column] = values
        return np.where(living, found, np.nan)

    trades, withheld = grid(1.0) == 1, grid(panel["withheld"].notna()) == 1
    returns, distance = grid(panel["log_return"]), grid(panel["naive_distance"])
    summed = _window_returns(returns, trades, day, settings.window_days)
    counts = [(~np.isnan(each)).sum(axis=1, keepdims=True) for each in (summed, distance)]
    median = np.where(
        counts[0] >= settings.min_banks, pd.DataFrame(summed).median(axis=1).to_numpy()[:, None], np.nan
    )
    ranked = np.where(counts[1] >= settings.min_banks, counts[1], np.nan)
    relative_pct, rank = (
        100 * np.expm1(summed - median),
        pd.DataFrame(distance).rank(axis=1, method="min").to_numpy(),
    )

    causes = [
        (_in_window(withheld & np.isnan(returns), settings.window_days) > 0, "suspect_data"),
        (np.isnan(summed), "too_few_days"),
        (withheld, "suspect_data"),
        (np.isnan(distance), "no_distance"),
        (np.isnan(median + ranked), "few_banks"),
    ]
    cause = np.select([holds for holds, _ in causes], list(range(len(causes))), len(causes))
    is_ok = cause == len(causes)
    alarm = is_ok & (relative_pct <= -settings.relative_fall_pct) & (rank <= settings.weakest_share * ranked)
    is_new = alarm & ~(day - _days_ago(_last_day(alarm, day), 1) <= QUIET_DAYS)

    own = np.nonzero(trades)
    grids = {
        "return_pct": 100 * np.expm1(summed),
        "relative_return_pct": relative_pct,
        "naive_distance": distance,
    }
    grids |= {"naive_rank": rank, "banks_ranked": np.where(np.isnan(rank), np.nan, ranked)}
    flags = {"alarm": alarm, "is_new": is_new}
    return pd.DataFrame(
        {"date": dates.take(own[0]), "bank_id": banks.take(own[1])}
        | {name: values[own] for name, values in grids.items()}
        | {name: pd.arrays.BooleanArray(values[own], ~is_ok[own]) for name, values in flags.items()}
        | {"status": pd.array([*(name for _, name in causes), "ok"], dtype="str").take(cause[own])}
    )
