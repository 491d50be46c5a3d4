"""Alarms, whom to watch, and how well each measure has foretold returns."""

from collections.abc import Sequence

from pandas import DataFrame, Timestamp

from stress_assets.models.labels import by_bank, on_the_same_days
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.rates.yields import HEADLINE_SHOCK
from stress_assets.models.solvency.distance import DistanceSettings
from stress_assets.models.watch import alarm, moves, track_record
from stress_assets.models.watch import watch_list as model
from stress_assets.models.watch.alarm import AlarmSettings
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import watch as tables
from stress_assets.text.quarters import first_day, spanning

_OF_RUNS = ["run_rank", "capital_after_pct", "breaking_run_pct"]
_OF_SCORES = {"rank": "score_rank", "score_pct": "score_pct", "grade": "grade", "equity_pct": "equity_pct"}
_ALARM_REACH = 2
"""The 91 days in which an earlier alarm counts, and that alarm's window."""


@quarterly_table(
    tables.SHARE_ALARMS,
    over="daily_panel",
    lookback=dict.fromkeys(("daily_panel", "distance_measures"), _ALARM_REACH),
    columns={"daily_panel": ["log_return", "withheld"], "distance_measures": ["distance"]},
    together=True,
)
def share_alarms(
    daily_panel: DataFrame,
    distance_measures: DataFrame,
    banks: DataFrame,
    settings: AlarmSettings,
    quarters: Sequence[str],
) -> DataFrame:
    naive = on_the_same_days(
        daily_panel, distance_measures[distance_measures["measure"] == "naive"], ["distance"]
    )
    rows = alarm.share_alarms(
        daily_panel.assign(naive_distance=naive["distance"]), by_bank(banks, "failed_on"), settings
    )
    return rows[rows["date"] >= Timestamp(first_day(quarters[0]))]


def _moves_reach(settings: Settings) -> int:
    return max(_ALARM_REACH, spanning(settings.panel.volatility_window))


@quarterly_table(
    tables.MARKET_MOVES,
    over="daily_panel",
    lookback=dict.fromkeys(("daily_panel", "share_alarms"), _moves_reach),
    columns={"daily_panel": moves.READS, "share_alarms": ["naive_distance", "alarm", "relative_return_pct"]},
)
def market_moves(
    daily_panel: DataFrame, share_alarms: DataFrame, windows: PanelSettings, settings: DistanceSettings
) -> DataFrame:
    return moves.market_moves(daily_panel, share_alarms, windows.volatility_window, settings)


@quarterly_table(
    tables.WATCH_LIST,
    over=("funding_observations", "deposit_runs", "failure_scores"),
    lookback={"funding_observations": 1},
    columns={
        "funding_observations": ["date", "distance", "distance_status"],
        "quarter_end_balances": ["total_assets", *model.MARKED_FROM],
        "systemic_shortfall": ["srisk", "status"],
        "deposit_runs": _OF_RUNS,
        "failure_scores": list(_OF_SCORES),
    },
    working_columns=("stopped",),
)
def watch_list(
    funding_observations: DataFrame,
    quarter_end_balances: DataFrame,
    systemic_shortfall: DataFrame,
    deposit_runs: DataFrame,
    failure_scores: DataFrame,
    banks: DataFrame,
    quarter: str,
) -> DataFrame:
    naive = funding_observations[funding_observations["measure"] == "naive"]
    causes = naive.groupby("bank_id")["distance_status"].last()
    runs = (
        deposit_runs[deposit_runs["shock"] == HEADLINE_SHOCK].set_index("bank_id")[_OF_RUNS].dropna(how="all")
    )
    scores = (
        failure_scores.set_index("bank_id")[list(_OF_SCORES)].rename(columns=_OF_SCORES).dropna(how="all")
    )
    return model.watch_list(
        funding_observations,
        causes,
        quarter_end_balances,
        systemic_shortfall,
        banks,
        quarter,
        runs.join(scores, how="outer"),
    )


@quarterly_table(
    tables.MEASURE_TRACK_RECORD,
    over="daily_panel",
    lookback=dict.fromkeys(("funding_observations", "quarter_end_balances"), track_record.QUARTERS)
    | {"daily_panel": track_record.QUARTERS - 1},
    columns={
        "daily_panel": ["log_return", "withheld"],
        "funding_observations": ["date", "distance"],
        "quarter_end_balances": ["cet1_capital", "rwa"],
    },
)
def measure_track_record(
    funding_observations: DataFrame,
    quarter_end_balances: DataFrame,
    daily_panel: DataFrame,
    banks: DataFrame,
    quarter: str,
) -> DataFrame:
    return track_record.track_record(
        track_record.outcomes(funding_observations, quarter_end_balances, daily_panel, banks, quarter)
    )
