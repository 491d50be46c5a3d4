"""The input tables. Each file is read whole, so these assets have no partitions."""

from datetime import date

from pandas import CategoricalDtype, DataFrame, concat

from stress_assets import limits, sql
from stress_assets.assets.trading_days import market_values
from stress_assets.errors import InputError
from stress_assets.models.quality.finding import CheckSettings
from stress_assets.models.quality.scenario_levels import doubtful_levels
from stress_assets.models.quality.stray_dates import stray_dates
from stress_assets.models.stress_test.rolling import (
    Rolling,
    countries_rolled,
    loss_rates_rolled,
    rolled_forward,
)
from stress_assets.pipeline.recipes import Added, input_table
from stress_assets.tables import inputs as tables
from stress_assets.tables.frames import release_memory

_ROWS_AT_ONCE = 125_000


def _dated(rows: DataFrame, checks: CheckSettings) -> dict[str, DataFrame]:
    """For the inputs that set the study's quarters."""
    if len(early := rows.loc[rows["quarter"] < f"{limits.FIRST_YEAR}Q1", ["file", "row", "quarter"]]):
        file, row, quarter = early.iloc[0]
        raise InputError(
            f"{file} row {row} is dated {quarter}, and a study starts in {limits.FIRST_YEAR} at the "
            "earliest. Correct the date, or remove the row."
        )
    return {"stray_dates": stray_dates(rows, checks, date.today())}


@input_table(tables.BANKS)
def banks(rows: DataFrame) -> None:
    if rows.empty:
        raise InputError("The study has no banks. List them in inputs/banks.csv, under the header bank_id.")


@input_table(tables.BALANCE_SHEETS)
def balance_sheets(rows: DataFrame, banks: DataFrame, checks: CheckSettings) -> dict[str, DataFrame]:
    return {"shares": sql.query("balance_shares", balance_sheets=rows)} | _dated(rows, checks)


@input_table(tables.REPRICING)
def repricing(banks: DataFrame, balance_sheets: DataFrame) -> None: ...


@input_table(tables.MARKET_DATA)
def market_data(
    rows: DataFrame, banks: DataFrame, balance_sheets: DataFrame, checks: CheckSettings
) -> dict[str, DataFrame]:
    # Some banks at a time, since the joins would take several times the memory of a large file.
    count, ratios = 1 + len(rows) // _ROWS_AT_ONCE, []
    parts = (rows["bank_id"].factorize()[0] % count).astype("int16")
    quarters = {"quarter": CategoricalDtype(rows["quarter"].dropna().unique())}
    for part in range(count):
        days = market_values(rows[parts == part], balance_sheets)
        found = sql.query("market_to_assets", market_values=days, balance_sheets=balance_sheets)
        ratios.append(found.dropna().astype(quarters))
        release_memory()
    medians = concat(ratios, ignore_index=True).groupby("quarter", as_index=False).median()
    return {"medians": medians} | _dated(rows, checks)


@input_table(tables.CDS_SPREADS)
def cds_spreads(banks: DataFrame) -> None: ...


@input_table(tables.MARKET_INDICATORS)
def market_indicators() -> None: ...


@input_table(tables.EXCHANGE_RATES)
def exchange_rates() -> None: ...


@input_table(tables.MACRO_HISTORY)
def macro_history() -> None: ...


def rolled(
    rows: DataFrame, balance_sheets: DataFrame, macro_history: DataFrame, rolling: Rolling
) -> Added | None:
    if (
        not rolling.roll_forward
        or (added := rolled_forward(rows, macro_history, balance_sheets["quarter"])).empty
    ):
        return None
    notes = []
    for (quarter, source), own in added.groupby(["quarter", "rolled_from"]):
        notes.append((quarter, f"The scenarios are rolled forward: they have the moves of {source}."))
        if borrowed := sorted(set().union(*own["borrowed_start"])):
            notes.append(
                (
                    quarter,
                    f"macro_history lacks {', '.join(borrowed)} for the rolled scenarios, so these start "
                    f"where they did in {source}.",
                )
            )
    return Added(added.drop(columns="borrowed_start"), notes)


