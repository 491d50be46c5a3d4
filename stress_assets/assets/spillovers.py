"""Fire sales, interbank losses and the economy, in one loop with funding."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from pandas import DataFrame

from stress_assets.assets.reaches import FILING_REACH
from stress_assets.assets.stress_test import addons
from stress_assets.models.banking_system import SystemSettings, flag_few_banks
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.quality.lost_rows import banks_with_lost_rows
from stress_assets.models.spillovers import asset_classes as classes
from stress_assets.models.spillovers import economy, network, results, sizes, vulnerability
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test.addon import Addon, Headline
from stress_assets.models.stress_test.methods import leading_method
from stress_assets.models.stress_test.scenario_paths import BASELINE, ScenarioPaths
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.settings import Money
from stress_assets.tables import spillovers as tables

_HOLDINGS = {"asset_holdings": FILING_REACH}
_CLAIMS = dict.fromkeys(tables.CLAIMS, FILING_REACH)
HELD = _HOLDINGS | _CLAIMS | {"capital_requirements": FILING_REACH}
_WITH_A_NETWORK = ("stressed_cet1_paths", *tables.CLAIMS)


def _joined(frames: Iterable[DataFrame]) -> DataFrame:
    return pd.concat([DataFrame(), *frames])


def _incomplete(in_force: DataFrame, rejected_rows: DataFrame, table: str, quarter: str) -> set[str]:
    """The banks that lost a row of the table. Most tables lose none, and a bank's rows share one date."""
    if not (rejected_rows["table_name"] == table).any():
        return set()
    return banks_with_lost_rows(in_force.drop_duplicates("bank_id"), rejected_rows, table, quarter)


@quarterly_table(tables.ASSET_CLASS_TERMS, lookback=_HOLDINGS)
def asset_class_terms(
    asset_holdings: DataFrame, asset_classes: DataFrame, money: Money, quarter: str
) -> DataFrame:
    return classes.terms(latest(asset_holdings, quarter)["asset_class"], asset_classes, money.millions)


@quarterly_table(tables.FIRE_SALE_VULNERABILITY, over="asset_class_terms", lookback=_HOLDINGS)
def fire_sale_vulnerability(
    asset_holdings: DataFrame,
    asset_class_terms: DataFrame,
    quarter_end_balances: DataFrame,
    rejected_rows: DataFrame,
    settings: SpilloverSettings,
    system: SystemSettings,
    quarter: str,
) -> DataFrame:
    holdings = latest(asset_holdings, quarter)
    sizes.require_holdings_fit(holdings["bank_id"].nunique(), holdings["asset_class"].nunique())
    held = holdings.pivot(index="bank_id", columns="asset_class", values="amount").fillna(0)
    books = quarter_end_balances.set_index("bank_id").reindex(held.index)
    books = books[(books["cet1_capital"] > 0) & books["total_assets"].notna()]
    depth = asset_class_terms.set_index("asset_class")["market_depth"][held.columns]
    found = vulnerability.linear_vulnerability(
        held.loc[books.index], books["total_assets"], books["cet1_capital"], depth, settings.shock_pct / 100
    )
    incomplete = books.index.isin(_incomplete(holdings, rejected_rows, "asset_holdings", quarter))
    status = np.where(incomplete, "incomplete_data", "ok")
    rows = DataFrame(found._asdict(), books.index).assign(status=status).reindex(held.index)
    return flag_few_banks(rows.fillna({"status": "no_capital"}).reset_index(), len(books), system)


@quarterly_table(tables.INTERBANK_FACTORS, over=_WITH_A_NETWORK, lookback=_CLAIMS)
def interbank_factors(
    interbank_exposures: DataFrame,
    interbank_totals: DataFrame,
    quarter_end_balances: DataFrame,
    system: SystemSettings,
    quarter: str,
) -> DataFrame:
    factors = network.factor_rows(
        latest(interbank_totals, quarter),
        quarter_end_balances.set_index("bank_id")["liabilities"],
        replaced=not latest(interbank_exposures, quarter, "lender_id").empty,
    )
    return flag_few_banks(factors, len(factors), system)


@quarterly_table(
    tables.INTERBANK_NETWORK,
    over=_WITH_A_NETWORK,
    lookback={"interbank_exposures": FILING_REACH},
    working_columns=("period_end",),
    pairs_of="interbank_factors",
)
def interbank_network(
    interbank_exposures: DataFrame, interbank_factors: DataFrame, system: SystemSettings, quarter: str
) -> DataFrame:
    claims = network.network(latest(interbank_exposures, quarter, "lender_id"), interbank_factors)
    if claims.empty or (claims["source"] == "given").all():
        return claims
    # An estimated network has each bank lend all that it lends to the study's other banks.
    return flag_few_banks(claims, len(interbank_factors), system)


