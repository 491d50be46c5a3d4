"""The input tables."""

from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.tables.declaration import (
    BANK,
    DATE,
    JUMP_OFF,
    MONEY,
    QUARTER,
    SCENARIO,
    STEP,
    Column,
    Table,
)

BANKS = Table(
    "banks",
    "The banks of the study. Every other input refers to them by `bank_id`.",
    "inputs",
    key=(Column("bank_id", "Any short text that identifies the bank.", "text"),),
    values=(
        Column("name", "The name shown in reports.", "text"),
        Column("country", "The country, for country effects.", "text"),
        Column("state", "The state or region of its head office.", "text"),
        Column("city", "The city of its head office, which tells namesakes apart.", "text"),
        Column("sector", "`depository`, `broker_dealer`, `insurance`, `other` or your own label.", "text"),
        Column("group", "Your own label, such as `regional`. Reports can be filtered by it.", "text"),
        Column("ticker", "Share ticker, for matching imports.", "text"),
        Column("rssd", "The Federal Reserve's RSSD id, for matching imports.", "text"),
        Column("lei", "Legal Entity Identifier, for matching imports.", "text"),
        Column("cert", "The FDIC's certificate number, for matching imports.", "text"),
        Column("permno", "CRSP's PERMNO, for matching imports.", "text"),
        Column("failed_on", "The day that it failed. From then on it is shown as failed.", "date"),
    ),
    quarterly=False,
)

SHARES = Column("shares_outstanding", "Shares, scaled so that price × shares is in the study's money unit.")
RWA = Column("rwa", "Risk-weighted assets.", unit=MONEY)

MARKET_DATA = Table(
    "market_data",
    "Daily market values and prices of the banks' shares.",
    "inputs",
    key=(DATE, BANK),
    values=(
        Column("market_cap", "Market value of equity. Without it: price × shares outstanding.", unit=MONEY),
        Column("price", "Share price.", unit="currency"),
        SHARES,
        Column("total_return", "The day's return with dividends, as a decimal (0.01 for 1 %)."),
        Column(
            "split_ratio",
            "On the first day after a split, new shares per old one, for prices as they were traded. Leave "
            "it out if prices and share counts are both restated.",
        ),
        Column("implied_vol_pct", "Option-implied yearly volatility of the share."),
        Column("dividend_yield_pct", "Yearly dividend over the share price."),
        Column("index_weight", "The bank's weight in the bank index, on any scale."),
    ),
    notable="date DESC",
)

CDS_SPREADS = Table(
    "cds_spreads",
    "Daily quotes of credit default swaps on the banks.",
    "inputs",
    key=(DATE, BANK, Column("tenor_years", "The contract's tenor; 5 if not given.", unit="years", default=5)),
    values=(Column("spread_bp", "The yearly premium.", required=True),),
    notable="date DESC, spread_bp DESC",
)

BALANCE_ITEMS = (
    Column("total_assets", "Total assets.", unit=MONEY, required=True),
    Column("book_equity", "Book value of equity.", unit=MONEY, required=True),
    Column("short_term_debt", "Debt due within a year.", unit=MONEY),
    Column("long_term_debt", "Debt due after a year.", unit=MONEY),
    Column("deposits", "Customer deposits.", unit=MONEY),
    Column("short_term_wholesale_funding", "Short-term wholesale funding.", unit=MONEY),
    Column("cet1_capital", "Common equity tier 1 capital.", unit=MONEY),
    RWA,
    SHARES,
    Column("uninsured_deposits", "Deposits above the insured limit.", unit=MONEY),
    Column("htm_cost", "Held-to-maturity securities at amortised cost.", unit=MONEY),
    Column("htm_fair_value", "Held-to-maturity securities at fair value.", unit=MONEY),
    Column("rating", "Long-term credit rating, on S&P's or Moody's scale.", "text"),
)
INCOME_ITEMS = (
    Column("interest_expense", "The quarter's interest expense.", unit=MONEY),
    Column(
        "wholesale_interest_expense", "The quarter's interest on short-term wholesale funding.", unit=MONEY
    ),
    Column("net_income", "The quarter's net income.", unit=MONEY),
)

