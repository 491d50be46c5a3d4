"""Capital paths from one filing and one scenario, by loan class."""

from dataclasses import replace

import pandas as pd
from pandas import DataFrame

from stress_assets.assets.rates import AT_THE_JUMP_OFF, POSITIONS
from stress_assets.models.loan_classes import calibration, forecasts, results
from stress_assets.models.loan_classes.coefficients import BUILT_IN, LoanClassSettings
from stress_assets.models.loan_classes.filings import falls_short, incomplete
from stress_assets.models.loan_classes.path_model import LoanClasses
from stress_assets.models.quality.filing_items import without_misfits
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.stress_test.economies import Economies
from stress_assets.models.stress_test.path_model import Start
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.settings import Money
from stress_assets.tables import loan_classes as tables
from stress_assets.tables.rates import ANY_SCENARIO

FILINGS = POSITIONS | dict.fromkeys(("balance_sheets", "loan_books"), ALL_HISTORY)
SCENARIOS = ANY_SCENARIO


@quarterly_table(
    tables.LOAN_CLASS_COEFFICIENTS,
    over=SCENARIOS,
    lookback=dict.fromkeys(
        ("balance_sheets", "loan_books", "stress_disclosures", "scenarios", "data_findings"), ALL_HISTORY
    ),
)
def loan_class_coefficients(
    stress_disclosures: DataFrame,
    scenarios: DataFrame,
    balance_sheets: DataFrame,
    loan_books: DataFrame,
    rejected_rows: DataFrame,
    data_findings: DataFrame,
    settings: LoanClassSettings,
    money: Money,
    quarter: str,
) -> DataFrame:
    earlier, known = (
        stress_disclosures[stress_disclosures["quarter"] < quarter],
        {**BUILT_IN, **settings.replace},
    )
    whole = loan_books[~incomplete(loan_books, rejected_rows)]
    published = scenarios[scenarios["rolled_from"].isna()]
    evidence = calibration.evidence(
        earlier, published, without_misfits(balance_sheets, data_findings), whole, known
    )
    return calibration.in_use(evidence, settings, money.millions)


def start(
    banks: DataFrame,
    balance_sheets: DataFrame,
    loan_books: DataFrame,
    rejected_rows: DataFrame,
    excluded: pd.Series,
    economies: Economies,
    scenario_rates: ScenarioRates,
    quarter: str,
) -> Start:
    loans = loan_books.assign(
        incomplete=incomplete(loan_books, rejected_rows) | falls_short(loan_books, balance_sheets)
    )
    return Start(quarter, banks, balance_sheets, loans, excluded, economies, scenario_rates)


START = (*AT_THE_JUMP_OFF, start)


def runs(start: Start, loan_class_coefficients: DataFrame, settings: LoanClassSettings) -> list[results.Run]:
    own = replace(start, coefficients=loan_class_coefficients, settings={LoanClassSettings: settings})
    return list(LoanClasses.at(own).runs(own.economies))


@quarterly_table(
    tables.LOAN_CLASS_PROJECTIONS, over="loan_class_coefficients", lookback=FILINGS, given=(*START, runs)
)
def loan_class_projections(
    runs: list[results.Run], loan_class_coefficients: DataFrame, scenarios: DataFrame
) -> DataFrame:
    if not runs:
        return DataFrame()
    rows, sources = pd.concat([run.projections() for run in runs]), set(loan_class_coefficients["source"])
    started = scenarios[scenarios["step"] == 0].dropna(
        subset=["unemployment_pct", "house_price_index", "cre_price_index"]
    )
    return rows.assign(
        coefficient_source=next(each for each in ("settings", "calibrated", "built_in") if each in sources),
        start_from_history=~rows["scenario"].isin(started["scenario"]) & (rows["status"] == "ok"),
    )


@quarterly_table(
    tables.LOAN_LOSSES,
    over="loan_class_projections",
    lookback=FILINGS,
    given=(*START, runs),
    working_columns=(
        "counted_as_zero",
        "filed_on",
        "foreign_bank",
        "old_filing",
        "outside_calibration",
        "scenario_lacks",
    ),
)
def loan_losses(runs: list[results.Run]) -> DataFrame:
    return pd.concat([run.losses() for run in runs])


@quarterly_table(
    tables.DEPLETION_FORECASTS,
    over="loan_class_projections",
    lookback={"stress_disclosures": ALL_HISTORY},
    columns={
        "loan_class_projections": [
            *("cet1_ratio_pct", "coefficient_source", "status"),
            *("foreign_bank", "old_filing", "outside_calibration"),
        ]
    },
    working_columns=tables.LOAN_CLASS_PROJECTIONS.names,
)
def depletion_forecasts(
    loan_class_projections: DataFrame,
    loan_class_coefficients: DataFrame,
    stress_disclosures: DataFrame,
    quarter: str,
) -> DataFrame:
    built_in = "calibrated" not in set(loan_class_coefficients["source"])
    return forecasts.forecasts(loan_class_projections, stress_disclosures, built_in, quarter)
