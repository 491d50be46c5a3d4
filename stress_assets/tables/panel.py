"""The inputs joined by bank and day, or by bank and quarter."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, DATE, MONEY, Column, Table
from stress_assets.tables.inputs import BALANCE_ITEMS, INCOME_ITEMS, INDEX_VOL, MARKET_DATA, RATES

MARKET = (("market_data",),)
MARKET_AND_BOOKS = (*MARKET, ("market_data.market_cap", "market_data.price"), ("balance_sheets",))
ANY_RATE = tuple(f"market_indicators.rate_{tenor}_pct" for tenor in ("3m", "5y", "10y"))

DEPOSIT_SHARE = Column("deposit_share", "Deposits over liabilities.")
EQUITY = Column("equity", "Market value of equity.", unit=MONEY)

QUARTER_END_BALANCES = Table(
    "quarter_end_balances",
    "Each bank's books at the quarter's end: every balance as last filed within 370 days, and the income "
    "filed for this very quarter.",
    "panel",
    key=(BANK,),
    values=(
        *(replace(column, required=False) for column in BALANCE_ITEMS),
        *INCOME_ITEMS,
        Column("liabilities", "Total assets minus book equity.", unit=MONEY),
        DEPOSIT_SHARE,
        Column("previous_liabilities", "Liabilities a quarter earlier.", unit=MONEY),
        Column("previous_short_term_debt", "Short-term debt a quarter earlier.", unit=MONEY),
        Column("previous_long_term_debt", "Long-term debt a quarter earlier.", unit=MONEY),
    ),
    needs=(("balance_sheets",),),
    headline=("Total assets", "sum(total_assets)"),
    notable="total_assets DESC",
)

DAILY_PANEL = Table(
    "daily_panel",
    "Each traded bank's market value, volatility and liabilities, with the day's rates.",
    "panel",
    key=(DATE, BANK),
    values=(
        EQUITY,
        Column("log_return", "The share's log return since its previous trading day."),
        Column(
            "return_source", "What the return comes from: `total_return`, `price` or `market_cap`.", "text"
        ),
        Column("equity_vol", "Yearly volatility of the recent daily log returns, as a decimal."),
        Column("liabilities", "Liabilities, moving in a straight line through the quarter.", unit=MONEY),
        Column(
            "short_term_debt", "Short-term debt, moving in a straight line through the quarter.", unit=MONEY
        ),
        Column(
            "long_term_debt", "Long-term debt, moving in a straight line through the quarter.", unit=MONEY
        ),
        *MARKET_DATA.values[-3:],
        *RATES,
        Column("rate_substituted", "Whether the nearest tenor stands in for a missing one.", "flag"),
        INDEX_VOL,
        Column("market_return", "The market's simple return on the day."),
        Column("market_return_source", "`market_index`, or `banks` for their value-weighted return.", "text"),
        Column(
            "withheld",
            "`day` where a data finding withholds the day, and `volatility` where such a day lies in its "
            "volatility window.",
            "text",
        ),
    ),
    needs=MARKET,
    headline=("Median equity volatility", "median(equity_vol)"),
    from_other_banks=("market_return", "market_return_source"),
    notable="date DESC, equity DESC",
)

DAILY_CDS = Table(
    "daily_cds",
    "The five-year CDS spread on each trading day: the day's quote, or the last within 7 days.",
    "panel",
    key=(DATE, BANK),
    values=(
        Column("spread_bp", "The five-year CDS spread.", required=True),
        Column("quote_date", "The day of the quote.", "date", required=True),
    ),
    needs=(*MARKET, ("cds_spreads",)),
    headline=("Median spread (bp)", "median(spread_bp)"),
    notable="date DESC, spread_bp DESC",
)