def systems(
    stressed_cet1_paths: DataFrame,
    quarter_end_balances: DataFrame,
    asset_holdings: DataFrame,
    asset_class_terms: DataFrame,
    capital_requirements: DataFrame,
    interbank_exposures: DataFrame,
    interbank_totals: DataFrame,
    interbank_network: DataFrame,
    interbank_factors: DataFrame,
    rejected_rows: DataFrame,
    settings: SpilloverSettings,
    quarter: str,
) -> list[ScenarioSystem]:
    """Each scenario that has a path, if any holdings or claims are in force."""
    holdings, requirements = latest(asset_holdings, quarter), latest(capital_requirements, quarter)
    assets = quarter_end_balances.set_index("bank_id")["total_assets"]
    in_force = {
        "asset_holdings": holdings,
        "capital_requirements": requirements,
        "interbank_exposures": latest(interbank_exposures.rename(columns={"lender_id": "bank_id"}), quarter),
        "interbank_totals": latest(interbank_totals, quarter),
    }
    incomplete = {
        bank for name, rows in in_force.items() for bank in _incomplete(rows, rejected_rows, name, quarter)
    }
    return [
        ScenarioSystem(
            ScenarioPaths.of(stressed_cet1_paths, name),
            assets,
            holdings,
            asset_class_terms,
            requirements,
            interbank_network,
            interbank_factors,
            settings,
            incomplete,
        )
        for name in stressed_cet1_paths.dropna(subset="cet1_ratio_pct")["scenario"].unique()
        if len(holdings) or len(interbank_network)
    ]


def _own(rows: DataFrame, case: ScenarioSystem) -> DataFrame:
    return rows[rows["scenario"] == case.paths.scenario]


def _of_systems(
    systems: list[ScenarioSystem],
    settings: SystemSettings,
    rows_of: Callable[[ScenarioSystem], Iterable[DataFrame]],
) -> DataFrame:
    return _joined(
        flag_few_banks(rows, each.system_size, settings) for each in systems for rows in rows_of(each)
    )


@quarterly_table(tables.SPILLOVER_ADDONS, over="stressed_cet1_paths", lookback=HELD, given=(systems, addons))
def spillover_addons(
    systems: list[ScenarioSystem], addons: Iterable[Addon], system: SystemSettings
) -> DataFrame:
    methods = list(addons) if systems else []
    return _of_systems(systems, system, lambda each: results.addons(each, methods))


@quarterly_table(tables.FIRE_SALE_PRICES, over="spillover_addons", lookback=HELD, given=systems)
def fire_sale_prices(
    systems: list[ScenarioSystem], spillover_addons: DataFrame, system: SystemSettings
) -> DataFrame:
    return _of_systems(systems, system, lambda each: results.prices(each, _own(spillover_addons, each)))


@quarterly_table(
    tables.SPILLOVER_SENSITIVITIES, over="spillover_addons", lookback=HELD, given=(systems, addons)
)
def spillover_sensitivities(
    systems: list[ScenarioSystem],
    addons: Iterable[Addon],
    funding_addons: DataFrame,
    headline: Headline,
    system: SystemSettings,
) -> DataFrame:
    methods = list(addons)

    def rows_of(case: ScenarioSystem) -> Iterable[DataFrame]:
        leading = leading_method(_own(funding_addons, case), headline.headline_method)
        return results.sensitivities(case, methods, [leading] if leading else [])

    return _of_systems(systems, system, rows_of)


@quarterly_table(tables.DEFAULT_IMPACTS, over="spillover_addons", lookback=HELD, given=systems)
def default_impacts(systems: list[ScenarioSystem], system: SystemSettings) -> DataFrame:
    with_claims = [each for each in systems if len(each.network)]
    return _of_systems(with_claims, system, lambda each: [results.default_impacts(each)])


@quarterly_table(
    tables.MACRO_FEEDBACK, over="spillover_addons", lookback=HELD, given=systems, working_columns=("loss",)
)
def macro_feedback(
    systems: list[ScenarioSystem], spillover_addons: DataFrame, scenarios: DataFrame, system: SystemSettings
) -> DataFrame:
    stressed = [each for each in systems if each.paths.scenario != BASELINE]
    return _joined(
        flag_few_banks(economy.memo(each, _own(spillover_addons, each), scenarios), len(each.banks), system)
        for each in stressed
    )