def _require_few(rows: DataFrame) -> None:
    counts = rows.groupby("quarter")["scenario"].nunique()
    if (counts > limits.SCENARIOS).any():
        raise InputError(
            f"{counts.idxmax()} has {counts.max():,} scenarios, past the limit of {limits.SCENARIOS:,}. "
            "Share them out among several studies."
        )


@input_table(tables.SCENARIOS, adds=rolled)
def scenarios(rows: DataFrame, macro_history: DataFrame, checks: CheckSettings) -> dict[str, DataFrame]:
    _require_few(rows)
    return {"doubtful_levels": doubtful_levels(rows, macro_history, checks)} | _dated(rows, checks)


def _copied(subject: str, added: DataFrame) -> list[tuple[str, str]]:
    """A note for each quarter that has got an earlier one's rows as they stand."""
    sources = added[["quarter", "rolled_from"]].drop_duplicates().to_numpy()
    return [
        (quarter, f"{subject} are rolled forward: they are those of {source}.") for quarter, source in sources
    ]


def rolled_by_country(
    rows: DataFrame, scenarios: DataFrame, balance_sheets: DataFrame, rolling: Rolling
) -> Added | None:
    if (
        not rolling.roll_forward
        or (added := countries_rolled(rows, scenarios, balance_sheets["quarter"])).empty
    ):
        return None
    return Added(added, _copied("The countries' scenarios", added))


@input_table(tables.COUNTRY_SCENARIOS, adds=rolled_by_country)
def country_scenarios(rows: DataFrame, banks: DataFrame, checks: CheckSettings) -> dict[str, DataFrame]:
    _require_few(rows)
    countries = [own for _, own in rows.groupby("country")] or [rows]
    doubts = concat(doubtful_levels(own, own[:0], checks) for own in countries)
    return {"doubtful_levels": doubts} | _dated(rows, checks)


def rolled_rates(rows: DataFrame, scenarios: DataFrame, country_scenarios: DataFrame) -> Added | None:
    if (added := loss_rates_rolled(rows, concat([scenarios, country_scenarios]))).empty:
        return None
    return Added(added.drop(columns="rolled_from"), _copied("The loss rates", added))


@input_table(tables.LOSS_RATES, adds=rolled_rates)
def loss_rates(banks: DataFrame, scenarios: DataFrame, country_scenarios: DataFrame) -> None: ...


@input_table(tables.LOAN_BOOKS)
def loan_books(banks: DataFrame, balance_sheets: DataFrame) -> None: ...


@input_table(tables.LARGE_EXPOSURES)
def large_exposures(banks: DataFrame, balance_sheets: DataFrame) -> None: ...


@input_table(tables.STRESS_DISCLOSURES)
def stress_disclosures(
    rows: DataFrame, banks: DataFrame, balance_sheets: DataFrame, checks: CheckSettings
) -> dict[str, DataFrame]:
    return _dated(rows, checks)


@input_table(tables.STRESS_PROJECTIONS)
def stress_projections(
    rows: DataFrame, banks: DataFrame, balance_sheets: DataFrame, checks: CheckSettings
) -> dict[str, DataFrame]:
    return _dated(rows, checks)


@input_table(tables.ASSET_CLASSES)
def asset_classes() -> None: ...


@input_table(tables.ASSET_HOLDINGS)
def asset_holdings(banks: DataFrame, balance_sheets: DataFrame) -> None: ...


@input_table(tables.CAPITAL_REQUIREMENTS)
def capital_requirements(banks: DataFrame) -> None: ...


@input_table(tables.INTERBANK_TOTALS)
def interbank_totals(banks: DataFrame, balance_sheets: DataFrame) -> None: ...


@input_table(tables.INTERBANK_EXPOSURES)
def interbank_exposures(banks: DataFrame, balance_sheets: DataFrame) -> None: ...
