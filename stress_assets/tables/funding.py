"""How funding costs respond to solvency."""

from stress_assets.tables.declaration import BANK, FEW_BANKS, Column, Table
from stress_assets.tables.panel import DEPOSIT_SHARE, MARKET
from stress_assets.tables.solvency import MEASURE

ESTIMATES = (
    Column("estimate", "The coefficient.", required=True),
    Column("std_error", "The coefficient's standard error.", required=True),
    Column("p_value", "Two-sided p-value."),
    Column("lower_95", "Lower end of the coefficient's 95 % confidence interval."),
    Column("upper_95", "Upper end of the coefficient's 95 % confidence interval."),
    Column("r_squared", "Share of the variance explained.", required=True),
    Column("observations", "Rows in the regression.", "integer"),
)
UNFITTED = {
    "too_few_rows": "The regression has too few rows. It needs two more than it has coefficients.",
    "no_variation": "A variable is constant, or follows from the others.",
}

FUNDING_OBSERVATIONS = Table(
    "funding_observations",
    "Each bank on its last trading day of the quarter: its distances beside what it pays for funding.",
    "funding",
    key=(BANK, MEASURE),
    values=(
        Column("date", "The bank's last trading day of the quarter.", "date", required=True),
        Column("country", "The bank's country.", "text"),
        Column("rating", "The bank's rating.", "text"),
        Column("distance", "The distance to default on the bank's last trading day of the quarter."),
        Column("cds_bp", "The five-year CDS spread."),
        Column("funding_cost_pct", "400 × the quarter's interest expense over liabilities."),
        Column("funding_spread_pct", "The funding cost less the three-month rate."),
        DEPOSIT_SHARE,
        Column("distance_status", "The distance's status in `distance_measures`.", "text"),
    ),
    needs=MARKET,
    headline=("Median funding cost (%)", "median(funding_cost_pct)"),
    notable="distance",
)

FUNDING_REGRESSIONS = Table(
    "funding_regressions",
    "CDS spreads and funding costs regressed on distance, over all quarter-ends up to this one, with errors "
    "clustered by bank.",
    "funding",
    key=(
        Column("dependent", "What is explained: `cds`, `funding_cost` or `funding_spread`.", "text"),
        MEASURE,
        Column(
            "form",
            "Whether the dependent variable, and then the distance, enters as a level (`lin`) or a "
            "logarithm (`log`).",
            "text",
        ),
        Column(
            "fixed_effects",
            "`none`, `country`, `bank` or `bank_quarter`. With the last two there is no intercept, and R² is "
            "within them.",
            "text",
        ),
        Column("deposit_interaction", "Whether distance × deposit share is a regressor.", "flag"),
        Column("term", "`distance` (the slope), `distance_x_deposit_share` or `intercept`.", "text"),
    ),
    values=(
        *ESTIMATES,
        Column("banks", "Banks in the regression.", "integer"),
        Column("quarters", "Quarters in the regression, if it has bank effects.", "integer"),
        Column("left_out", "Rows left out for a value of zero or less under a logarithm.", "integer"),
    ),
    failures=UNFITTED | {"too_few_banks": "Clustered errors need two banks."},
    needs=(*MARKET, ("cds_spreads", "balance_sheets.interest_expense")),
    headline=(
        "Slope of log CDS on log naive distance",
        "max(estimate) FILTER (dependent = 'cds' AND measure = 'naive' AND fixed_effects = 'none' "
        "AND term = 'distance')",
    ),
)

SPREAD_REGRESSIONS = Table(
    "spread_regressions",
    "The wholesale funding spread regressed on the system's CET1 ratio, its square and nominal GDP growth, "
    "over all quarters up to this one, with Newey–West errors.",
    "funding",
    key=(
        Column("dependent", "`funding_spread` in the market, or the banks' own `wholesale_cost`.", "text"),
        Column("term", "`intercept`, `cet1`, `cet1_squared` or `gdp_growth`.", "text"),
    ),
    values=(
        *ESTIMATES,
        Column("turning_point_pct", "The CET1 ratio at which the fitted parabola turns."),
        Column("lowest_cet1_pct", "The lowest mean CET1 ratio that the regression was fitted on."),
        Column("highest_cet1_pct", "The highest mean CET1 ratio that the regression was fitted on."),
    ),
    statuses=FEW_BANKS,
    failures=UNFITTED,
    needs=(
        ("market_indicators.funding_spread_pct", "balance_sheets.wholesale_interest_expense"),
        ("macro_history.nominal_gdp_growth_pct",),
        ("macro_history.average_cet1_ratio_pct", "balance_sheets.cet1_capital"),
    ),
    headline=(
        "Slope on GDP growth",
        "max(estimate) FILTER (dependent = 'funding_spread' AND term = 'gdp_growth')",
    ),
)
