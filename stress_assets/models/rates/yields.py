"""The yield curve, the book's coupon, and the shocks to the curve. Rates are fractions, and T is in years."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.rates.settings import RateRiskSettings

TENORS = {"rate_3m_pct": 0.25, "rate_5y_pct": 5.0, "rate_10y_pct": 10.0}
HEADLINE_SHOCK = "none"
_FIRST_DAYS, _LAST_DAYS = pd.Timedelta(days=31), pd.Timedelta(days=10)
_DECAY_YEARS = 4.0


class Curve(NamedTuple):
    """Each at the three `TENORS`."""

    market: Floats
    coupon: Floats


def at_maturity(years: Floats, at_tenors: Floats) -> Floats:
    """Linear between the tenors, and flat outside them."""
    return np.interp(years, list(TENORS.values()), at_tenors)


def window(yields: pd.DataFrame, day: pd.Timestamp, book_years: float) -> pd.DataFrame:
    """The days with all three yields in the `book_years` up to `day`. No rows if it lacks its start or
    end."""
    start = day - pd.DateOffset(months=round(12 * book_years))
    days = (
        yields[(yields["date"] > start) & (yields["date"] <= day)]
        .dropna(subset=list(TENORS))
        .sort_values("date")
    )
    is_covered = days["date"].min() <= start + _FIRST_DAYS and days["date"].max() > day - _LAST_DAYS
    return days if is_covered else days.iloc[:0]


def curve(yields: pd.DataFrame, day: pd.Timestamp, book_years: float) -> Curve | None:
    """The market's yields are the window's last, and the book's coupon is their mean."""
    rates = window(yields, day, book_years)[list(TENORS)].to_numpy(dtype=float) / 100
    return Curve(rates[-1], rates.mean(axis=0)) if len(rates) else None


def shocks(years: Floats, settings: RateRiskSettings) -> dict[str, Floats]:
    """The change in the yield at each maturity: none, Basel's six, and the user's own."""
    parallel, short, long = np.array(settings.basel_bp) / 1e4
    at_short_end = short * np.exp(-years / _DECAY_YEARS)
    at_long_end = long * (1 - np.exp(-years / _DECAY_YEARS))
    found = {
        HEADLINE_SHOCK: np.zeros(years.shape),
        "parallel_up": np.full(years.shape, parallel),
        "parallel_down": np.full(years.shape, -parallel),
        "short_up": at_short_end,
        "short_down": -at_short_end,
        "steepener": 0.9 * at_long_end - 0.65 * at_short_end,
        "flattener": 0.8 * at_short_end - 0.6 * at_long_end,
    }
    if settings.custom_bp:
        found["custom"] = at_maturity(years, np.array(settings.custom_bp) / 1e4)
    return found
