"""Whom to watch, and how well each measure has foretold returns."""

from stress_assets.tables.declaration import BANK, DATE, MONEY, Column, Table
from stress_assets.tables.panel import MARKET
from stress_assets.tables.solvency import UNSOLVED

SHARE_ALARMS = Table(
    "share_alarms",
    "Whether the market is turning against a bank: on each day that it trades before any failure, its "
    "share's return over five trading days against the median bank's.",
    "watch",
    key=(DATE, BANK),
    values=(
        Column("return_pct", "The share's return over the window."),
        Column("relative_return_pct", "That return against the median bank's."),
        Column("naive_distance", "The day's naive distance."),
        Column("naive_rank", "Its rank by that among the day's banks; 1 is the weakest.", "integer"),
        Column("banks_ranked", "Among how many banks it has that rank.", "integer"),
        Column(
            "alarm",
            "Whether a bank of the weaker half has fallen 15 % against the median.",
            "flag",
            required=True,
        ),
        Column("is_new", "Whether it is the bank's first alarm in 91 days.", "flag", required=True),
    ),
    failures={
        "suspect_data": UNSOLVED["suspect_data"],
        "too_few_days": "The bank lacks a return in the window, or did not trade before it.",
        "no_distance": "The bank has no naive distance.",
        "few_banks": "Fewer than five banks have a return, or a distance.",
    },
    needs=MARKET,
    from_other_banks="all",
    headline=("Banks with an alarm", "count(DISTINCT bank_id) FILTER (alarm)"),
    notable="alarm DESC NULLS LAST, date DESC",
)

MARKET_MOVES = Table(
    "market_moves",
    "What the market has lately done to each bank that traded in the 91 days up to the quarter's last share "
    "price: its return, the change in its distance, and its alarms.",
    "watch",
    key=(BANK,),
    values=(
        Column(
            "date",
            "Its last trading day before any failure, from which the spans count back.",
            "date",
            required=True,
        ),
        Column("naive_distance", "Its naive distance on that day."),
        *(
            column
            for name, days in (("week", 7), ("month", 30), ("quarter", 91))
            for column in (
                Column(f"{name}_return_pct", f"The share's return over {days} days."),
                Column(f"{name}_distance_change", f"The change in the naive distance over {days} days."),
            )
        ),
        Column(
            "vol_without_rises",
            "The share's volatility or, if it has risen over that window, the volatility of its falls alone.",
        ),
        Column("naive_without_rises", "The naive distance at that volatility."),
        Column("merton_without_rises", "The Merton distance at that volatility."),
        Column("alarm_days", "The days with an alarm among the 91.", "integer", required=True),
        Column("first_alarm_on", "The first of them.", "date"),
        Column("last_alarm_on", "The last of them.", "date"),
        Column("worst_relative_return_pct", "Its worst return against the median bank's on those days."),
    ),
    needs=MARKET,
    from_other_banks=("alarm_days", "first_alarm_on", "last_alarm_on", "worst_relative_return_pct"),
    headline=("Banks with an alarm in the last 91 days", "count(*) FILTER (alarm_days > 0)"),
    notable="last_alarm_on DESC NULLS LAST, month_return_pct",
)

WATCH_LIST = Table(
    "watch_list",
    "Every bank that the market or its filings rank at the quarter's end, tested or not, and every bank "
    "that has failed.",
    "watch",
    key=(BANK,),
    values=(
        Column("date", "The bank's last trading day in the quarter.", "date"),
        *(
            column
            for name, label in (("naive", "the naive distance"), ("merton", "the Merton distance"))
            for column in (
                Column(
                    f"{name}_rank", f"The bank's rank by {label}; 1 is the weakest by share price.", "integer"
                ),
                Column(
                    f"{name}_rank_change",
                    f"The change over the quarter in the rank by {label}; negative is weaker.",
                    "integer",
                ),
                Column(f"{name}_distance", f"The value of {label} at the quarter's end. Higher is safer."),
                Column(f"{name}_distance_change", f"The change in {label} over the quarter."),
            )
        ),
        Column("srisk_to_assets", "SRISK over total assets; negative is a surplus."),
        Column(
            "marked_equity",
            "Equity after losses on securities: book equity less the unrealised loss on those held to "
            "maturity, before tax.",
            unit=MONEY,
        ),
        Column("marked_equity_to_uninsured", "Equity after losses on securities, over uninsured deposits."),
        Column("run_rank", "The bank's rank in a deposit run at market yields; 1 is the weakest.", "integer"),
        Column("capital_after_pct", "Tier 1 capital after a deposit run, over the assets before it."),
        Column(
            "breaking_run_pct",
            "The share of uninsured and foreign deposits whose leaving would break the bank, if any.",
        ),
        Column("score_rank", "The bank's rank by the failure score; 1 is the weakest.", "integer"),
        Column("score_pct", "The failure score, from 0 to 100. Higher is worse."),
        Column("grade", "The failure score's grade: `low`, `raised`, `high` or `severe`.", "text"),
        Column(
            "equity_pct",
            "Tangible equity over assets. Since 2010, capital alone has ranked failures as well as the "
            "failure score has.",
        ),
        Column("failed_on", "The day that the bank failed, if it has by the quarter's end.", "date"),
    ),
    statuses={
        "failed": "The bank has failed, and has no rank.",
        "not_traded": "The bank has no share prices in the quarter, and is ranked by its filings alone.",
        "stopped_trading": "The bank's last trading day is over a week before the other banks'.",
    },
    failures=UNSOLVED,
    needs=(("market_data", "repricing", "balance_sheets.nonperforming_assets"),),
    headline=("Lowest naive distance", "min(naive_distance) FILTER (naive_rank = 1)"),
    from_other_banks=(
        "naive_rank",
        "naive_rank_change",
        "merton_rank",
        "merton_rank_change",
        "srisk_to_assets",
        "run_rank",
        "score_rank",
    ),
    notable="least(naive_rank, merton_rank, run_rank, score_rank)",
)

MEASURE_TRACK_RECORD = Table(
    "measure_track_record",
    "How well each measure, as it stood two quarters ago, ranked the share returns since. A bank that "
    "stopped trading keeps its last price, and one that failed has lost everything.",
    "watch",
    key=(Column("measure", "A kind of distance to default, or `cet1_ratio`.", "text"),),
    values=(
        Column(
            "rank_correlation",
            "Spearman's rank correlation of the measure with the later return; positive where weaker banks "
            "did worse.",
            required=True,
        ),
        Column("banks", "Banks that have both the measure and a return.", "integer", required=True),
    ),
    failures={
        "too_few_banks": "Fewer than five banks have both the measure and a return.",
        "no_variation": "All banks have the same value of the measure, or the same return.",
    },
    needs=MARKET,
    headline=("The naive distance's correlation", "max(rank_correlation) FILTER (measure = 'naive')"),
)
