"""Capital paths for any bank, from one filing and a scenario's GDP."""

from stress_assets.tables.declaration import BANK, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import RWA
from stress_assets.tables.loan_classes import LOAN_CLASS_PROJECTIONS, NOT_MODELLED
from stress_assets.tables.rates import ANY_SCENARIO, BASIS, FILED_ON, RATE_EFFECTS, RATES_STATUS

NEEDS = (
    ANY_SCENARIO,
    ("balance_sheets.cet1_capital",),
    ("balance_sheets.net_income", "balance_sheets.pre_provision_revenue"),
)
NOT_TAKEN = {
    "no_income": (
        "The filing has neither `net_income`, nor `pre_provision_revenue` with provisions or charge-offs."
    ),
    "no_loss_rate": "Only some of the bank's loan classes have loss rates up to the path's last step.",
}
LACKS = Column("lacks", "What the scenario lacks, or the loan classes that lack loss rates.", "text")
OWN_LOSS_RATES = Column("own_loss_rates", "Whether its provisions follow from `loss_rates`.", "flag")

TOP_DOWN_PROJECTIONS = Table(
    "top_down_projections",
    "Each bank's income and capital in the top-down model, on both bases, whichever model leads for it. "
    "Income and its parts are those of the step, and NULL at step 0.",
    "top_down",
    key=(SCENARIO, BASIS, BANK, STEP),
    values=(
        Column(
            "severity",
            "What the economy of this step would eventually cost an average bank.",
            unit="percent of RWA",
            required=True,
        ),
        Column("provisions", "Provisions for credit losses.", unit=MONEY),
        Column(
            "pre_provision_revenue", "Revenue before provisions, with the addition from rates.", unit=MONEY
        ),
        *RATE_EFFECTS,
        RATES_STATUS,
        Column("net_income", "Revenue less provisions and tax, before dividends.", unit=MONEY),
        Column("cet1_capital", "CET1 capital.", unit=MONEY, required=True),
        RWA.needed,
        Column(
            "cet1_ratio_pct",
            "The CET1 ratio. Where capital is negative, it is over the starting RWA.",
            required=True,
        ),
        FILED_ON,
        Column(
            "income_from",
            "What gave its provisions: `provisions`, `net_charge_offs`, or `net_income` alone.",
            "text",
        ),
        Column("follows_gdp", "The series that the scenario lacks, and that follow its GDP.", "text"),
        OWN_LOSS_RATES,
        LACKS,
    ),
    failures={
        name: NOT_MODELLED[name]
        for name in ("no_capital", "no_rwa", "failed", "suspect_data", "no_driver", "incomplete_loans")
    }
    | NOT_TAKEN,
    from_other_banks="all",
    needs=NEEDS,
    headline=("Lowest CET1 ratio (%)", "min(cet1_ratio_pct)"),
    notable="cet1_ratio_pct",
)

_NOT_OF_LEVERAGE = (
    "cet1_capital",
    "rwa",
    "cet1_ratio_pct",
    "coefficient_source",
    "outside_calibration",
    "start_from_history",
)

LEVERAGE_PATHS = Table(
    "leverage_paths",
    "Each model's path for the banks that file no RWA, as Tier 1 capital over total assets. Never average "
    "this ratio with a CET1 ratio.",
    "top_down",
    key=(SCENARIO, Column("source", "The model: `top_down` or `loan_classes`.", "text"), BASIS, BANK, STEP),
    values=(
        Column("leads", "Whether the row is part of the bank's path in `bank_outcomes`.", "flag"),
        Column("leverage_ratio_pct", "Tier 1 capital over total assets.", required=True),
        Column("tier1_capital", "Tier 1 capital.", unit=MONEY, required=True),
        Column("total_assets", "Total assets, which stay as filed.", unit=MONEY, required=True),
        Column("below_hurdle", "Whether the ratio is below `leverage_hurdle_pct`.", "flag", required=True),
        Column(
            "capital_shortfall",
            "The capital that would lift the leverage ratio to its hurdle.",
            unit=MONEY,
            required=True,
        ),
        *(column for column in LOAN_CLASS_PROJECTIONS.values if column.name not in _NOT_OF_LEVERAGE),
    ),
    failures={name: cause for name, cause in NOT_MODELLED.items() if name not in ("no_capital", "no_rwa")}
    | NOT_TAKEN
    | {"no_tier1": "The filing has neither RWA nor `tier1_capital`."},
    from_other_banks="all",
    needs=(ANY_SCENARIO, ("balance_sheets.tier1_capital",)),
    headline=("Lowest leverage ratio (%)", "min(leverage_ratio_pct) FILTER (leads)"),
    empty_is_good=True,
    notable="leads DESC, leverage_ratio_pct",
)
