"""What distress would cost."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, DATE, MONEY, Column, Table
from stress_assets.tables.solvency import ASSET_VALUE, ASSET_VALUES, ASSET_VOL, UNSOLVED

SECTOR = Column("sector", "The sector, as in `banks`; `unknown` where that has none.", "text")
MATURITY = Column("maturity", "Maturity of newly issued debt.", unit="years", required=True)
LGD = Column("lgd", "Loss given default, as a share of the assets at the barrier.", required=True)
RMSE = Column("rmse_bp", "Mean over the banks of the weighted root mean squared error in their spreads.")
QUOTED = (*ASSET_VALUES.needs, ("cds_spreads",))

SPREAD_ERROR_SUMS = Table(
    "spread_error_sums",
    "Weighted sums over each bank's quoted days of the quarter, on a grid of maturities and losses given "
    "default. Every calibration whose window holds the quarter starts from them.",
    "distress",
    key=(BANK, MATURITY, LGD),
    values=(
        Column("weight", "The sum of the days' weights w, each 1/max(distance, 0.25).", required=True),
        Column(
            "model_squared", "The weighted sum of the model's squared spreads.", unit="bp²", required=True
        ),
        Column(
            "model_observed",
            "The weighted sum of the model's spread times the quoted one.",
            unit="bp²",
            required=True,
        ),
        Column(
            "observed_squared", "The weighted sum of the squared quoted spreads.", unit="bp²", required=True
        ),
    ),
    needs=QUOTED,
    headline=("Banks with usable quotes", "count(DISTINCT bank_id)"),
    from_other_banks="all",
)

ERROR_SURFACES = Table(
    "error_surfaces",
    "The calibration's error at each grid point, per sector and for `all banks`. A long, flat valley means "
    "that the spreads hardly tell maturity and loss given default apart.",
    "distress",
    key=(SECTOR, MATURITY, LGD),
    values=(RMSE.needed, Column("banks", "Banks with quotes in the window.", "integer", required=True)),
    needs=QUOTED,
    headline=("Least error on the grid (bp)", "min(rmse_bp) FILTER (sector = 'all banks')"),
)

CALIBRATED_PARAMETERS = Table(
    "calibrated_parameters",
    "The debt maturity and loss given default at which the Leland–Toft model best fits each sector's CDS "
    "spreads over the last ten quarters, with the maturity drawn toward five years.",
    "distress",
    key=(SECTOR,),
    values=(
        LGD,
        MATURITY,
        RMSE,
        Column("mean_spread_bp", "Mean over the banks of their mean observed spread."),
        Column("banks", "Banks whose quotes were fitted.", "integer", required=True),
        Column("observations", "The number of CDS quotes that were fitted.", "integer", required=True),
        Column(
            "at_bound", "Whether a calibrated parameter is at a bound, pooled or not.", "flag", required=True
        ),
        Column("fixed", "The parameters that the settings fix.", "text"),
    ),
    statuses={
        "at_bound": "The best fit has a parameter at one of its bounds.",
        "fixed": "The settings fix both parameters.",
        "pooled": "The sector has no usable quotes and takes the fit over all banks.",
        "published": "No bank has usable CDS quotes, so the maturity and loss given default are Zima and "
        "Heinrichsen's.",
    },
    needs=ASSET_VALUES.needs,
    headline=("Median calibrated loss given default", "median(lgd)"),
)

DISTRESS_COSTS = Table(
    "distress_costs",
    "Each traded bank's assets, default barrier and expected cost of distress in the Leland–Toft model, at "
    "its sector's parameters of the quarter.",
    "distress",
    key=(DATE, BANK),
    values=(
        replace(ASSET_VALUE, description="Value of the assets without debt."),
        ASSET_VOL,
        Column("barrier", "The asset value at which shareholders default.", unit=MONEY, required=True),
        Column("tax_shield", "Present value of the tax saved on interest.", unit=MONEY, required=True),
        Column("distress_cost", "Present value of what default would destroy.", unit=MONEY, required=True),
        Column("model_spread_bp", "The model's five-year CDS spread.", required=True),
        Column("repricing_error", "Relative error of the model's equity.", required=True),
        Column("rate_floored", "Whether the floor stands in for the three-month rate.", "flag"),
        Column(
            "coupon_assumed",
            "Whether the coupon is the rate plus a spread, for lack of a bond yield.",
            "flag",
        ),
    ),
    failures={name: why for name, why in UNSOLVED.items() if name not in ("no_volatility", "not_converged")}
    | {
        "short_history": "The bank has too few days of market values to measure the volatility of its assets."
    },
    needs=ASSET_VALUES.needs,
    headline=("Median distress cost over assets", "median(distress_cost / asset_value)"),
    from_other_banks="all",
    notable="date DESC, distress_cost DESC",
)


_UNIT_SPREAD = Column(
    "unit_spread_bp", "The model's spread on a CDS that loses everything on default.", required=True
)
_FIXED_ASSETS = replace(
    ASSET_VALUE, description="Value of the assets at the fixed maturity and bankruptcy cost."
)

UNIT_SPREADS = Table(
    "unit_spreads",
    "The Leland–Toft model at a fixed maturity and bankruptcy cost, which the priced distress costs rest on.",
    "distress",
    key=(DATE, BANK),
    values=(
        _FIXED_ASSETS,
        Column("barrier", "The asset value at which shareholders default.", unit=MONEY, required=True),
        _UNIT_SPREAD,
        Column("rate_pct", "The three-month rate, or `rate_floor_pct` if that is higher.", required=True),
        Column("repricing_error", "Relative error of the model's equity.", required=True),
    ),
    failures=DISTRESS_COSTS.failures,
    needs=ASSET_VALUES.needs,
    headline=("Median unit spread (bp)", "median(unit_spread_bp)"),
    notable="date DESC, unit_spread_bp DESC",
)

SPREAD_FITS = Table(
    "spread_fits",
    "How each sector's CDS spreads follow the model's default risk, over the last ten quarters.",
    "distress",
    key=(SECTOR,),
    values=(
        Column(
            "risk_share",
            "The share of the model's default risk that CDS price. It also absorbs the model's errors, so "
            "the rest is not the chance of a bail-out.",
            required=True,
        ),
        Column(
            "base_spread_bp", "The part of the CDS spread that share prices do not explain.", required=True
        ),
        Column("observations", "Quoted bank-days in the fit.", "integer", required=True),
        Column("banks", "Banks whose quotes were fitted.", "integer", required=True),
    ),
    statuses={
        "pooled": "The sector has no usable quotes and takes the fit over all banks.",
        "assumed": "No bank has usable CDS quotes, so CDS are assumed to price a tenth of the model's "
        "default risk, on top of 30 bp.",
    },
    needs=ASSET_VALUES.needs,
    headline=("Median risk share", "median(risk_share)"),
)

PRICED_DISTRESS_COSTS = Table(
    "priced_distress_costs",
    "What a default within five years would destroy, at the chance of it that CDS price. Unlike "
    "`distress_costs`, it can be compared over time.",
    "distress",
    key=(DATE, BANK),
    values=(
        _FIXED_ASSETS,
        _UNIT_SPREAD,
        Column(
            "bank_factor",
            "The bank's own quotes over the spreads that its sector's fit gives it; 1 without quotes.",
            required=True,
        ),
        Column(
            "fair_spread_bp",
            "The bank's CDS spread on the day, according to the quarter's fit.",
            required=True,
        ),
        Column(
            "distress_cost",
            "The priced distress cost: the present value of what a default within five years would destroy.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "spread_source",
            "What the fair spread rests on: the bank's `own` quotes, those of its `sector`, all banks' "
            "(`pooled`), or `assumed` values.",
            "text",
            required=True,
        ),
    ),
    failures=DISTRESS_COSTS.failures,
    needs=ASSET_VALUES.needs,
    headline=("Median priced cost over assets", "median(distress_cost / asset_value)"),
    from_other_banks=("bank_factor", "fair_spread_bp", "distress_cost", "spread_source"),
    notable="date DESC, distress_cost DESC",
)
