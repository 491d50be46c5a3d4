"""The simulated economy: two recessions in its history, and the scenarios that start from its end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.demo.truth import SPREAD_COEFFICIENTS
from stress_assets.models.arrays import Floats

HISTORY_QUARTERS = 60
SCENARIO_STEPS = 12
_CRE_POWER = 1.5
_RECESSION = np.array([0.15, 0.45, 0.9, 1.0, 0.7, 0.35, 0.1])
"""How hard each quarter of a recession hits."""


@dataclass(frozen=True)
class Economy:
    quarters: pd.DataFrame
    """The macro history, with each quarter's `recession` from 0 to 1 and its `funding_spread_pct`."""
    days: pd.DataFrame
    """The market indicators, with each day's `quarter`, `recession`, `market_vol` and `market_shock`."""


def _fading(impulses: Floats, persistence: float) -> Floats:
    return np.convolve(impulses, persistence ** np.arange(len(impulses)))[: len(impulses)]


def _macro(recession: Floats, noise: Floats, unemployment: float, house_prices: float) -> pd.DataFrame:
    growth = 2.2 - 7.5 * recession + 0.6 * noise[0]
    house_growth = 0.01 - 0.045 * recession + 0.004 * noise[1]
    return pd.DataFrame(
        {
            "real_gdp_growth_pct": growth,
            "nominal_gdp_growth_pct": growth + 2 - recession + 0.4 * noise[2],
            "unemployment_pct": unemployment + _fading(1.35 * recession + 0.08 * noise[3], 0.92),
            "house_price_index": house_prices * np.exp(np.cumsum(house_growth)),
        }
    ).round(2)


def simulate_economy(random: np.random.Generator, last_quarter: str, market_quarters: int) -> Economy:
    periods = pd.period_range(end=last_quarter, periods=max(HISTORY_QUARTERS, market_quarters + 1), freq="Q")
    recession = np.zeros(len(periods))
    for start in range(len(periods) - 15, 0, -34):
        recession[start : start + len(_RECESSION)] = _RECESSION
    quarters = _macro(recession, random.standard_normal((4, len(periods))), 4.5, 100)
    cet1 = np.linspace(9.5, 14, len(periods)) - 0.75 * _fading(recession, 0.8)
    terms = np.column_stack([np.ones(len(periods)), cet1, cet1**2, quarters["nominal_gdp_growth_pct"]])
    quarters = quarters.assign(
        quarter=periods.astype(str),
        recession=recession,
        average_cet1_ratio_pct=cet1,
        funding_spread_pct=terms @ list(SPREAD_COEFFICIENTS.values()) + random.normal(0, 0.02, len(periods)),
    )

    dates = pd.bdate_range(periods[0].start_time, periods[-1].end_time)
    position = periods.get_indexer(dates.to_period("Q"))

    def daily(values: Floats) -> Floats:
        return pd.Series(values[position]).rolling(40, center=True, min_periods=1).mean().to_numpy()

    stress, easing = daily(recession), daily(_fading(recession, 0.88))
    short_rate = 3.2 - 0.95 * easing + _fading(random.normal(0, 0.012, len(dates)), 0.99)
    long_rate = 3.9 - 0.55 * easing + _fading(random.normal(0, 0.03, len(dates)), 0.99)
    market_vol, shock = 0.13 + 0.27 * stress, random.standard_t(8, len(dates)) / np.sqrt(8 / 6)
    days = pd.DataFrame(
        {
            "date": dates,
            "quarter": periods.astype(str)[position],
            "rate_3m_pct": short_rate,
            "rate_5y_pct": 0.4 * short_rate + 0.6 * long_rate,
            "rate_10y_pct": long_rate,
            "bond_yield_pct": long_rate + 0.6 + 1.2 * stress,
            "funding_spread_pct": quarters["funding_spread_pct"].to_numpy()[position]
            + random.normal(0, 0.02, len(dates)),
            "market_index": 1000
            * np.exp(np.cumsum((0.09 - 0.5 * stress) / 252 + market_vol * shock / 252**0.5)),
            "recession": stress,
            "market_vol": market_vol,
            "market_shock": shock,
        }
    )
    return Economy(quarters, days)


def scenario_recession(name: str) -> Floats:
    """How hard each of the steps 1 to 12 hits."""
    depth = {"baseline": 0.0, "adverse": 0.6, "severely_adverse": 1.2, "stagflation": 0.4}[name]
    return depth * np.pad(_RECESSION[1:], (0, SCENARIO_STEPS - len(_RECESSION) + 1))


def with_asset_prices(economy: Economy) -> pd.DataFrame:
    """The macro history, with each quarter's last yields and share index, and commercial property prices."""
    last = (
        economy.days.groupby("quarter")[["rate_3m_pct", "rate_10y_pct", "bond_yield_pct", "market_index"]]
        .last()
        .round(2)
    )
    history = economy.quarters.join(last, on="quarter")
    return history.assign(cre_price_index=(100 * (history["house_price_index"] / 100) ** _CRE_POWER).round(2))


def scenarios(economy: Economy, names: Sequence[str]) -> pd.DataFrame:
    """They run one step further than the supervisor's projections. Rates fall in a recession, but for one
    with inflation."""
    start = with_asset_prices(economy).iloc[[-1]]
    now, frames = start.iloc[0], []
    for name in names:
        recession = np.append(scenario_recession(name), 0)
        path = _macro(
            recession, np.zeros((4, len(recession))), now["unemployment_pct"], now["house_price_index"]
        )
        inflation = np.minimum(np.arange(1, len(recession) + 1), 4) * (name == "stagflation")
        easing = _fading(recession, 0.88) * (name != "stagflation")
        treasury = now["rate_10y_pct"] - 0.5 * easing + 0.75 * inflation
        path = path.assign(
            nominal_gdp_growth_pct=path["nominal_gdp_growth_pct"] + inflation,
            rate_3m_pct=np.maximum(now["rate_3m_pct"] - 0.7 * easing + inflation, 0),
            rate_10y_pct=treasury,
            bond_yield_pct=treasury + 0.6 + 3.5 * recession,
            market_index=now["market_index"] * np.exp(np.cumsum(0.02 - 0.17 * recession)),
            cre_price_index=100 * (path["house_price_index"] / 100) ** _CRE_POWER,
        ).round(2)
        steps = pd.concat([start[path.columns], path], ignore_index=True).rename_axis("step").reset_index()
        frames.append(steps.assign(quarter=now["quarter"], scenario=name))
    return pd.concat(frames)