PERIOD_END = Column("period_end", "The day that the filing refers to.", "date")
_TYPICAL = "in a typical quarter, such as the year so far over its quarters"
LOAN_CLASS_ITEMS = (
    Column("loans_held_for_sale", "Loans held for sale.", unit=MONEY),
    Column("allowance", "The allowance for loan losses.", unit=MONEY),
    Column("trading_assets", "Trading assets.", unit=MONEY),
    Column(
        "pre_provision_revenue", f"Revenue less expenses, before provisions and tax, {_TYPICAL}.", unit=MONEY
    ),
    Column("provisions", f"Provisions for credit losses, {_TYPICAL}.", unit=MONEY),
    Column(
        "internal_models", "1 if the bank's risk weights come from its own models, else 0. Empty means 0."
    ),
    Column("common_dividends", "Common dividends in a typical quarter.", unit=MONEY),
    Column("preferred_dividends", "Preferred dividends in a typical quarter.", unit=MONEY),
)
RATE_RISK_ITEMS = (
    Column("tier1_capital", "Tier 1 capital.", unit=MONEY),
    Column("cash", "Cash, balances with banks, federal funds sold and reverse repos.", unit=MONEY),
    Column("afs_cost", "Available-for-sale securities at amortised cost.", unit=MONEY),
    Column("afs_fair_value", "Available-for-sale securities at fair value.", unit=MONEY),
    Column("loans", "Loans and leases before the allowance, with those held for sale.", unit=MONEY),
    Column("foreign_deposits", "The part of deposits in foreign offices. Empty means 0.", unit=MONEY),
    Column("uninsured_estimate", "Uninsured deposits as estimated from the accounts' sizes.", unit=MONEY),
    Column(
        "aoci_opt_out",
        "1 if unrealised gains and losses stay out of capital, else 0. Empty means 1, or 0 for a bank whose "
        "`country` is given and is not the US.",
    ),
)
SMALL_BANK_ITEMS = (
    Column("intangible_assets", "Goodwill and other intangible assets.", unit=MONEY),
    Column(
        "nonperforming_assets", "Loans not accruing or 90 days past due, and foreclosed property.", unit=MONEY
    ),
    Column("construction_loans", "Loans for construction and land development.", unit=MONEY),
    Column("brokered_deposits", "Deposits placed by brokers.", unit=MONEY),
    Column("cash_and_securities", "Cash, balances with banks and securities not for trading.", unit=MONEY),
)

BALANCE_SHEETS = Table(
    "balance_sheets",
    "The banks' filings: balances at a period's end and the quarter's income.",
    "inputs",
    key=(PERIOD_END, BANK),
    values=(
        *BALANCE_ITEMS,
        *INCOME_ITEMS,
        Column("interest_expense_ytd", "Interest expense since January. Only `import` reads it.", unit=MONEY),
        Column("net_income_ytd", "Net income since January.", unit=MONEY),
        *LOAN_CLASS_ITEMS,
        *RATE_RISK_ITEMS,
        *SMALL_BANK_ITEMS,
        Column(
            "net_fx_position",
            "Assets less liabilities in foreign currencies, with hedges. Negative if the bank owes more.",
            unit=MONEY,
        ),
        Column("unhedged_fx_loans", "Loans in foreign currencies to borrowers who earn none.", unit=MONEY),
        Column(
            "ytd_since",
            "The day of an acquisition from which the `_ytd` figures are counted, in place of January.",
            "date",
        ),
    ),
    notable="total_assets DESC",
)

LOAN_CLASS = Column(
    "loan_class",
    f"One of {', '.join(f'`{name}`' for name in CLASSES)}, which the loan-class model knows, or a name of "
    "your own.",
    "text",
)

LOAN_BOOKS = Table(
    "loan_books",
    "The banks' loans by class. A class without a row has no loans.",
    "inputs",
    key=(PERIOD_END, BANK, LOAN_CLASS),
    values=(
        Column("loans", "Loans outstanding, with those held for sale.", unit=MONEY, required=True),
        Column("net_charge_offs", f"Charge-offs less recoveries {_TYPICAL}.", unit=MONEY),
    ),
)

BORROWER_NAME = Column("borrower", "The borrower or group. Names that differ only in case are one.", "text")

LARGE_EXPOSURES = Table(
    "large_exposures",
    "What the banks have lent to their largest borrowers.",
    "inputs",
    key=(PERIOD_END, BANK, BORROWER_NAME),
    values=(
        Column("amount", "What the bank has lent to the borrower.", unit=MONEY, required=True),
        Column("collateral", "The value of what the borrower has pledged. Empty means 0.", unit=MONEY),
    ),
)

