"""How the distance measures compare."""

from stress_assets.tables.declaration import Column, Table
from stress_assets.tables.panel import MARKET
from stress_assets.tables.solvency import ASSET_VALUES, MEASURE, MODEL

OBSERVATIONS = Column(
    "observations", "The number of observations, one for each bank and quarter.", "integer", required=True
)

MEASURE_CORRELATIONS = Table(
    "measure_correlations",
    "Correlations between the kinds of distance to default, over all banks and quarter-ends up to this one.",
    "comparison",
    key=(
        Column("sample", "`all`, or `weak` for a market solvency of at most 3 %.", "text"),
        MEASURE,
        Column("other_measure", "The kind of distance that `measure` is compared with.", "text"),
    ),
    values=(
        Column(
            "correlation",
            "Pearson's correlation of the two distances, where both have a value.",
            required=True,
        ),
        OBSERVATIONS,
    ),
    failures={"too_few_rows": "There are fewer than three observations, or they do not vary."},
    needs=MARKET,
    headline=(
        "Correlation of Merton and naive",
        "max(correlation) FILTER (sample = 'all' AND measure = 'merton' AND other_measure = 'naive')",
    ),
)

MEASURES_BY_RATING = Table(
    "measures_by_rating",
    "The distribution of each kind of distance to default by rating class, over all quarter-ends up to this "
    "one.",
    "comparison",
    key=(MEASURE, Column("rating_class", "`AAA`, `AA`, `A`, `BBB`, `BB`, `B`, `C` or `unrated`.", "text")),
    values=(
        *(
            Column(f"p{each}", f"The {each}th percentile of the distance.", required=True)
            for each in (10, 25, 50, 75, 90)
        ),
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
        Column("solved", "Bank-days that the model solved.", "integer", required=True),
        Column(
            "no_solution",
            "Bank-days whose equity and volatility the model cannot produce.",
            "integer",
            required=True,
        ),
        Column("not_converged", "Bank-days on which the solver gave up.", "integer", required=True),
        Column(
            "solved_pct", "The share of the bank-days with valid inputs that the model solved.", required=True
        ),
    ),
    needs=ASSET_VALUES.needs,
    headline=("Solved by option on options (%)", "max(solved_pct) FILTER (model = 'option_on_options')"),
)
