"""The top-down model on a crisis that has happened."""

import pandas as pd

from stress_assets.models.stress_test import top_down
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.text.quarters import quarter_range


def backtest(study, fitted_until, jump_off="2007Q4", last="2009Q4"):
    """By bank: the change in the CET1 ratio and the net income over the period, modelled and actual.

    The scenario is the economy as it turned out, and the equation the one published for `fitted_until`.
    """
    filings, macro = (
        study.sql("FROM balance_sheets ORDER BY period_end, bank_id"),
        study.sql("FROM macro_history"),
    )
    quarters = quarter_range(jump_off, last)
    scenario = (
        macro.set_index("quarter")
        .loc[quarters]
        .reset_index()
        .assign(quarter=jump_off, scenario="actual", step=range(len(quarters)))
    )
    books = study.sql(f"FROM quarter_end_balances WHERE quarter = '{jump_off}'")
    reported = filings[filings.quarter <= jump_off].groupby("bank_id").net_income.count()
    books = books[books.bank_id.map(reported) >= top_down.MIN_QUARTERS]
    equation = study.sql(f"FROM income_regressions WHERE quarter = '{fitted_until}'")
    paths = (
        pd.concat(
            top_down.paths_by_status(
                equation, filings[filings.quarter <= jump_off], books, scenario, macro[:0], PathSettings()
            )
        )
        .query("status == 'ok'")
        .groupby("bank_id")
    )
    start, end = (filings[filings.quarter == each].set_index("bank_id") for each in (jump_off, last))
    during = filings[filings.quarter.isin(quarters[1:])].groupby("bank_id")
    years = (len(quarters) - 1) / 4
    return pd.DataFrame(
        {
            "model_cet1_change": paths.cet1_ratio_pct.last() - paths.cet1_ratio_pct.first(),
            "actual_cet1_change": 100 * (end.cet1_capital / end.rwa - start.cet1_capital / start.rwa),
            "model_roa": 100 * paths.net_income.sum() / start.total_assets / years,
            "actual_roa": 100 * during.net_income.sum() / during.total_assets.mean() / years,
        }
    ).dropna()
