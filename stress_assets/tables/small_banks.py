"""An early warning from one filing, and the range of capital that a small bank may lose."""

from stress_assets.tables.declaration import BANK, Column, Table
from stress_assets.tables.loan_classes import NOT_MODELLED
from stress_assets.tables.rates import FILED_ON, STOPPED_FILING

_ITEMS = (("balance_sheets.nonperforming_assets",), ("balance_sheets.construction_loans",))
_FOREIGN = Column(
    "foreign_bank", "Whether the bank is not American. The coefficients were fitted to US banks.", "flag"
)
_RATIOS = {
    "equity": "Book equity less intangible assets",
    "nonperforming": "Nonperforming assets",
    "return": "Net income, annualised,",
    "construction": "Construction loans",
    "brokered": "Brokered deposits",
    "liquid": "Cash and securities",
}

FAILURE_SCORES = Table(
    "failure_scores",
    "How much each bank's latest filing resembles those of the US banks that failed in the last crisis. It "
    "is a score, and no probability. It misses deposit runs.",
    "small_banks",
    key=(BANK,),
    values=(
        FILED_ON,
        *(
            Column(f"{name}_pct", f"{label} over total assets, before its bounds.", required=True)
            for name, label in _RATIOS.items()
        ),
        Column(
            "log_odds",
            "The sum of the failure score's terms, before it is scaled from 0 to 100.",
            required=True,
        ),
        Column("score_pct", "The failure score, from 0 to 100. Higher is worse.", required=True),
        Column(
            "grade", "The failure score's grade: `low`, `raised`, `high` or `severe`.", "text", required=True
        ),
        Column("rank", "The bank's rank by the failure score; 1 is the weakest.", "integer", required=True),
        Column(
            "rank_change",
            "The change over the quarter in the rank by failure score; negative is weaker.",
            "integer",
        ),
        Column(
            "texas_ratio_pct",
            "Nonperforming assets over tangible equity and the allowance; NULL unless those are positive.",
        ),
        Column("counted_as_zero", "The items that the filing lacks, which count as 0.", "text"),
        _FOREIGN,
    ),
    failures={
        "failed": "The bank has failed by the quarter's end.",
        "suspect_data": NOT_MODELLED["suspect_data"],
        "stale_filing": "The bank's last filing is more than 370 days old.",
        **STOPPED_FILING,
        "incomplete_filing": "The filing lacks book equity, nonperforming assets, net income, construction "
        "loans, or cash and securities.",
    },
    needs=_ITEMS,
    from_other_banks=("rank", "rank_change"),
    headline=("Banks graded high or severe", "count(*) FILTER (grade IN ('high', 'severe'))"),
    notable="score_pct DESC",
)
