"""The Cleveland Fed's systemic risk indicator (Craig 2020): how much safer the banks look as one portfolio
than one by one."""

from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stress_assets.models.panel.debts import counted_debt
from stress_assets.models.panel.holidays import with_closed_markets
from stress_assets.models.panel.settings import Debt, PanelSettings
from stress_assets.models.section import Section
from stress_assets.models.solvency.distance import distance_to_default

READS = [
    *("equity", "log_return", "equity_vol", "implied_vol_pct", "index_weight"),
    *("liabilities", "short_term_debt", "long_term_debt", "rate_10y_pct", "bank_index_implied_vol_pct"),
]
"""The panel's columns that it follows from."""
_LEAST_FALL = 0.2
"""Near a spread of 0, any noise is a large share of it."""


class SystemicRiskSettings(Section):
    """The systemic risk indicator."""

    debt: Debt = "liabilities"
    """The default barrier of every bank: all its `liabilities`, or of its `borrowings` the short-term ones
    and half the long-term ones."""
    horizon: float = Field(1.0, gt=0, le=30)
    """Years to the debt's maturity."""
    min_implied_share: float = Field(0.9, gt=0, le=1)
    """Share of the weight that must have implied volatilities for a day to use them."""
    acute_below: float = 0.1
    """A spread below this counts towards the state `acute`."""
    acute_days: int = Field(3, ge=1, le=250)
    """Days in a row below `acute_below` that make the state `acute`."""
    elevated_below: float = 0.5
    """A spread below this counts towards the state `elevated`."""
    elevated_days: int = Field(20, ge=1, le=250)
    """Days in a row below `elevated_below` that make the state `elevated`."""
    usual_days: int = Field(60, ge=5, le=250)
    """The number of earlier days whose median is the spread's usual level."""
    sharp_fall: float = Field(0.33, gt=0, lt=1)
    """A spread that is below its usual level by this share of it, and by at least 0.2, is flagged."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return self._in_order("acute_below", "elevated_below")


def _any_that_day(flags: pd.Series, dates: pd.Series) -> pd.Series:
    return flags.groupby(dates).transform("any")


def _realised_vol(rows: pd.DataFrame, windows: PanelSettings) -> pd.Series:
    """By date, the volatility of the banks' return at the previous day's weights."""
    held = rows.groupby("bank_id")["weight"].shift().where(rows["log_return"].notna())
    earned = (held * np.expm1(rows["log_return"])).groupby(rows["date"]).sum(min_count=1)
    returns = np.log1p(earned / held.groupby(rows["date"]).sum())
    vol = returns.dropna().rolling(windows.volatility_window, min_periods=windows.min_returns).std()
    return np.sqrt(252) * vol.reindex(returns.index).ffill()


def states(spread: pd.Series, settings: SystemicRiskSettings) -> pd.Series:
    """The state on each day that has a spread, from the run of such days that ends with it."""
    known = spread.dropna()
    acute = known.rolling(settings.acute_days).max() < settings.acute_below
    elevated = known.rolling(settings.elevated_days).max() < settings.elevated_below
    return pd.Series(np.select([acute, elevated], ["acute", "elevated"], "normal"), known.index)


def falls(spread: pd.Series, settings: SystemicRiskSettings) -> pd.DataFrame:
    """The spread against its own past. The states' levels take weeks to register a crisis."""
    known = spread.dropna()
    usual = known.shift().rolling(settings.usual_days).median().dropna()
    sharp = usual - known[usual.index] > np.maximum(settings.sharp_fall * usual, _LEAST_FALL)
    return pd.DataFrame({"usual_spread": usual, "sharp_fall": sharp.astype("boolean")})


def indicator(
    panel: pd.DataFrame,
    settings: SystemicRiskSettings,
    windows: PanelSettings,
    failed_on: pd.Series | None = None,
) -> pd.DataFrame:
    """A row for each day of the panel. The first days lack the history for a volatility and a state.
    `failed_on` has the day of each failure, by bank."""
    panel = with_closed_markets(
        panel, pd.Series(dtype=panel["date"].dtype) if failed_on is None else failed_on
    )
    dates = panel["date"]
    indexed = _any_that_day(panel["index_weight"] > 0, dates)
    barrier = counted_debt(panel, settings.debt, long_weight=0.5)
    # Before the first filings there is no indicator, but the portfolio's returns already count.
    filed = _any_that_day(barrier > 0, dates)
    weight = panel["index_weight"].where(indexed, panel["equity"])
    weight = weight.where(((barrier > 0) | ~filed) & (panel["equity"] > 0))
    rows = panel.assign(barrier=barrier, weight=weight / weight.groupby(dates).transform("sum"))

    covered = rows["weight"].where(panel["implied_vol_pct"].notna()).groupby(dates).transform("sum")
    implied = panel["bank_index_implied_vol_pct"].notna() & (covered >= settings.min_implied_share - 1e-12)
    vol = (panel["implied_vol_pct"] / 100).where(implied, panel["equity_vol"])
    share = rows["weight"].where((vol > 0) & (rows["weight"] > 0) & filed)
    share /= share.groupby(dates).transform("sum")
    rate = panel["rate_10y_pct"] / 100
    each = distance_to_default("merton", panel["equity"], vol, barrier, rate, settings.horizon).distance

    weighted = pd.DataFrame({"equity": panel["equity"], "barrier": barrier, "distance": each}).mul(
        share, axis=0
    )
    total = weighted[share.notna()].groupby(dates).sum(skipna=False).reindex(dates.unique())
    shared = {
        "rate": rate,
        "implied": implied,
        "indexed": indexed,
        "filed": filed,
        "vol": panel["bank_index_implied_vol_pct"],
    }
    day, banks = pd.DataFrame(shared).groupby(dates).first(), share.groupby(dates).count()
    portfolio_vol = (day["vol"] / 100).where(day["implied"], _realised_vol(rows, windows))
    portfolio = distance_to_default(
        "merton", total["equity"], portfolio_vol, total["barrier"], day["rate"], settings.horizon
    )
    status = np.select(
        [day["rate"].isna(), ~day["filed"], portfolio_vol.isna(), banks < 2, total["distance"].isna()],
        ["no_rate", "no_balance_sheet", "no_volatility", "too_few_banks", "not_converged"],
        portfolio.status,
    )
    result = pd.DataFrame({"average_distance": total["distance"], "portfolio_distance": portfolio.distance})
    result = result.assign(
        spread=portfolio.distance - total["distance"],
        volatility_source=np.where(day["implied"], "implied", "realised"),
        weight_source=np.where(day["indexed"], "index_weight", "market_value"),
    ).where(pd.Series(status == "ok", result.index), axis=0)
    result = result.join(falls(result["spread"], settings))
    return result.assign(state=states(result["spread"], settings), banks=banks, status=status).reset_index(
        names="date"
    )
