"""Single shocks and days of cash."""

import pandas as pd
from pandas import DataFrame

from stress_assets.assets.rates import excluded, whole_buckets
from stress_assets.assets.reaches import FILING_REACH
from stress_assets.models.panel.countries import with_country
from stress_assets.models.panel.latest_filings import latest, latest_with
from stress_assets.models.quality.lost_rows import banks_with_lost_rows
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.rates.yields import TENORS
from stress_assets.models.sensitivity import borrowers, capital, liquidity, results
from stress_assets.models.sensitivity.settings import SensitivitySettings
from stress_assets.models.sensitivity.shocks import CLASS, Shocks
from stress_assets.models.stress_test.addon import StressSettings
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.tables import sensitivity as tables
from stress_assets.text.quarters import last_day

_IN_FORCE = dict.fromkeys(("balance_sheets", "capital_requirements", "large_exposures"), FILING_REACH)


def filed(balance_sheets: DataFrame, banks: DataFrame, quarter: str) -> DataFrame:
    return with_country(capital.latest_with_capital(balance_sheets, pd.Timestamp(last_day(quarter))), banks)


def standing(
    filed: DataFrame, capital_requirements: DataFrame, stress: StressSettings, quarter: str
) -> DataFrame:
    return capital.standing(filed, latest(capital_requirements, quarter), stress)


def shocks(
    filed: DataFrame,
    standing: DataFrame,
    loan_books: DataFrame,
    large_exposures: DataFrame,
    whole_buckets: DataFrame,
    market_indicators: DataFrame,
    settings: SensitivitySettings,
    rate_risk: RateRiskSettings,
    quarter: str,
) -> Shocks:
    losses = borrowers.default_losses(latest(large_exposures, quarter), settings)
    rates = ScenarioRates.of(filed, whole_buckets, settings=rate_risk)
    return Shocks(filed, standing, latest(loan_books, quarter), losses, rates, market_indicators, settings)


def _with_lost_rows(rows: DataFrame, rejected_rows: DataFrame, table: str, quarter: str) -> pd.Index:
    return pd.Index(
        sorted(banks_with_lost_rows(latest(rows, quarter), rejected_rows, table, quarter)), dtype="str"
    )


@quarterly_table(
    tables.SENSITIVITY_TESTS,
    lookback=_IN_FORCE
    | dict.fromkeys(("loan_books", "repricing"), FILING_REACH)
    | {"market_indicators": ALL_HISTORY},
    columns={"market_indicators": list(TENORS)},
    given=(filed, standing, excluded, whole_buckets, shocks),
)
def sensitivity_tests(
    shocks: Shocks,
    excluded: pd.Series,
    loan_books: DataFrame,
    large_exposures: DataFrame,
    rejected_rows: DataFrame,
    quarter: str,
) -> DataFrame:
    incomplete = {
        CLASS: _with_lost_rows(loan_books, rejected_rows, "loan_books", quarter),
        "largest_borrowers": _with_lost_rows(large_exposures, rejected_rows, "large_exposures", quarter),
    }
    return results.rows_of(shocks, excluded, incomplete)


@quarterly_table(tables.COMMON_BORROWERS, lookback=_IN_FORCE, given=(filed, standing, excluded))
def common_borrowers(
    standing: DataFrame,
    excluded: pd.Series,
    large_exposures: DataFrame,
    rejected_rows: DataFrame,
    settings: SensitivitySettings,
    quarter: str,
) -> DataFrame:
    lent = latest(large_exposures, quarter)
    lent = lent[~lent["bank_id"].isin(excluded.index[excluded == "failed"])]
    rows = borrowers.common_borrowers(
        borrowers.default_losses(lent, settings), standing.drop(excluded.index, errors="ignore")
    )
    has_lost = len(_with_lost_rows(large_exposures, rejected_rows, "large_exposures", quarter))
    return rows.assign(status="incomplete_rows" if has_lost else "ok")


@quarterly_table(
    tables.LIQUIDITY_DAYS,
    lookback={"balance_sheets": FILING_REACH},
    columns={"balance_sheets": liquidity.ITEMS},
    given=excluded,
)
def liquidity_days(
    balance_sheets: DataFrame, excluded: pd.Series, settings: SensitivitySettings, quarter: str
) -> DataFrame:
    has_cash = balance_sheets[["cash", "cash_and_securities"]].notna().any(axis=1)
    filings = latest_with(balance_sheets, pd.Timestamp(last_day(quarter)), has_cash)
    rows = liquidity.liquidity_days(filings.reset_index(), settings).set_index("bank_id")
    cause = excluded.reindex(rows.index)
    rows = rows.mask(cause.notna(), axis=0).assign(status=cause.fillna(rows["status"]))
    return rows.assign(filed_on=filings["period_end"]).reset_index()
