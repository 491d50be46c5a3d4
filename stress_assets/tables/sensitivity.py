"""What one thing going wrong at once would do to each bank."""

from stress_assets.tables.declaration import BANK, MONEY, Column, Table
from stress_assets.tables.inputs import BORROWER_NAME
from stress_assets.tables.rates import FILED_ON


def _filed(*names: str) -> tuple[str, ...]:
    return tuple(f"balance_sheets.{name}" for name in names)


_EXCLUDED = {
    "failed": "The bank has failed by the quarter's end.",
    "suspect_data": "A check found the bank's filing wrong. See `data_findings`.",
}
_ITEMS = ("nonperforming_assets", "allowance", "loans", "cash", "deposits", "total_assets", "book_equity")

SENSITIVITY_TESTS = Table(
    "sensitivity_tests",
    "Each bank's loss in each single shock, and the size of shock that would take it to its hurdle. Losses "
    "come straight off capital, without tax or earnings.",
    "sensitivity",
    key=(
        Column(
            "test",
            "The shock: `provisioning`, `bad_loans`, `class:NAME` for each class of loans, "
            "`largest_borrowers`, `depreciation`, `rates` or `combined`.",
            "text",
        ),
        BANK,
    ),
    values=(
        Column("size", "The shock's size: in percent, a number of borrowers, or for `rates` in points."),
        Column("loss", "The loss. A gain is negative.", unit=MONEY, required=True),
        Column("start_pct", "The CET1 ratio as filed or, without RWA, the leverage ratio.", required=True),
        Column("cet1_after_pct", "The CET1 ratio after the loss. NULL for a bank without RWA."),
        Column("leverage_after_pct", "For a bank without RWA: Tier 1 capital after the loss, over assets."),
        Column("hurdle_pct", "The bank's hurdle for that ratio, as in the stress test.", required=True),
        Column(
            "capital_shortfall",
            "The capital that would lift it back to its hurdle.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "breaking_size",
            "The smallest size at which the bank falls to its hurdle: 0 if it starts there, and NULL if no "
            "size up to 100 % or all its borrowers will do. `rates` and `combined` have none.",
        ),
        Column("lacks", "All the inputs that the test lacks or, for `combined`, the parts.", "text"),
        Column("yields_assumed", "For `rates`: whether the study has no yields to start from.", "flag"),
        FILED_ON,
    ),
    statuses={"partial": "The combination lacks the parts in `lacks`, and so understates the loss."},
    failures={
        **_EXCLUDED,
        "no_capital": "The filing has neither `cet1_capital` with `rwa`, nor `tier1_capital` without it.",
        **{f"no_{name}": f"The filing has no `{name}`." for name in _ITEMS},
        "no_securities": "The filing has neither `afs_fair_value` nor `htm_cost`.",
        "no_net_fx_position": "The filing has neither `net_fx_position` nor `unhedged_fx_loans`.",
        "no_loan_books": "The bank has no rows in `loan_books`.",
        "no_large_exposures": "The bank has no rows in `large_exposures`.",
        "incomplete_rows": "One of the bank's classes or borrowers is in `quarantine`.",
        "no_parts": "The filing has the inputs of none of the four parts.",
    },
    needs=(
        _filed("cet1_capital", "tier1_capital"),
        (
            *_filed("loans", "nonperforming_assets", "net_fx_position", "unhedged_fx_loans"),
            "loan_books",
            "large_exposures",
        ),
    ),
    headline=(
        "Banks that a shock takes below the hurdle",
        "count(DISTINCT bank_id) FILTER (capital_shortfall > 0)",
    ),
    notable="coalesce(cet1_after_pct, leverage_after_pct) - hurdle_pct",
)

COMMON_BORROWERS = Table(
    "common_borrowers",
    "What each large borrower's default would cost all the banks that have lent to it.",
    "sensitivity",
    key=(BORROWER_NAME,),
    values=(
        Column("banks", "How many banks have lent to it.", "integer", required=True),
        Column("amount", "What they have lent.", unit=MONEY, required=True),
        Column("loss", "Their loss if it defaults.", unit=MONEY, required=True),
        Column(
            "banks_below_hurdle", "How many of them are then below their hurdle.", "integer", required=True
        ),
        Column("banks_not_judged", "How many of them have no capital on file, or a wrong filing.", "integer"),
    ),
    statuses={
        "incomplete_rows": "A row of `large_exposures` is in `quarantine`, and may be this borrower's."
    },
    needs=(("large_exposures",),),
    headline=("Largest loss on one borrower", "max(loss)"),
    notable="banks_below_hurdle DESC, loss DESC",
)

LIQUIDITY_DAYS = Table(
    "liquidity_days",
    "How many days each bank could pay if a share of its remaining deposits left each day.",
    "sensitivity",
    key=(BANK,),
    values=(
        Column(
            "liquid_assets", "Its cash, and what its securities fetch in a hurry.", unit=MONEY, required=True
        ),
        Column("days", "The days until they are used up."),
        FILED_ON,
    ),
    statuses={
        "covered": "Its liquid assets cover all its deposits.",
        "cash_only": "The filing has no securities, so only its cash counts.",
    },
    failures={
        **_EXCLUDED,
        "no_cash": "The filing has neither `cash` nor `cash_and_securities`.",
        "no_deposits": "The filing has no `deposits`.",
    },
    needs=(_filed("cash", "cash_and_securities"), _filed("deposits")),
    headline=("Fewest days of cash", "min(days)"),
    notable="days",
)
