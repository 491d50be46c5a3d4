"""How far the market puts each bank from default."""

from stress_assets.tables.declaration import BANK, DATE, FEW_BANKS, MONEY, Column, Table
from stress_assets.tables.panel import ANY_RATE, MARKET, MARKET_AND_BOOKS

MEASURE = Column("measure", "The kind of distance to default.", "text")
MODEL = Column("model", "The structural model, which values equity as an option on the assets.", "text")
ASSET_VALUE = Column("asset_value", "Market value of assets.", unit=MONEY, required=True)
ASSET_VOL = Column("asset_vol", "Yearly volatility of assets, as a decimal.", required=True)

LACKING = {
    "no_market_value": "The bank has neither a market value, nor a price and a share count.",
    "no_balance_sheet": "The bank has no filing within 370 days.",
    "no_volatility": "There are too few daily returns to measure the share's volatility.",
    "suspect_data": "A check on the bank's series found its data wrong. See `data_findings`.",
    "no_rate": "There is no risk-free rate within 45 days.",
}
UNSOLVED = LACKING | {
    "invalid_input": "An input is zero, negative or not finite.",
    "no_solution": "No parameters of the model produce this equity and volatility.",
    "not_converged": "The solver found no solution that reprices the inputs.",
}

ASSET_VALUES = Table(
    "asset_values",
    "The value and volatility of assets at which each structural model reproduces the bank's equity and "
    "its volatility.",
    "solvency",
    key=(DATE, BANK, MODEL),
    values=(
        ASSET_VALUE,
        ASSET_VOL,
        Column(
            "log_level",
            "The logarithm of the assets, or of the loans' collateral, over liabilities.",
            required=True,
        ),
        Column("level_vol", "Yearly volatility of the assets, or of the loans' collateral.", required=True),
        Column(
            "repricing_error",
            "The larger of the model's relative errors in equity and in its volatility.",
            required=True,
        ),
    ),
    failures=UNSOLVED,
    needs=(*MARKET_AND_BOOKS, ANY_RATE),
    headline=("Median Merton asset volatility", "median(asset_vol) FILTER (model = 'merton')"),
    notable="date DESC",
)

DISTANCE_MEASURES = Table(
    "distance_measures",
    "Each bank's daily distance to default, of each kind. Higher is safer.",
    "solvency",
    key=(DATE, BANK, MEASURE),
    values=(
        Column("distance", "The distance to default.", required=True),
        Column(
            "default_probability",
            "The risk-neutral probability of default within the horizon. Only the structural distances have "
            "one.",
        ),
    ),
    failures=UNSOLVED,
    needs=MARKET,
    headline=("Median naive distance", "median(distance) FILTER (measure = 'naive')"),
    notable="date DESC, distance",
)

SYSTEMIC_RISK_INDICATOR = Table(
    "systemic_risk_indicator",
    "The distance to default of the banks as one portfolio, less their average distance. The spread narrows "
    "when their risks move together.",
    "solvency",
    key=(DATE,),
    values=(
        Column("average_distance", "Weighted mean of the banks' one-year Merton distances.", required=True),
        Column("portfolio_distance", "The Merton distance of the portfolio.", required=True),
        Column(
            "spread",
            "The systemic risk indicator: the portfolio's distance less the average distance. Low means "
            "stress.",
            required=True,
        ),
        Column(
            "state",
            "The level of stress that the indicator shows: `normal`, `elevated` or `acute`.",
            "text",
            required=True,
        ),
        Column(
            "volatility_source",
            "Whether volatilities are `implied` by options or `realised`, for all banks and the portfolio "
            "alike.",
            "text",
        ),
        Column("weight_source", "What weights the banks: `index_weight` or `market_value`.", "text"),
        Column("banks", "Banks in the portfolio, those whose exchange is closed included.", "integer"),
        Column("usual_spread", "The median spread of the 60 trading days before."),
        Column(
            "sharp_fall", "Whether the spread is a third, and at least 0.2, below `usual_spread`.", "flag"
        ),
    ),
    statuses=FEW_BANKS,
    failures={
        name: UNSOLVED[name]
        for name in ("no_rate", "no_balance_sheet", "no_volatility", "invalid_input", "not_converged")
    }
    | {"too_few_banks": "Fewer than two banks have a market value, a volatility and a balance sheet."},
    needs=(*MARKET_AND_BOOKS, ANY_RATE),
    headline=("Mean spread", "avg(spread)"),
    notable="date DESC",
)
