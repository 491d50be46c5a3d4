"""An early warning from one filing, and the range of capital that a small bank may lose."""

from stress_assets.tables.declaration import BANK, SCENARIO, Column, Table
from stress_assets.tables.loan_classes import NEEDS, NOT_MODELLED
from stress_assets.tables.rates import STOPPED_FILING

_ITEMS = (("balance_sheets.nonperforming_assets",), ("balance_sheets.construction_loans",))
_FOREIGN = Column(
    "foreign_bank", "Whether the bank's country is not the US, whose coefficients these are.", "flag"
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
        Column("filed_on", "The period's end of the filing used.", "date"),
        *(
            Column(f"{name}_pct", f"{label} over total assets, before its bounds.", required=True)
            for name, label in _RATIOS.items()
        ),
        Column("log_odds", "z, the sum of the score's terms.", required=True),
        Column("score_pct", "The score, from 0 to 100.", required=True),
        Column("grade", "`low`, `raised`, `high` or `severe`.", "text", required=True),
        Column("rank", "Its rank by the score; 1 is the weakest.", "integer", required=True),
        Column("rank_change", "That rank less the last quarter's; negative is weaker.", "integer"),
        Column(
            "texas_ratio_pct",
            "Nonperforming assets over tangible equity and the allowance; NULL unless those are positive.",
        ),
        Column("counted_as_zero", "The items that the filing lacks.", "text"),
        _FOREIGN,
    ),
    failures={
        "failed": "The bank has failed by the quarter's end.",
        "suspect_data": NOT_MODELLED["suspect_data"],
        "stale_filing": "The bank's last filing is more than 370 days old.",
        **STOPPED_FILING,
        "incomplete_filing": "The filing lacks equity, nonperforming assets, net income, construction loans, "
        "or "
        "cash "
        "and "
        "securities.",
    },
    needs=_ITEMS,
    from_other_banks=("rank", "rank_change"),
    headline=("Banks graded high or severe", "count(*) FILTER (grade IN ('high', 'severe'))"),
)

DEPLETION_BANDS = Table(
    "depletion_bands",
    "For each bank smaller than the loan-class model's calibration, how far its capital may fall within "
    "nine quarters, in points of its RWA. About eight banks in ten should end between the low and the high "
    "figure. Never add bands up.",
    "small_banks",
    key=(SCENARIO, BANK),
    values=(
        Column(
            "fall_before_dividends_pct",
            "F: the fall on the historical basis, before dividends and bounds.",
            required=True,
        ),
        Column("cre_stress_pct", "C: the scenario's stress on commercial real estate loans.", required=True),
        Column("low_pct", "The 10th percentile of the fall. A negative fall is a rise.", required=True),
        Column("central_pct", "Its median.", required=True),
        Column("high_pct", "Its 90th percentile.", required=True),
        Column("beyond_record", "Whether C exceeds 4.1, the worst that the band was fitted on.", "flag"),
        _FOREIGN,
    ),
    failures=NOT_MODELLED
    | STOPPED_FILING
    | {"incomplete_filing": "The filing lacks nonperforming assets or construction loans."},
    needs=(*_ITEMS, *NEEDS),
    headline=("Median central fall (points)", "median(central_pct)"),
)
