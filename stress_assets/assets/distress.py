"""What distress would cost, and which banks fall short when the market does."""

from functools import partial

from pandas import DataFrame

from stress_assets import sql
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models import calibration, distress, error_surface, shortfall
from stress_assets.models import shortfall_regressions as prediction
from stress_assets.models.parameters import LelandToftSettings, ShortfallSettings
from stress_assets.models.quoted_banks import quoted_banks
from stress_assets.pipeline.recipes import Tasks, by_banks, quarterly_table
from stress_assets.quarters import spanning
from stress_assets.settings import Settings
from stress_assets.tables import distress as tables


def _volatility_reach(settings: Settings) -> int:
    return spanning(settings.leland_toft.window)


def _quote_reach(settings: Settings) -> int:
    return settings.leland_toft.calibration_quarters - 1


def _shortfall_reach(settings: Settings) -> int:
    return settings.shortfall.quarters - 1


@quarterly_table(tables.SPREAD_ERROR_SUMS, over="daily_cds", lookback={"daily_panel": _volatility_reach})
def spread_error_sums(daily_panel: DataFrame, daily_cds: DataFrame, settings: LelandToftSettings) -> Tasks:
    banks = quoted_banks(daily_panel, daily_cds, settings)
    return [partial(error_surface.grid_sums, banks[first : first + 4]) for first in range(0, len(banks), 4)]


@quarterly_table(tables.ERROR_SURFACES, lookback={"spread_error_sums": _quote_reach})
def error_surfaces(spread_error_sums: DataFrame, banks: DataFrame) -> DataFrame:
    return error_surface.surfaces(spread_error_sums, distress.sectors(banks))


@quarterly_table(
    tables.CALIBRATED_PARAMETERS,
    over="daily_panel",
    lookback={
        "daily_panel": lambda settings: _quote_reach(settings) + _volatility_reach(settings),
        "daily_cds": _quote_reach,
        "spread_error_sums": _quote_reach,
    },
)
def calibrated_parameters(
    daily_panel: DataFrame,
    daily_cds: DataFrame,
    spread_error_sums: DataFrame,
    banks: DataFrame,
    settings: LelandToftSettings,
    quarter: str,
) -> Tasks:
    sectors = distress.sectors(banks)
    known = sorted({*sectors, *calibration.PUBLISHED})
    for name in sorted(settings.fixed.keys() - set(known)):
        raise StudyError(f"[leland_toft.fixed.{name}] is no bank's sector. {did_you_mean(name, known)}")
    traded = daily_panel.loc[daily_panel["quarter"] == quarter, "bank_id"].unique()
    quoted = quoted_banks(daily_panel, daily_cds, settings)
    return calibration.calibrations(
        sorted(set(sectors[traded])), quoted, sectors, spread_error_sums, settings
    )


@quarterly_table(
    tables.DISTRESS_COSTS, over="calibrated_parameters", lookback={"daily_panel": _volatility_reach}
)
def distress_costs(
    daily_panel: DataFrame,
    calibrated_parameters: DataFrame,
    banks: DataFrame,
    settings: LelandToftSettings,
    quarter: str,
) -> Tasks:
    parameters = (
        distress.sectors(banks).reset_index().merge(calibrated_parameters[["sector", "maturity", "lgd"]])
    )
    days = distress.capital_structure(daily_panel, settings).merge(parameters, on="bank_id")
    return by_banks(distress.distress_costs, days, quarter, settings)


@quarterly_table(
    tables.SYSTEMIC_SHORTFALL,
    over="daily_panel",
    lookback={"daily_panel": _shortfall_reach, "distress_costs": _shortfall_reach},
)
def systemic_shortfall(
    daily_panel: DataFrame, distress_costs: DataFrame, settings: ShortfallSettings, quarter: str
) -> DataFrame:
    return shortfall.measures(daily_panel, distress_costs, quarter, settings)


_PREDICTION = {
    "systemic_shortfall": prediction.RETURN_QUARTERS + prediction.EARLIER_BY,
    "daily_panel": prediction.RETURN_QUARTERS - 1,
}


@quarterly_table(tables.SHORTFALL_REGRESSIONS, over="daily_panel", lookback=_PREDICTION)
def shortfall_regressions(
    systemic_shortfall: DataFrame,
    daily_panel: DataFrame,
    stress_projections: DataFrame,
    stress_disclosures: DataFrame,
    banks: DataFrame,
    quarter: str,
) -> DataFrame:
    depletion = sql.query(
        "capital_depletion", stress_projections=stress_projections, stress_disclosures=stress_disclosures
    )
    fitted = prediction.models(systemic_shortfall, daily_panel, depletion, distress.sectors(banks), quarter)
    return prediction.coefficients(fitted)


@quarterly_table(
    tables.SHORTFALL_RANKINGS,
    over="daily_panel",
    lookback=_PREDICTION | {"systemic_shortfall": prediction.RETURN_QUARTERS},
)
def shortfall_rankings(
    systemic_shortfall: DataFrame, daily_panel: DataFrame, banks: DataFrame, quarter: str
) -> DataFrame:
    return prediction.rankings(
        prediction.return_sample(systemic_shortfall, daily_panel, distress.sectors(banks), quarter)
    )
