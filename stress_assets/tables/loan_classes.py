"""Capital paths from one filing and one scenario, by loan class."""

from stress_assets.tables.declaration import BANK, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import LOAN_CLASS, RWA
from stress_assets.tables.rates import ANY_SCENARIO, BASIS, FILED_ON, RATE_EFFECTS, RATES_STATUS

NEEDS = (("loan_books",), ANY_SCENARIO)
SOURCE = Column(
    "coefficient_source",
    "Whether the coefficients are `built_in` or `calibrated` on earlier tests; `settings` if those replace "
    "any.",
    "text",
)
OUTSIDE = Column(
    "outside_calibration",
    "Whether the bank is smaller than any that the loan-class model was calibrated on.",
    "flag",
)
NOT_MODELLED = {
    "no_loans": "The bank has no loans on file for the loan-class model.",
    "incomplete_loans": "Its loan book lost a row to `quarantine`, or holds under 90 % of its loans.",
    "no_capital": "The bank has no CET1 capital or total assets on file at the jump-off.",
    "other_classes": "The bank's loan book has classes that the loan-class model does not know.",
    "no_rwa": "The filing has no RWA, as under the community bank leverage ratio. See `leverage_paths`.",
    "no_revenue": "The filing has no `pre_provision_revenue`, which the loan-class model needs.",
    "stale_filing": "The bank's last filing is more than 370 days before the jump-off.",
    "failed": "The bank has failed by the jump-off.",
    "suspect_data": "A check found the bank's filing wrong. See `data_findings`.",
    "no_driver": "The scenario lacks a series that the model needs.",
    "not_quarterly": "The scenario skips steps, as a yearly one does. The loan-class model needs every "
    "quarter.",
    "too_few_steps": "The scenario has fewer than the nine steps that the loan-class model needs.",
}

LOAN_CLASS_COEFFICIENTS = Table(
    "loan_class_coefficients",
    "The loan-class model's coefficients at this jump-off. Calibrated ones rest on earlier jump-offs alone.",
    "loan_classes",
    key=(
        Column(
            "term",
            "The coefficient: `h` for the squeeze on revenue, `k` for the market loss, or an equation or "
            "class with its term, as `cre_rho` and `cre_m`.",
            "text",
        ),
    ),
    values=(
        Column("estimate", "The coefficient's value.", required=True),
        Column("source", "`built_in`, `calibrated` or `settings`.", "text", required=True),
        Column("results", "How many of the supervisor's results the calibration rests on.", "integer"),
        Column("smallest_assets", "Total assets of the smallest bank in the calibration.", unit=MONEY),
    ),
    needs=NEEDS,
    headline=("Market loss coefficient k", "max(estimate) FILTER (term = 'k')"),
)

LOAN_CLASS_PROJECTIONS = Table(
    "loan_class_projections",
    "Each bank's income and capital in the loan-class model, on both bases. Income and its parts are those "
    "of the step, and NULL at step 0.",
    "loan_classes",
    key=(SCENARIO, BASIS, BANK, STEP),
    values=(
        Column("charge_offs", "Net charge-offs.", unit=MONEY),
        Column("provisions", "Charge-offs, and the change in the allowance.", unit=MONEY),
        Column(
            "pre_provision_revenue", "Revenue before provisions, with the addition from rates.", unit=MONEY
        ),
        *RATE_EFFECTS,
        RATES_STATUS,
        Column("market_loss", "Trading and securities losses.", unit=MONEY),
        Column("tax", "Tax on the income so far, less what earlier steps paid.", unit=MONEY),
        Column("net_income", "Revenue less provisions, market loss and tax.", unit=MONEY),
        Column("dividends", "Dividends paid.", unit=MONEY),
        Column("common_dividends", "Common dividends paid.", unit=MONEY),
        Column(
            "dividends_stopped", "The bank's usual common dividends, where it does not pay them.", unit=MONEY
        ),
        Column("cet1_capital", "CET1 capital.", unit=MONEY, required=True),
        RWA.needed,
        Column("cet1_ratio_pct", "The CET1 ratio.", required=True),
        SOURCE,
        FILED_ON,
        Column(
            "old_filing",
            "Whether the filing is over two quarters old, so that it gives no CET1 path.",
            "flag",
        ),
        Column("counted_as_zero", "The items that the filing lacks, which count as 0.", "text"),
        OUTSIDE,
        Column(
            "foreign_bank",
            "Whether the bank is not American. The coefficients were fitted to US banks.",
            "flag",
        ),
        Column("poor_fit", "Why the model does not describe the bank, if it does not.", "text"),
        Column("start_from_history", "Whether `macro_history` stands in for the scenario's step 0.", "flag"),
        Column(
            "unemployment_added",
            "What the model adds to the scenario's unemployment, where that rises too little for its GDP.",
            unit="percentage points",
        ),
        Column("scenario_lacks", "What the scenario lacks, if the model cannot use it.", "text"),
    ),
    failures=NOT_MODELLED,
    needs=NEEDS,
    headline=("Lowest CET1 ratio (%)", "min(cet1_ratio_pct) FILTER (step <= 9)"),
    notable="cet1_ratio_pct",
)

LOAN_LOSSES = Table(
    "loan_losses",
    "Modelled losses by loan class, over nine quarters.",
    "loan_classes",
    key=(SCENARIO, BASIS, BANK, LOAN_CLASS),
    values=(
        Column("balance", "Loans, less those held for sale.", unit=MONEY, required=True),
        Column("charge_offs", "Net charge-offs.", unit=MONEY, required=True),
        Column("loss_rate_pct", "Charge-offs over the balance."),
    ),
    statuses={"no_balance": "The bank has no such loans, and so no loss rate."},
    needs=NEEDS,
    headline=("Highest loss rate (%)", "max(loss_rate_pct)"),
    notable="charge_offs DESC",
)

DEPLETION_FORECASTS = Table(
    "depletion_forecasts",
    "The loan-class model's record: the fall in the CET1 ratio from the jump-off to its lowest, in points, "
    "beside the supervisor's.",
    "loan_classes",
    key=(SCENARIO, BANK),
    values=(
        Column(
            "modelled_pct",
            "The fall in the CET1 ratio that the model gives on the supervisory basis.",
            required=True,
        ),
        Column("last_disclosed_pct", "The fall in the bank's last earlier test under this scenario."),
        Column(
            "blended_pct",
            "The mean of the modelled fall and the last disclosed one; NULL without an earlier test.",
        ),
        Column("disclosed_pct", "The fall that the supervisor disclosed in this test."),
        SOURCE,
        OUTSIDE,
    ),
    failures={
        "seen_in_calibration": "The built-in coefficients were fitted to this test, so the model's figure "
        "would not be a forecast."
    },
    needs=NEEDS,
    headline=("Mean absolute error (points)", "avg(abs(modelled_pct - disclosed_pct))"),
    notable="blended_pct DESC",
)
