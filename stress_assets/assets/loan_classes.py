"""Capital paths from one filing and one scenario, by loan class."""

import pandas as pd
from pandas import DataFrame

from stress_assets.models.loan_classes import calibration, forecasts, leverage, results
from stress_assets.models.loan_classes.coefficients import BUILT_IN, LoanClassSettings
from stress_assets.models.loan_classes.filings import Filings, incomplete
from stress_assets.models.panel.withheld import STATUS, withheld_books
from stress_assets.models.quality.filing_items import without_misfits
from stress_assets.models.stress_test.addon import StressSettings
from stress_assets.models.stress_test.cet1_paths import by_step
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.settings import Money
from stress_assets.tables import loan_classes as tables
from stress_assets.text.quarters import last_day

FILINGS = dict.fromkeys(("balance_sheets", "loan_books"), ALL_HISTORY)
_AMERICAN = ("us", "usa", "u.s.", "u.s.a.", "united states", "united states of america")
_FRESH_QUARTERS = 2


@quarterly_table(
    tables.LOAN_CLASS_COEFFICIENTS,
    over="scenarios",
    lookback=FILINGS | dict.fromkeys(("stress_disclosures", "scenarios", "data_findings"), ALL_HISTORY),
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


def foreign_banks(banks: DataFrame) -> pd.Series:
    """Those that are known not to be American."""
    known = banks.dropna(subset="country")
    return known.loc[~known["country"].str.casefold().isin(_AMERICAN), "bank_id"]


def runs(
    loan_class_coefficients: DataFrame,
    balance_sheets: DataFrame,
    loan_books: DataFrame,
    rejected_rows: DataFrame,
    data_findings: DataFrame,
    banks: DataFrame,
    scenarios: DataFrame,
    macro_history: DataFrame,
    settings: LoanClassSettings,
    quarter: str,
) -> list[results.Run]:
    """Every scenario of the quarter on both bases."""
    day = pd.Timestamp(last_day(quarter))
    filings = Filings.at(day, balance_sheets, loan_books)
    books = filings.books.assign(
        outside_calibration=filings.item("total_assets") < loan_class_coefficients["smallest_assets"].iloc[0],
        foreign_bank=filings.books.index.isin(foreign_banks(banks)),
        old_filing=filings.quarters_old(day) > _FRESH_QUARTERS,
    )
    filings = Filings(books, filings.loans, filings.charge_offs).failing(
        books.index.isin(withheld_books(data_findings, quarter)), STATUS
    )
    latest = loan_books["period_end"] == loan_books.groupby("bank_id")["period_end"].transform("max")
    broken = loan_books.loc[latest & incomplete(loan_books, rejected_rows), "bank_id"]
    filings = filings.failing(books.index.isin(broken), "incomplete_loans")
    filings = filings.failing(books.index.isin(failures(banks, quarter).index), "failed")
    economies = {name: by_step(scenarios, name, macro_history) for name in scenarios["scenario"].unique()}
    coefficients = loan_class_coefficients.set_index("term")["estimate"].to_dict()
    return list(results.runs(filings, economies, coefficients, settings))


@quarterly_table(tables.LOAN_CLASS_PROJECTIONS, over="loan_class_coefficients", lookback=FILINGS, given=runs)
def loan_class_projections(
    runs: list[results.Run], loan_class_coefficients: DataFrame, scenarios: DataFrame
) -> DataFrame:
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
    given=runs,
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


@quarterly_table(tables.LEVERAGE_PATHS, over="loan_class_projections", lookback=FILINGS, given=runs)
def leverage_paths(runs: list[results.Run], stress: StressSettings) -> DataFrame:
    return pd.concat([leverage.leverage_paths(run, stress.leverage_hurdle_pct) for run in runs])
