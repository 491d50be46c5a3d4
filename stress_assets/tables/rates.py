"""What a bank's assets are worth at market yields, and what capital survives a run on its deposits."""

from stress_assets.tables.declaration import BANK, MONEY, SCENARIO, STEP, Column, Table

SHOCK = Column(
    "shock",
    "The instant change in yields: `none`; Basel's `parallel_up`, `parallel_down`, `short_up`, "
    "`short_down`, `steepener` and `flattener`; or your own, `custom`.",
    "text",
)
STOPPED_FILING = {
    "stopped_filing": "The bank's last filing is older than the median bank's. It has usually been bought."
}
_NOT_MARKED = {
    "failed": "The bank has failed by the quarter's end.",
    **STOPPED_FILING,
    "missing_items": "The bank has no filing within 370 days, or its filing lacks one of `tier1_capital`, "
    "`cash`, `afs_cost`, `afs_fair_value`, `htm_cost`, `loans` and `deposits`.",
    "no_buckets": "The bank holds securities or loans, and `repricing` has none of them on the filing's day.",
    "no_curve": "The three-month, five-year and ten-year yields do not cover the years before the filing, "
    "from their first month to their last ten days.",
    "suspect_data": "A check found the bank's filing wrong. See `data_findings`.",
    "incomplete_buckets": "One of the filing's repricing buckets is in `quarantine`.",
}
_NEEDS = (("repricing",),)
NO_RUN = {
    "no_uninsured_deposits": "The filing has neither `uninsured_deposits` nor `uninsured_estimate`.",
    "nothing_to_run": "The bank has no uninsured or foreign deposits.",
}
FILED_ON = Column("filed_on", "The day that the filing used refers to.", "date")
ANY_SCENARIO = ("scenarios", "country_scenarios")
BASIS = Column(
    "basis",
    "The model's basis: `supervisory` imitates a supervisor's test, and `historical` follows "
    "what banks really lost.",
    "text",
)

RATE_MARKS = Table(
    "rate_marks",
    "What each bank's securities and loans have lost at market yields, and would lose under each shock. "
    "Gains are negative. Nothing is taxed or hedged.",
    "rates",
    key=(SHOCK, BANK),
    values=(
        Column(
            "afs_loss",
            "The loss on available-for-sale securities, against their cost.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "htm_loss",
            "The loss on held-to-maturity securities, against their cost.",
            unit=MONEY,
            required=True,
        ),
        Column("loan_loss", "The loss on loans, against their book value.", unit=MONEY, required=True),
        Column("total_loss", "The loss on all securities and loans.", unit=MONEY, required=True),
        Column(
            "marked_assets",
            "Total assets less the losses that the books do not show.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "marked_capital",
            "Tier 1 capital at market yields: less the losses that are not yet booked in it.",
            unit=MONEY,
            required=True,
        ),
        Column("marked_capital_pct", "Tier 1 capital at market yields, over total assets.", required=True),
        FILED_ON,
        Column("htm_value_modelled", "Whether the buckets stand in for a missing `htm_fair_value`.", "flag"),
        Column("opt_out_assumed", "Whether `aoci_opt_out` is missing, and follows from the country.", "flag"),
    ),
    failures=_NOT_MARKED,
    needs=_NEEDS,
    headline=("All banks' loss at market yields", "sum(total_loss) FILTER (shock = 'none')"),
    notable="marked_capital_pct",
)

DEPOSIT_RUNS = Table(
    "deposit_runs",
    "What is left of each bank's capital when depositors leave and it sells assets to pay them, under each "
    "shock. It enters no CET1 path.",
    "rates",
    key=(SHOCK, BANK),
    values=(
        Column("runnable", "Uninsured domestic deposits, and all foreign ones.", unit=MONEY, required=True),
        Column("outflow", "The deposits that leave in the run.", unit=MONEY, required=True),
        Column("realised_loss", "The loss on the assets that are sold.", unit=MONEY, required=True),
        Column(
            "capital_after_pct",
            "Tier 1 capital after the run, over the assets before it.",
            required=True,
        ),
        Column(
            "insured_coverage_pct",
            "How far the assets that the run leaves, at market yields, exceed the insured deposits. Never "
            "rank by it: few insured deposits inflate it.",
        ),
        Column(
            "full_run_capital_pct",
            "Tier 1 capital over assets if all uninsured and foreign deposits leave.",
            required=True,
        ),
        Column(
            "breaking_run_pct",
            "The smallest share of the uninsured and foreign deposits whose leaving takes Tier 1 capital "
            "over assets down to `failure_pct`. NULL if none does.",
        ),
        Column("breaks", "Whether a large enough run would break the bank.", "flag", required=True),
        Column(
            "uninsured_source",
            "Whether the uninsured deposits are `reported`, or `estimated` from the accounts' sizes.",
            "text",
            required=True,
        ),
        Column(
            "run_rank",
            "The bank's rank by its capital after the run, under this shock; 1 is the weakest.",
            "integer",
            required=True,
        ),
    ),
    failures=_NOT_MARKED | NO_RUN,
    needs=_NEEDS,
    from_other_banks=("run_rank",),
    headline=("Banks that a run can break", "count(*) FILTER (shock = 'none' AND breaks)"),
    notable="capital_after_pct",
)

RATES_LEFT_OUT = {
    "no_rates": "The scenario lacks the three-month or the ten-year rate at some step.",
    "missing_items": "The filing lacks cash, loans, securities or deposits.",
}
RATES_STATUS = Column(
    "rates_status",
    "`ok` if a modelled path counts the scenario's interest rates. They are left out with `no_rates` and "
    "`missing_items`, as in `rate_paths`.",
    "text",
)
RATE_EFFECTS = (
    Column("interest_addition", "What the scenario's interest rates add to the step's revenue.", unit=MONEY),
    Column(
        "capital_effect",
        "The change in CET1 capital since the jump-off from the value of securities for sale, outside net "
        "income. It is 0 for a bank that has opted out.",
        unit=MONEY,
    ),
)
POSITIONS = tuple((f"balance_sheets.{name}",) for name in ("cash", "loans", "deposits"))

RATE_PATHS = Table(
    "rate_paths",
    "What each scenario's interest rates add to a bank's income, and what its assets have lost at each step. "
    "Gains are negative. Both models of capital paths take the addition and the effect on capital.",
    "rates",
    key=(SCENARIO, BASIS, BANK, STEP),
    values=(
        RATE_EFFECTS[0],
        *RATE_MARKS.values[:3],
        RATE_EFFECTS[1].needed,
        FILED_ON,
        Column("has_buckets", "Whether its own buckets of loans or securities count.", "flag"),
    ),
    failures=RATES_LEFT_OUT,
    needs=(ANY_SCENARIO, *POSITIONS),
    headline=("Largest loss on securities", "max(afs_loss + htm_loss)"),
    notable="afs_loss + htm_loss DESC",
)
