"""What distress would cost, and which banks fall short when the market does."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, DATE, MONEY, Column, Table
from stress_assets.tables.funding import ESTIMATES, UNFITTED
from stress_assets.tables.panel import MARKET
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
        Column("weight", "Σ w, with w = 1/max(distance, 0.25).", required=True),
        Column("model_squared", "Σ w × model spread².", unit="bp²", required=True),
        Column("model_observed", "Σ w × model spread × observed spread.", unit="bp²", required=True),
        Column("observed_squared", "Σ w × observed spread².", unit="bp²", required=True),
    ),
    needs=QUOTED,
    headline=("Banks with usable quotes", "count(DISTINCT bank_id)"),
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
    "spreads over the last ten quarters.",
    "distress",
    key=(SECTOR,),
    values=(
        LGD,
        MATURITY,
        RMSE,
        Column("mean_spread_bp", "Mean over the banks of their mean observed spread."),
        Column("banks", "Banks whose quotes were fitted.", "integer", required=True),
        Column("observations", "Their quotes.", "integer", required=True),
        Column(
            "at_bound", "Whether a calibrated parameter is at a bound, pooled or not.", "flag", required=True
        ),
        Column("fixed", "The parameters that the settings fix.", "text"),
    ),
    statuses={
        "at_bound": "The best fit has a parameter at one of its bounds.",
        "fixed": "The settings fix both parameters.",
        "pooled": "The sector has no usable quotes and takes the fit over all banks.",
        "published": "No bank has usable quotes, so these are Zima and Heinrichsen's values.",
    },
    needs=ASSET_VALUES.needs,
    headline=("Median loss given default", "median(lgd)"),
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
    | {"short_history": "Fewer days than the window of an asset volatility."},
    needs=ASSET_VALUES.needs,
    headline=("Median distress cost over assets", "median(distress_cost / asset_value)"),
)

SYSTEMIC_SHORTFALL = Table(
    "systemic_shortfall",
    "What each bank loses on the market's worst days of the last four quarters, and the capital that it "
    "would lack in a crisis.",
    "shortfall",
    key=(BANK,),
    values=(
        Column("mes_pct", "Marginal expected shortfall: the share's mean loss on those days.", required=True),
        Column("leverage", "Liabilities plus market value, over market value."),
        Column("distress_to_equity", "Mean distress cost on those days, over the quarter-end market value."),
        Column("distress_to_assets", "The same over the quarter-end asset value."),
        Column("beta", "The share's market beta.", required=True),
        Column("srisk", "Capital lacking after the market falls 40 %; negative is a surplus.", unit=MONEY),
        Column(
            "delta_covar_pct",
            "ΔCoVaR: the market's extra tail loss when the bank is in its own.",
            required=True,
        ),
        *(
            Column(f"{name}_rank", f"Rank by {label}; 1 is the riskiest.", "integer")
            for name, label in (
                ("mes", "MES"),
                ("distress", "distress cost to equity"),
                ("srisk", "SRISK"),
                ("delta_covar", "ΔCoVaR"),
            )
        ),
        Column("days", "Daily returns in the window.", "integer"),
        Column("worst_days", "Those on the market's worst days.", "integer"),
    ),
    statuses={
        "short_window": "The bank's returns or distress costs cover only part of the window.",
        "no_distress_cost": "The distress ratios are NULL, because `distress_costs` has no value.",
        "no_balance_sheet": "Only the measures from returns have a value.",
        "no_market_value": "Only the measures from returns have a value.",
    },
    failures={"too_few_days": "Fewer than 40 returns, none on a worst day, or a price that never moves."},
    needs=MARKET,
    headline=("Sum of positive SRISK", "sum(srisk) FILTER (srisk > 0)"),
)

SHORTFALL_MODEL = Column("model", "`sample/scaling/subset`, as `returns/equity/vii`.", "text")

SHORTFALL_REGRESSIONS = Table(
    "shortfall_regressions",
    "Did the measures predict? The share return of the six quarters just ended, and a stress test's capital "
    "depletion, regressed on them with Newey–West errors.",
    "shortfall",
    key=(
        SHORTFALL_MODEL,
        Column("term", "`intercept`, a column of `systemic_shortfall`, or `sector_…`.", "text"),
    ),
    values=(
        Column("sample", "`returns`, `above_median`, `year_earlier` or `depletion_` and a scenario.", "text"),
        Column("scaling", "Whether the distress cost is over `equity` or `assets`.", "text"),
        Column("subset", "`i` to `vii`: MES, leverage, distress cost, their pairs, and all three.", "text"),
        *ESTIMATES,
        Column("adjusted_r_squared", "R² adjusted for the number of terms.", required=True),
        Column("aic", "Akaike's criterion, counting the error variance as a parameter."),
    ),
    failures=UNFITTED,
    needs=(*MARKET, ("balance_sheets",)),
    headline=("Adjusted R² with all three", "max(adjusted_r_squared) FILTER (model = 'returns/equity/vii')"),
)

SHORTFALL_RANKINGS = Table(
    "shortfall_rankings",
    "The banks ranked by the loss that each return regression fits them, beside what they lost.",
    "shortfall",
    key=(SHORTFALL_MODEL, BANK),
    values=(
        Column("fitted_loss_pct", "The fitted loss of the share over the six quarters.", required=True),
        Column("realised_loss_pct", "Its loss.", required=True),
        Column("rank", "1 for the largest fitted loss.", "integer", required=True),
    ),
    needs=SHORTFALL_REGRESSIONS.needs,
    headline=("Mean realised loss (%)", "avg(realised_loss_pct) FILTER (model = 'returns/equity/i')"),
)
