"""Whom to watch, and how well each measure has foretold returns."""

from pandas import DataFrame

from stress_assets.models.rates.yields import HEADLINE_SHOCK
from stress_assets.models.watch import track_record
from stress_assets.models.watch import watch_list as model
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.tables import watch as tables

_OF_RUNS = ["run_rank", "capital_after_pct", "breaking_run_pct"]
_OF_SCORES = {"rank": "score_rank", "score_pct": "score_pct", "grade": "grade", "equity_pct": "equity_pct"}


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
