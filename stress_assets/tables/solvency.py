"""How far the market puts each bank from default."""

from stress_assets.tables.declaration import BANK, DATE, FEW_BANKS, MONEY, Column, Table
from stress_assets.tables.panel import ANY_RATE, MARKET, MARKET_AND_BOOKS

MEASURE = Column("measure", "The distance measure.", "text")
MODEL = Column("model", "The structural model.", "text")
ASSET_VALUE = Column("asset_value", "Market value of assets.", unit=MONEY, required=True)
ASSET_VOL = Column("asset_vol", "Yearly volatility of assets, as a decimal.", required=True)

LACKING = {
    "no_market_value": "Neither a market value, nor a price and a share count.",
    "no_balance_sheet": "No filing within 370 days.",
    "no_volatility": "Too few returns for a volatility.",
    "suspect_data": "A check on the bank's series found its data wrong: see `data_findings`.",
    "no_rate": "No risk-free rate within 45 days.",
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
            "log_level", "ln of the assets, or of the loans' collateral, over liabilities.", required=True
        ),
        Column("level_vol", "Yearly volatility of those assets or that collateral.", required=True),
        Column("repricing_error", "Larger relative error in equity and in its volatility.", required=True),
    ),
    failures=UNSOLVED,
    needs=(*MARKET_AND_BOOKS, ANY_RATE),
    headline=("Median Merton asset volatility", "median(asset_vol) FILTER (model = 'merton')"),
)

DISTANCE_MEASURES = Table(
    "distance_measures",
    "Each bank's daily distance to default by each measure. Higher is safer.",
    "solvency",
    key=(DATE, BANK, MEASURE),
    values=(
        Column("distance", "The distance to default.", required=True),
        Column("default_probability", "Risk-neutral, over the horizon; structural measures only."),
    ),
    failures=UNSOLVED,
    needs=MARKET,
    headline=("Median naive distance", "median(distance) FILTER (measure = 'naive')"),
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
        Column("spread", "Portfolio distance minus average distance.", required=True),
        Column("state", "`normal`, `elevated` or `acute`.", "text", required=True),
        Column(
            "volatility_source", "`implied` or `realised`, for all banks and the portfolio alike.", "text"
        ),
        Column("weight_source", "`index_weight` or `market_value`.", "text"),
        Column("banks", "Banks in the portfolio, those whose exchange is closed included.", "integer"),
        Column("usual_spread", "The median spread of the 60 trading days before."),
        Column("sharp_fall", "Whether the spread is a third below that, and at least 0.2.", "flag"),
    ),
    statuses=FEW_BANKS,
    failures={
        name: UNSOLVED[name]
        for name in ("no_rate", "no_balance_sheet", "no_volatility", "invalid_input", "not_converged")
    }
    | {"too_few_banks": "Fewer than two banks have a market value, a volatility and a balance sheet."},
    needs=(*MARKET_AND_BOOKS, ANY_RATE),
    headline=("Mean spread", "avg(spread)"),
)
