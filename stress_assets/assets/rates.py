"""Interest-rate losses and deposit runs."""

from math import ceil

import pandas as pd
from pandas import DataFrame

from stress_assets.assets.reaches import FILING_REACH
from stress_assets.models.loan_classes.coefficients import BASES
from stress_assets.models.panel.countries import with_country
from stress_assets.models.panel.latest_filings import latest_filings
from stress_assets.models.panel.withheld import STATUS, withheld_books
from stress_assets.models.quality.lost_rows import beside_lost_rows
from stress_assets.models.rates import marks, runs
from stress_assets.models.rates.books import latest_with_positions
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.stress_test.economies import Economies
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import rates as tables
from stress_assets.text.quarters import last_day

_FILED = {"balance_sheets": ["period_end", *marks.NEEDED, *marks.OPTIONAL]}


def _yield_reach(settings: Settings) -> int:
    return FILING_REACH + ceil(4 * settings.rate_risk.book_years)


def filings(balance_sheets: DataFrame, banks: DataFrame, quarter: str) -> DataFrame:
    """A row for every bank of the study: its latest filing within 370 days, or an empty one."""
    latest = latest_filings(balance_sheets, pd.Timestamp(last_day(quarter)))
    return with_country(latest[~latest["stale"]].reindex(banks["bank_id"]), banks)


@quarterly_table(
    tables.RATE_MARKS,
    lookback={"balance_sheets": FILING_REACH, "repricing": FILING_REACH, "market_indicators": _yield_reach},
    columns=_FILED,
    given=filings,
)
def rate_marks(
    filings: DataFrame,
    repricing: DataFrame,
    market_indicators: DataFrame,
    rejected_rows: DataFrame,
    data_findings: DataFrame,
    banks: DataFrame,
    settings: RateRiskSettings,
    quarter: str,
) -> DataFrame:
    lost = beside_lost_rows(filings.reset_index(), rejected_rows, "repricing").to_numpy()
    causes = [
        (filings.index.isin(failures(banks, quarter).index), "failed"),
        (filings["stopped"].eq(True), "stopped_filing"),
        (filings.index.isin(withheld_books(data_findings, quarter)), STATUS),
        (lost, "incomplete_buckets"),
    ]
    left_out = pd.Series(None, filings.index, "str").case_when(causes)
    return marks.rate_marks(filings, repricing, market_indicators, settings, left_out)


@quarterly_table(
    tables.DEPOSIT_RUNS,
    over="rate_marks",
    lookback={"balance_sheets": FILING_REACH},
    columns=_FILED,
    given=filings,
)
def deposit_runs(filings: DataFrame, rate_marks: DataFrame, settings: RateRiskSettings) -> DataFrame:
    return runs.deposit_runs(filings, rate_marks, settings)


POSITIONS = dict.fromkeys(("balance_sheets", "repricing"), FILING_REACH)


def positions(balance_sheets: DataFrame, banks: DataFrame, quarter: str) -> DataFrame:
    return with_country(latest_with_positions(balance_sheets, pd.Timestamp(last_day(quarter))), banks)


def whole_buckets(repricing: DataFrame, rejected_rows: DataFrame) -> DataFrame:
    """A filing that lost a bucket to the quarantine counts with its totals."""
    return repricing[~beside_lost_rows(repricing, rejected_rows, "repricing")]


def scenario_rates(
    positions: DataFrame, whole_buckets: DataFrame, rate_marks: DataFrame, rate_risk: RateRiskSettings
) -> ScenarioRates:
    return ScenarioRates.of(positions, whole_buckets, rate_marks, rate_risk)


def excluded(banks: DataFrame, data_findings: DataFrame, quarter: str) -> pd.Series:
    """By bank, why no model may take it."""
    causes = dict.fromkeys(withheld_books(data_findings, quarter), STATUS)
    return pd.Series(causes | dict.fromkeys(failures(banks, quarter).index, "failed"), dtype="str")


def economies(
    scenarios: DataFrame, country_scenarios: DataFrame, macro_history: DataFrame, banks: DataFrame
) -> Economies:
    return Economies.of(scenarios, country_scenarios, macro_history, banks)


AT_THE_JUMP_OFF = (positions, whole_buckets, scenario_rates, excluded, economies)


@quarterly_table(tables.RATE_PATHS, over=tables.ANY_SCENARIO, lookback=POSITIONS, given=AT_THE_JUMP_OFF)
def rate_paths(scenario_rates: ScenarioRates, excluded: pd.Series, economies: Economies) -> DataFrame:
    banks = scenario_rates.books.items.index.difference(excluded.index)
    frames = (
        scenario_rates.rows(own, economy, basis)
        for own, economy in economies.of_banks(banks)
        for basis in BASES
    )
    return pd.concat([DataFrame(), *frames])
