"""How the distance measures compare."""

from stress_assets.tables.declaration import Column, Table
from stress_assets.tables.panel import MARKET
from stress_assets.tables.solvency import ASSET_VALUES, MEASURE, MODEL

OBSERVATIONS = Column("observations", "Bank-quarters.", "integer", required=True)

MEASURE_CORRELATIONS = Table(
    "measure_correlations",
    "Correlations between the measures, over all banks and quarter-ends up to this one.",
    "comparison",
    key=(
        Column("sample", "`all`, or `weak` for a market solvency of at most 3 %.", "text"),
        MEASURE,
        Column("other_measure", "The measure that it is compared with.", "text"),
    ),
    values=(Column("correlation", "Pearson's, where both have a value.", required=True), OBSERVATIONS),
    failures={"too_few_rows": "Fewer than three bank-quarters, or no variation among them."},
    needs=MARKET,
    headline=(
        "Correlation of Merton and naive",
        "max(correlation) FILTER (sample = 'all' AND measure = 'merton' AND other_measure = 'naive')",
    ),
)

MEASURES_BY_RATING = Table(
    "measures_by_rating",
    "The distribution of each measure by rating class, over all quarter-ends up to this one.",
    "comparison",
    key=(MEASURE, Column("rating_class", "`AAA`, `AA`, `A`, `BBB`, `BB`, `B`, `C` or `unrated`.", "text")),
    values=(
        *(Column(f"p{each}", f"The {each}th percentile.", required=True) for each in (10, 25, 50, 75, 90)),
        Column("mean", "The mean distance.", required=True),
        OBSERVATIONS,
    ),
    needs=(*MARKET, ("balance_sheets.rating",)),
    headline=(
        "Median naive distance of class A",
        "max(p50) FILTER (measure = 'naive' AND rating_class = 'A')",
    ),
)

SOLVED_SHARES = Table(
    "solved_shares",
    "How many of the quarter's bank-days with valid inputs each structural model solved.",
    "comparison",
    key=(MODEL,),
    values=(
        Column("attempted", "Bank-days with valid inputs.", "integer", required=True),
        Column("solved", "Those solved.", "integer", required=True),
        Column("no_solution", "Those that no parameters can produce.", "integer", required=True),
        Column("not_converged", "Those on which the solver gave up.", "integer", required=True),
        Column("solved_pct", "Solved over attempted.", required=True),
    ),
    needs=ASSET_VALUES.needs,
    headline=("Solved by option on options (%)", "max(solved_pct) FILTER (model = 'option_on_options')"),
)
