"""What distress would cost."""

from collections.abc import Sequence
from functools import partial

from pandas import DataFrame, Index

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models.distress import calibration, daily_costs, error_surface, priced_costs
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.priced_costs import PricedDistressSettings
from stress_assets.models.distress.quoted_banks import quoted_banks, quoted_by_quarter
from stress_assets.models.labels import looked_up
from stress_assets.pipeline.recipes import Tasks, by_banks, by_quarter, quarterly_table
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
    sectors = looked_up(daily_panel["bank_id"], daily_costs.sectors(banks))
    place = Index(calibrated_parameters["sector"]).get_indexer(sectors)
    parameters = {name: calibrated_parameters[name].to_numpy()[place] for name in ("maturity", "lgd")}
    days = daily_costs.capital_structure(daily_panel, settings).assign(**parameters)[place >= 0]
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


def quotes(unit_spreads: DataFrame, daily_cds: DataFrame, banks: DataFrame) -> DataFrame:
    return priced_costs.own_quotes(unit_spreads, daily_cds, daily_costs.sectors(banks))


def _days(unit_spreads: DataFrame, banks: DataFrame, quarters: Sequence[str]) -> DataFrame:
    days = between(unit_spreads, quarters[0], quarters[-1])
    return days.assign(sector=looked_up(days["bank_id"], daily_costs.sectors(banks)))


@quarterly_table(
    tables.SPREAD_FITS,
    over="unit_spreads",
    lookback=_QUOTES,
    given=quotes,
    columns={"unit_spreads": ["unit_spread_bp"]},
    together=True,
)
def spread_fits(
    quotes: DataFrame,
    unit_spreads: DataFrame,
    banks: DataFrame,
    settings: PricedDistressSettings,
    quarters: Sequence[str],
) -> DataFrame:
    days = _days(unit_spreads, banks, quarters)

    def fits_of(quarter: str) -> DataFrame:
        sectors = sorted(between(days, quarter, quarter)["sector"].unique())
        return priced_costs.spread_fits(sectors, priced_costs.weighted(quotes, quarter), settings)

    return by_quarter(fits_of, quarters)


@quarterly_table(
    tables.PRICED_DISTRESS_COSTS,
    over="spread_fits",
    lookback=_QUOTES,
    given=quotes,
    together=True,
    working_columns=("barrier", "rate_pct", "repricing_error", "sector"),
)
def priced_distress_costs(
    quotes: DataFrame,
    unit_spreads: DataFrame,
    spread_fits: DataFrame,
    banks: DataFrame,
    settings: PricedDistressSettings,
    quarters: Sequence[str],
) -> DataFrame:
    days = _days(unit_spreads, banks, quarters)

    def costs_of(quarter: str) -> DataFrame:
        own_days, fits = (between(each, quarter, quarter) for each in (days, spread_fits))
        return priced_costs.priced_costs(own_days, priced_costs.weighted(quotes, quarter), fits, settings)

    return by_quarter(costs_of, quarters)
