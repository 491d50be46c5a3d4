"""The inputs joined by bank and day, in SQL."""

from collections.abc import Sequence

from pandas import DataFrame

from stress_assets import sql
from stress_assets.assets.reaches import FILING_REACH, return_reach
from stress_assets.assets.trading_days import market_values, with_withheld_days
from stress_assets.models.panel.holidays import LONGEST_CLOSURE_DAYS
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.tables import panel as tables
from stress_assets.tables.inputs import BALANCE_SHEETS
from stress_assets.text.quarters import first_day, last_day

_DEBTS = ("liabilities", "short_term_debt", "long_term_debt")


def _calendar(quarters: Sequence[str]) -> DataFrame:
    """DuckDB takes longer to plan a query than to run it on a quarter, so it gets several at once."""
    days = [(quarter, first_day(quarter), last_day(quarter)) for quarter in quarters]
    return DataFrame(days, columns=["used_in", "first_day", "last_day"])


@quarterly_table(
    tables.QUARTER_END_BALANCES,
    lookback={"balance_sheets": FILING_REACH},
    together=True,
    working_columns=BALANCE_SHEETS.names,
)
def quarter_end_balances(
    balance_sheets: DataFrame, data_findings: DataFrame, quarters: Sequence[str]
) -> DataFrame:
    return sql.query(
        "quarter_end_balances",
        balance_sheets=balance_sheets,
        data_findings=data_findings,
        calendar=_calendar(quarters),
    )


@quarterly_table(
    tables.DAILY_PANEL,
    over="market_data",
    lookback={"market_data": return_reach, "balance_sheets": FILING_REACH, "market_indicators": 1},
    columns={
        "balance_sheets": ["shares_outstanding"],
        "quarter_end_balances": [*_DEBTS, *(f"previous_{name}" for name in _DEBTS)],
    },
)
def daily_panel(
    market_data: DataFrame,
    balance_sheets: DataFrame,
    quarter_end_balances: DataFrame,
    market_indicators: DataFrame,
    data_findings: DataFrame,
    settings: PanelSettings,
    quarter: str,
) -> DataFrame:
    return sql.query(
        "daily_panel",
        market_values=with_withheld_days(market_values(market_data, balance_sheets), data_findings),
        quarter_end_balances=quarter_end_balances,
        market_indicators=market_indicators,
        first_day=first_day(quarter),
        longest_closure=LONGEST_CLOSURE_DAYS,
        window=settings.volatility_window,
        min_returns=settings.min_returns,
    )


@quarterly_table(
    tables.DAILY_CDS,
    over="daily_panel",
    lookback={"cds_spreads": 1},
    columns={"daily_panel": []},
    together=True,
)
def daily_cds(
    daily_panel: DataFrame, cds_spreads: DataFrame, data_findings: DataFrame, quarters: Sequence[str]
) -> DataFrame:
    return sql.query(
        "daily_cds",
        daily_panel=daily_panel,
        cds_spreads=cds_spreads,
        data_findings=data_findings,
        calendar=_calendar(quarters),
    )
