"""The failure score."""

from collections.abc import Sequence
from functools import cache

import pandas as pd
from pandas import DataFrame

from stress_assets.models.panel.countries import is_foreign, with_country
from stress_assets.models.panel.latest_filings import latest_filings
from stress_assets.models.panel.withheld import STATUS, withheld_books
from stress_assets.models.small_banks import score
from stress_assets.models.small_banks.settings import SmallBankSettings
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.recipes import ALL_HISTORY, by_quarter, quarterly_table
from stress_assets.tables import small_banks as tables
from stress_assets.text.quarters import last_day, shift


@quarterly_table(
    tables.FAILURE_SCORES,
    lookback={"balance_sheets": ALL_HISTORY, "data_findings": 1},
    columns={"balance_sheets": [*score.ITEMS, "ytd_since"]},
    together=True,
)
def failure_scores(
    balance_sheets: DataFrame,
    data_findings: DataFrame,
    banks: DataFrame,
    settings: SmallBankSettings,
    quarters: Sequence[str],
) -> DataFrame:
    @cache
    def scores_at(end: str) -> DataFrame:
        filings = latest_filings(balance_sheets, pd.Timestamp(last_day(end)))
        causes = [
            (filings.index.isin(failures(banks, end).index), "failed"),
            (filings.index.isin(withheld_books(data_findings[data_findings["quarter"] == end], end)), STATUS),
            (filings["stale"], "stale_filing"),
            (filings["stopped"], "stopped_filing"),
        ]
        left_out = pd.Series(None, filings.index, "str").case_when(causes)
        return score.failure_scores(filings, settings, left_out).set_index("bank_id")

    def with_change(quarter: str) -> DataFrame:
        now, before = scores_at(quarter), scores_at(shift(quarter, -1))
        return now.assign(rank_change=now["rank"] - before["rank"])

    if (rows := by_quarter(with_change, quarters)).empty:
        return DataFrame()
    return rows.assign(foreign_bank=is_foreign(with_country(rows, banks)["country"])).reset_index()