_SIX_BUCKETS = ("0_3m", "3_12m", "1_3y", "3_5y", "5_15y", "over_15y")
REPRICING_BUCKETS = {
    "securities": _SIX_BUCKETS,
    "pass_throughs": _SIX_BUCKETS,
    "other_mbs": ("0_3y", "over_3y"),
    "mortgages": _SIX_BUCKETS,
    "other_loans": _SIX_BUCKETS,
}
"""The buckets of each position of assets, from the shortest."""

REPRICING = Table(
    "repricing",
    "The banks' assets and liabilities by the time until they mature or their rate is reset. A bucket "
    "without a row is empty.",
    "inputs",
    key=(
        PERIOD_END,
        BANK,
        Column(
            "position",
            "Securities are `pass_throughs` of home mortgages, `other_mbs` or other `securities`. Loans "
            "are first-lien home `mortgages` or `other_loans`. Liabilities are `deposits` or "
            "`other_liabilities`.",
            "text",
        ),
        Column(
            "bucket",
            "`0_3m`, `3_12m`, `1_3y`, `3_5y`, `5_15y` or `over_15y`. For `other_mbs`, the expected life: "
            "`0_3y` or `over_3y`.",
            "text",
        ),
    ),
    values=(Column("amount", "The book value.", unit=MONEY, required=True),),
)

RATES = (
    Column("rate_3m_pct", "Three-month risk-free rate."),
    Column("rate_5y_pct", "Five-year risk-free rate."),
    Column("rate_10y_pct", "Ten-year risk-free rate."),
    Column("bond_yield_pct", "Yield on corporate bonds."),
)
MARKET_INDEX = Column("market_index", "Level of the broad share index.")
INDEX_VOL = Column("bank_index_implied_vol_pct", "Option-implied yearly volatility of the bank index.")

MARKET_INDICATORS = Table(
    "market_indicators",
    "Interest rates and market-wide series, at any frequency from daily to monthly.",
    "inputs",
    key=(DATE,),
    values=(
        *RATES,
        Column(
            "funding_spread_pct", "Wholesale funding rate over the risk-free rate, such as the TED spread."
        ),
        MARKET_INDEX,
        INDEX_VOL,
    ),
    notable="date DESC",
)

EXCHANGE_RATES = Table(
    "exchange_rates",
    "The rates at which `import` converts money into the study's currency. Nothing is converted after the "
    "import.",
    "inputs",
    key=(DATE, Column("currency", "The other currency's three capitals, such as SEK.", "text")),
    values=(Column("units_per_unit", "Units of the other currency per unit of the study's.", required=True),),
)

_MACRO = (
    Column("real_gdp_growth_pct", "Real GDP growth over the quarter, annualised."),
    Column("nominal_gdp_growth_pct", "Nominal GDP growth over the quarter, annualised."),
    Column("unemployment_pct", "Unemployment rate."),
    Column("house_price_index", "Level of house prices."),
    Column("average_cet1_ratio_pct", "Geometric mean CET1 ratio of the banking system."),
    *RATES,
    MARKET_INDEX,
    Column("cre_price_index", "Level of commercial real estate prices."),
)

MACRO_HISTORY = Table("macro_history", "The economy, by quarter.", "inputs", key=(QUARTER,), values=_MACRO)

SCENARIOS = Table(
    "scenarios",
    "The economy in each scenario, from step 0 at the jump-off.",
    "inputs",
    key=(JUMP_OFF, SCENARIO, STEP),
    values=(
        *_MACRO,
        Column(
            "rolled_from", "The earlier jump-off whose moves these are, if `roll_forward` added them.", "text"
        ),
    ),
)

STRESS_DISCLOSURES = Table(
    "stress_disclosures",
    "Published stress-test results that give only the start, the minimum and the end.",
    "inputs",
    key=(JUMP_OFF, SCENARIO, BANK),
    values=(
        Column("cet1_start_pct", "CET1 ratio at the jump-off.", required=True),
        Column("cet1_min_pct", "Lowest projected CET1 ratio.", required=True),
        Column("cet1_end_pct", "CET1 ratio after nine quarters."),
        RWA.needed,
        Column("loss_rate_pct", "Loan losses over nine quarters, as a share of loans."),
        *(
            Column(
                f"loss_rate_{name}_pct", f"Losses on `{name}` loans over nine quarters, as a share of them."
            )
            for name in CLASSES
        ),
        Column("pre_provision_revenue", "Revenue before provisions, over nine quarters.", unit=MONEY),
        Column("market_losses", "Trading, securities and other losses over nine quarters.", unit=MONEY),
    ),
)

