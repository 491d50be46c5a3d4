"""What a bank's assets are worth at market yields, and what capital survives a run on its deposits."""

from stress_assets.tables.declaration import BANK, MONEY, Column, Table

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
    "missing_items": "The bank has no filing within 370 days, or that lacks one of `tier1_capital`, `cash`, "
    "`afs_cost`, "
    "`afs_fair_value`, `htm_cost`, `loans` and `deposits`.",
    "no_buckets": "The bank holds securities or loans, and `repricing` has none of them on the filing's day.",
    "no_curve": "The three yields do not cover the years before the filing, from their first month to their "
    "last "
    "ten days.",
    "suspect_data": "A finding withholds the bank's books.",
    "incomplete_buckets": "One of the filing's buckets is in `quarantine`.",
}
_NEEDS = (("repricing",),)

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
        Column("htm_loss", "The same on held-to-maturity securities.", unit=MONEY, required=True),
        Column("loan_loss", "The same on loans.", unit=MONEY, required=True),
        Column("total_loss", "The sum of the three.", unit=MONEY, required=True),
        Column(
            "marked_assets",
            "Total assets less the losses that the books do not show.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "marked_capital",
            "Tier 1 capital less the losses that it does not hold.",
            unit=MONEY,
            required=True,
        ),
        Column("marked_capital_pct", "That capital over total assets.", required=True),
        Column("filed_on", "The period's end of the filing used.", "date"),
        Column("htm_value_modelled", "Whether the buckets stand in for a missing `htm_fair_value`.", "flag"),
        Column("opt_out_assumed", "Whether a missing `aoci_opt_out` counts as 1.", "flag"),
    ),
    failures=_NOT_MARKED,
    needs=_NEEDS,
    headline=("All banks' loss at market yields", "sum(total_loss) FILTER (shock = 'none')"),
)

DEPOSIT_RUNS = Table(
    "deposit_runs",
    "What is left of each bank's capital when depositors leave and it sells assets to pay them, under each "
    "shock. It enters no CET1 path.",
    "rates",
    key=(SHOCK, BANK),
    values=(
        Column("runnable", "Uninsured domestic deposits, and all foreign ones.", unit=MONEY, required=True),
        Column("outflow", "The part of them that leaves.", unit=MONEY, required=True),
        Column("realised_loss", "The loss on the assets that are sold.", unit=MONEY, required=True),
        Column(
            "capital_after_pct",
            "Tier 1 capital after that loss, over the assets before the run.",
            required=True,
        ),
        Column(
            "insured_coverage_pct",
            "How far the marked assets that are left exceed the insured deposits. Never rank by it: few "
            "insured deposits inflate it.",
        ),
        Column("full_run_capital_pct", "The capital ratio when all runnable deposits leave.", required=True),
        Column(
            "breaking_run_pct",
            "The smallest run, as a share of them, that takes that ratio to `failure_pct`. NULL if none "
            "does.",
        ),
        Column("breaks", "Whether some run does.", "flag", required=True),
        Column(
            "uninsured_source", "`reported`, or `estimated` from the accounts' sizes.", "text", required=True
        ),
        Column(
            "run_rank",
            "Its rank by `capital_after_pct` within the shock; 1 is the weakest.",
            "integer",
            required=True,
        ),
    ),
    failures=_NOT_MARKED
    | {
        "no_uninsured_deposits": "The filing has neither `uninsured_deposits` nor `uninsured_estimate`.",
        "nothing_to_run": "The bank has no uninsured or foreign deposits.",
    },
    needs=_NEEDS,
    from_other_banks=("run_rank",),
    headline=("Banks that a run can break", "count(*) FILTER (shock = 'none' AND breaks)"),
)
