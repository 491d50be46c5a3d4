"""What distress would cost."""

from functools import partial

from pandas import DataFrame

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models.distress import calibration, daily_costs, error_surface, priced_costs
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.priced_costs import PricedDistressSettings
from stress_assets.models.distress.quoted_banks import quoted_banks, quoted_by_quarter
from stress_assets.pipeline.recipes import Tasks, by_banks, quarterly_table
from stress_assets.settings import Settings
from stress_assets.tables import distress as tables
from stress_assets.tables.frames import between
from stress_assets.text.quarters import spanning


def _volatility_reach(settings: Settings) -> int:
    return spanning(settings.leland_toft.window)


def _quote_reach(settings: Settings) -> int:
    return settings.leland_toft.calibration_quarters - 1


_STRUCTURE = {"daily_panel": ["market_return", *daily_costs.READS]}


@quarterly_table(
    tables.SPREAD_ERROR_SUMS,
    over="daily_cds",
    lookback={"daily_panel": _volatility_reach},
    columns=_STRUCTURE,
    together=True,
    returns_tasks=True,
)
def spread_error_sums(daily_panel: DataFrame, daily_cds: DataFrame, settings: LelandToftSettings) -> Tasks:
    """Quarters in a row share four fifths of the days that their volatilities rest on."""
    banks = quoted_by_quarter(daily_panel, daily_cds, spanning(settings.window), settings)
    return [partial(error_surface.grid_sums, [bank]) for bank in banks]


@quarterly_table(tables.ERROR_SURFACES, lookback={"spread_error_sums": _quote_reach})
def error_surfaces(spread_error_sums: DataFrame, banks: DataFrame) -> DataFrame:
    return error_surface.surfaces(spread_error_sums, daily_costs.sectors(banks))


@quarterly_table(
    tables.CALIBRATED_PARAMETERS,
    over="daily_panel",
    lookback={
        "daily_panel": lambda settings: _quote_reach(settings) + _volatility_reach(settings),
        "daily_cds": _quote_reach,
        "spread_error_sums": _quote_reach,
    },
    columns=_STRUCTURE,
    returns_tasks=True,
)
def calibrated_parameters(
    daily_panel: DataFrame,
    daily_cds: DataFrame,
    spread_error_sums: DataFrame,
    banks: DataFrame,
    settings: LelandToftSettings,
    quarter: str,
) -> Tasks:
    sectors = daily_costs.sectors(banks)
    known = sorted({*sectors, *calibration.PUBLISHED})
    for name in sorted(settings.fixed.keys() - set(known)):
        raise StudyError(f"[leland_toft.fixed.{name}] is no bank's sector. {did_you_mean(name, known)}")
    traded = daily_panel.loc[daily_panel["quarter"] == quarter, "bank_id"].unique()
    quoted = quoted_banks(daily_panel, daily_cds, settings)
    return calibration.calibrations(
        sorted(set(sectors[traded])), quoted, sectors, spread_error_sums, settings
    )


@quarterly_table(
    tables.DISTRESS_COSTS,
    over="calibrated_parameters",
    lookback={"daily_panel": _volatility_reach},
    columns=_STRUCTURE,
    returns_tasks=True,
)
def distress_costs(
    daily_panel: DataFrame,
    calibrated_parameters: DataFrame,
    banks: DataFrame,
    settings: LelandToftSettings,
    quarter: str,
) -> Tasks:
    parameters = (
        daily_costs.sectors(banks).reset_index().merge(calibrated_parameters[["sector", "maturity", "lgd"]])
    )
    days = daily_costs.capital_structure(daily_panel, settings).merge(parameters, on="bank_id")
    return by_banks(daily_costs.distress_costs, days, quarter, settings)


@quarterly_table(
    tables.UNIT_SPREADS,
    over="daily_panel",
    lookback={"daily_panel": _volatility_reach},
    columns=_STRUCTURE,
    returns_tasks=True,
    working_columns=(
        "asset_vol",
        "coupon_assumed",
        "distress_cost",
        "model_spread_bp",
        "rate_floored",
        "tax_shield",
    ),
)
def unit_spreads(
    daily_panel: DataFrame, model: LelandToftSettings, settings: PricedDistressSettings, quarter: str
) -> Tasks:
    return by_banks(
        priced_costs.unit_spreads, daily_costs.capital_structure(daily_panel, model), quarter, model, settings
    )


_QUOTES = dict.fromkeys(("unit_spreads", "daily_cds"), priced_costs.QUARTERS - 1)


def quoted(unit_spreads: DataFrame, daily_cds: DataFrame, banks: DataFrame, quarter: str) -> DataFrame:
    return priced_costs.quoted_days(unit_spreads, daily_cds, daily_costs.sectors(banks), quarter)


def _days(unit_spreads: DataFrame, banks: DataFrame, quarter: str) -> DataFrame:
    days = between(unit_spreads, quarter, quarter)
    return days.assign(sector=days["bank_id"].map(daily_costs.sectors(banks)))


@quarterly_table(
    tables.SPREAD_FITS,
    over="unit_spreads",
    lookback=_QUOTES,
    given=quoted,
    columns={"unit_spreads": ["unit_spread_bp"]},
)
def spread_fits(
    quoted: DataFrame,
    unit_spreads: DataFrame,
    banks: DataFrame,
    settings: PricedDistressSettings,
    quarter: str,
) -> DataFrame:
    return priced_costs.spread_fits(
        sorted(_days(unit_spreads, banks, quarter)["sector"].unique()), quoted, settings
    )


@quarterly_table(
    tables.PRICED_DISTRESS_COSTS,
    over="spread_fits",
    lookback=_QUOTES,
    given=quoted,
    working_columns=("barrier", "rate_pct", "repricing_error", "sector"),
)
def priced_distress_costs(
    quoted: DataFrame,
    unit_spreads: DataFrame,
    spread_fits: DataFrame,
    banks: DataFrame,
    settings: PricedDistressSettings,
    quarter: str,
) -> DataFrame:
    return priced_costs.priced_costs(_days(unit_spreads, banks, quarter), quoted, spread_fits, settings)
