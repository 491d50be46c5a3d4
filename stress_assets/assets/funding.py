"""How funding costs respond to solvency."""

from collections.abc import Sequence

from pandas import DataFrame

from stress_assets import sql
from stress_assets.models.banking_system import SystemSettings, flag_few_banks
from stress_assets.models.funding.funding_regressions import OBSERVED_AS, fit_grid
from stress_assets.models.funding.spread_regression import fit_spreads
from stress_assets.models.quality.filing_items import without_misfits
from stress_assets.pipeline.recipes import ALL_HISTORY, by_quarter, quarterly_table
from stress_assets.tables import funding as tables


@quarterly_table(
    tables.FUNDING_OBSERVATIONS,
    over="daily_panel",
    columns={"daily_panel": ["rate_3m_pct"], "distance_measures": ["distance", "status"]},
    together=True,
)
def funding_observations(
    daily_panel: DataFrame,
    distance_measures: DataFrame,
    daily_cds: DataFrame,
    quarter_end_balances: DataFrame,
    banks: DataFrame,
) -> DataFrame:
    return sql.query(
        "funding_observations",
        daily_panel=daily_panel,
        distance_measures=distance_measures,
        daily_cds=daily_cds,
        quarter_end_balances=quarter_end_balances,
        banks=banks,
    )


@quarterly_table(
    tables.FUNDING_REGRESSIONS,
    over="funding_observations",
    lookback={
        "funding_observations": lambda settings: settings.funding_regressions.first_quarter or ALL_HISTORY
    },
    columns={"funding_observations": ["distance", "deposit_share", "country", *OBSERVED_AS.values()]},
    working_columns=("adjusted_r_squared", "aic"),
)
def funding_regressions(funding_observations: DataFrame) -> DataFrame:
    return fit_grid(funding_observations)


@quarterly_table(
    tables.SPREAD_REGRESSIONS,
    lookback=dict.fromkeys(
        ("market_indicators", "macro_history", "balance_sheets", "data_findings"), ALL_HISTORY
    ),
    columns={
        "balance_sheets": [
            "cet1_capital",
            "rwa",
            "short_term_wholesale_funding",
            "wholesale_interest_expense",
        ],
        "market_indicators": ["funding_spread_pct", "rate_3m_pct"],
    },
    together=True,
    working_columns=("adjusted_r_squared", "aic"),
)
def spread_regressions(
    market_indicators: DataFrame,
    macro_history: DataFrame,
    balance_sheets: DataFrame,
    data_findings: DataFrame,
    system: SystemSettings,
    quarters: Sequence[str],
) -> DataFrame:
    history = sql.query(
        "system_funding",
        market_indicators=market_indicators,
        macro_history=macro_history,
        balance_sheets=without_misfits(balance_sheets, data_findings),
    )

    def fitted_by(quarter: str) -> DataFrame:
        known = history[history["quarter"] <= quarter]
        # A quarter whose mean ratio is given rests on the whole system.
        banks = known.dropna(subset="cet1")["banks_in_cet1"].astype(float).fillna(system.min_banks)
        return flag_few_banks(fit_spreads(known), banks.median(), system)

    return by_quarter(fitted_by, quarters)
