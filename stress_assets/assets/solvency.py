"""How far the market puts each bank from default."""

from pandas import DataFrame, Timestamp

from stress_assets.models.banking_system import SystemSettings, flag_few_banks
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.solvency import daily_distances, systemic_indicator
from stress_assets.models.solvency.distance import DistanceSettings
from stress_assets.models.solvency.systemic_indicator import SystemicRiskSettings
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.recipes import Tasks, by_banks, quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import solvency as tables
from stress_assets.text.quarters import first_day, spanning


@quarterly_table(tables.ASSET_VALUES, over="daily_panel", together=True, returns_tasks=True)
def asset_values(daily_panel: DataFrame, settings: DistanceSettings) -> Tasks:
    return by_banks(daily_distances.asset_values, daily_panel, settings.assumptions)


@quarterly_table(
    tables.DISTANCE_MEASURES,
    over="daily_panel",
    columns={"asset_values": ["log_level", "level_vol", "status"]},
    together=True,
)
def distance_measures(
    daily_panel: DataFrame, asset_values: DataFrame, settings: DistanceSettings
) -> DataFrame:
    return daily_distances.distances(daily_panel, asset_values, settings.assumptions)


def _indicator_reach(settings: Settings) -> int:
    """A state rests on a run of days, and each of those on a volatility window."""
    own = settings.systemic_risk
    run = max(own.acute_days, own.elevated_days, own.usual_days + 1)
    return spanning(settings.panel.volatility_window + run)


@quarterly_table(
    tables.SYSTEMIC_RISK_INDICATOR,
    over="daily_panel",
    lookback={"daily_panel": _indicator_reach},
    columns={"daily_panel": systemic_indicator.READS},
)
def systemic_risk_indicator(
    daily_panel: DataFrame,
    banks: DataFrame,
    settings: SystemicRiskSettings,
    windows: PanelSettings,
    system: SystemSettings,
    quarter: str,
) -> DataFrame:
    days = systemic_indicator.indicator(daily_panel, settings, windows, failures(banks, quarter))
    days = days[days["date"] >= Timestamp(first_day(quarter))]
    return flag_few_banks(days, days["banks"], system)