COUNTRY_SCENARIOS = Table(
    "country_scenarios",
    "A scenario's economy in one country. That country's banks take these rows in place of those in "
    "`scenarios`.",
    "inputs",
    key=(JUMP_OFF, SCENARIO, Column("country", "The country, as in `banks`.", "text"), STEP),
    values=SCENARIOS.values,
)

LOSS_RATES = Table(
    "loss_rates",
    "Your own yearly loss rates by loan class. Each holds for the steps since the one before it.",
    "inputs",
    key=(
        JUMP_OFF,
        SCENARIO,
        LOAN_CLASS,
        STEP,
        Column(
            "bank_id",
            "The bank, as in `banks`. Empty means every bank without rows of its own for the class.",
            "text",
            default="",
        ),
    ),
    values=(
        Column("loss_rate_pct", "The yearly loss on the class's loans."),
        Column("pd_pct", "In its place: the yearly probability of default."),
        Column("lgd_pct", "With that: the loss given default."),
    ),
)

STRESS_PROJECTIONS = Table(
    "stress_projections",
    "Projected capital paths, at quarterly or longer steps from step 0.",
    "inputs",
    key=(JUMP_OFF, SCENARIO, BANK, STEP),
    values=(
        Column("cet1_ratio_pct", "CET1 ratio.", required=True),
        RWA.needed,
        Column("net_income", "Net income since the previous step given.", unit=MONEY),
    ),
)

ASSET_CLASS = Column("asset_class", "The class, as in `asset_classes` or among the built-in US ones.", "text")
LENDER = Column("lender_id", "The bank that holds the claim.", "text")
BORROWER = Column("borrower_id", "The bank that owes the claim.", "text")

ASSET_CLASSES = Table(
    "asset_classes",
    "How sales move each class's price. With a volume and a volatility, a class is traded.",
    "inputs",
    key=(Column("asset_class", "Any short text.", "text"),),
    values=(
        Column(
            "market_depth",
            "The sales that would take the price to 0, if it fell in proportion to them.",
            unit=MONEY,
        ),
        Column("daily_volume", "The amount of the class that is traded in a day.", unit=MONEY),
        Column("daily_volatility_pct", "The price's daily standard deviation."),
    ),
    quarterly=False,
)

ASSET_HOLDINGS = Table(
    "asset_holdings",
    "The banks' assets by class. Claims on other banks must not be a traded class, or they lose twice.",
    "inputs",
    key=(PERIOD_END, BANK, ASSET_CLASS),
    values=(
        Column("amount", "What the bank holds.", unit=MONEY, required=True),
        Column(
            "fair_value_amount",
            "The part of the holding whose changes in price count in CET1 capital. Empty means all.",
            unit=MONEY,
        ),
    ),
)

CAPITAL_REQUIREMENTS = Table(
    "capital_requirements",
    "The CET1 ratios that are required of each bank. A row needs at least one of the two.",
    "inputs",
    key=(PERIOD_END, BANK),
    values=(
        Column(
            "cet1_minimum_pct",
            "The CET1 ratio that the bank must keep at all times, with Pillar 2. It is the bank's hurdle, "
            "unless the settings' is higher.",
        ),
        Column(
            "cet1_requirement_pct",
            "The required CET1 ratio with buffers. Below it payouts are restricted, and the bank sells "
            "assets.",
        ),
    ),
)

INTERBANK_TOTALS = Table(
    "interbank_totals",
    "What each bank has lent to and borrowed from the study's other banks.",
    "inputs",
    key=(PERIOD_END, BANK),
    values=(
        Column(
            "interbank_assets", "The bank's claims on the study's other banks.", unit=MONEY, required=True
        ),
        Column("interbank_liabilities", "The bank's debts to the study's other banks.", unit=MONEY),
    ),
)

INTERBANK_EXPOSURES = Table(
    "interbank_exposures",
    "Who has lent to whom. While any row is in force, no bank's `interbank_totals` are used.",
    "inputs",
    key=(PERIOD_END, LENDER, BORROWER),
    values=(Column("amount", "The lender's claim on the borrower.", unit=MONEY, required=True),),
)
