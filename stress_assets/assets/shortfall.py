"""Which banks fall short when the market does."""

from pandas import DataFrame

from stress_assets import sql
from stress_assets.models.banking_system import FEW_BANKS, SystemSettings
from stress_assets.models.distress.daily_costs import sectors
from stress_assets.models.shortfall import shortfall_regressions as prediction
from stress_assets.models.shortfall.systemic_shortfall import ShortfallSettings, measures, with_priced_costs
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import shortfall as tables


def _shortfall_reach(settings: Settings) -> int:
    return settings.shortfall.quarters - 1


@quarterly_table(
    tables.SYSTEMIC_SHORTFALL,
    over="daily_panel",
    lookback=dict.fromkeys(("daily_panel", "distress_costs", "priced_distress_costs"), _shortfall_reach),
    columns={
        "daily_panel": [
            "log_return",
            "market_return",
            "market_return_source",
            "equity",
            "liabilities",
            "withheld",
        ],
        **dict.fromkeys(("distress_costs", "priced_distress_costs"), ("distress_cost", "asset_value")),
    },
)
def systemic_shortfall(
    daily_panel: DataFrame,
    distress_costs: DataFrame,
    priced_distress_costs: DataFrame,
    settings: ShortfallSettings,
    system: SystemSettings,
    quarter: str,
) -> DataFrame:
    found = measures(daily_panel, distress_costs, quarter, settings)
    without_index = daily_panel["market_return_source"].dropna() == "banks"
    if without_index.mean() > 0.5 and daily_panel["bank_id"].nunique() < system.min_banks:
        # The market is then little more than the bank itself, whatever else its row lacks.
        has_values = ~found["status"].isin(tables.SYSTEMIC_SHORTFALL.failures)
        found["status"] = found["status"].mask(has_values, FEW_BANKS)
    return with_priced_costs(found, daily_panel, priced_distress_costs, settings)


_RETURNS = {"daily_panel": ("log_return", "withheld"), "systemic_shortfall": prediction.PREDICTORS}
_PREDICTION = {
    "systemic_shortfall": prediction.RETURN_QUARTERS + prediction.EARLIER_BY,
    "daily_panel": prediction.RETURN_QUARTERS - 1,
}


@quarterly_table(tables.SHORTFALL_REGRESSIONS, over="daily_panel", lookback=_PREDICTION, columns=_RETURNS)
def shortfall_regressions(
    systemic_shortfall: DataFrame,
    daily_panel: DataFrame,
    stress_projections: DataFrame,
    stress_disclosures: DataFrame,
    banks: DataFrame,
    settings: ShortfallSettings,
    quarter: str,
) -> DataFrame:
    tests = {"stress_projections": stress_projections, "stress_disclosures": stress_disclosures}
    depletion = (
        sql.query("capital_depletion", **tests)
        if any(map(len, tests.values()))
        else DataFrame(columns=["scenario"])
    )
    fitted = prediction.models(
        systemic_shortfall,
        daily_panel,
        depletion,
        sectors(banks),
        quarter,
        errors=settings.standard_errors,
        failed=failures(banks, quarter).index,
    )
    return prediction.coefficients(fitted)


@quarterly_table(
    tables.SHORTFALL_RANKINGS,
    over="daily_panel",
    lookback=_PREDICTION | {"systemic_shortfall": prediction.RETURN_QUARTERS},
    columns=_RETURNS,
)
def shortfall_rankings(
    systemic_shortfall: DataFrame, daily_panel: DataFrame, banks: DataFrame, quarter: str
) -> DataFrame:
    return prediction.rankings(
        prediction.return_sample(
            systemic_shortfall, daily_panel, sectors(banks), quarter, failures(banks, quarter).index
        )
    )
