"""Whom to watch, and how well each measure has foretold returns."""

from stress_assets.tables.declaration import BANK, MONEY, Column, Table
from stress_assets.tables.panel import MARKET
from stress_assets.tables.solvency import UNSOLVED

WATCH_LIST = Table(
    "watch_list",
    "Every bank that the market or its filings rank at the quarter's end, tested or not, and every bank "
    "that has failed.",
    "watch",
    key=(BANK,),
    values=(
        Column("date", "Its last trading day in the quarter.", "date"),
        *(
            column
            for name, label in (("naive", "the naive distance"), ("merton", "Merton's distance"))
            for column in (
                Column(f"{name}_rank", f"Its rank by {label}; 1 is the weakest.", "integer"),
                Column(
                    f"{name}_rank_change", "That rank less the last quarter's; negative is weaker.", "integer"
                ),
                Column(f"{name}_distance", "The distance."),
                Column(f"{name}_distance_change", "Its change over the quarter."),
            )
        ),
        Column("srisk_to_assets", "SRISK over total assets; negative is a surplus."),
        Column(
            "marked_equity",
            "Book equity after the unrealised loss on held-to-maturity securities, untaxed.",
            unit=MONEY,
        ),
        Column("marked_equity_to_uninsured", "That equity over uninsured deposits."),
        Column("run_rank", "Its rank in a deposit run at market yields; 1 is the weakest.", "integer"),
        Column("capital_after_pct", "Its Tier 1 capital over assets after that run."),
        Column(
            "breaking_run_pct", "The share of its runnable deposits whose leaving would break it, if any."
        ),
        Column("score_rank", "Its rank by the failure score; 1 is the weakest.", "integer"),
        Column("score_pct", "That score."),
        Column("grade", "Its grade.", "text"),
        Column(
            "equity_pct", "Its tangible equity over assets, which since 2010 has ranked failures as well."
        ),
        Column("failed_on", "The day that it failed, if it has by the quarter's end.", "date"),
    ),
    statuses={
        "failed": "The bank has failed, and has no rank.",
        "not_traded": "The bank has no share prices in the quarter, and is ranked by its filings alone.",
        "stopped_trading": "Its last trading day is over a week before the others'.",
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
)

MEASURE_TRACK_RECORD = Table(
    "measure_track_record",
    "Each measure two quarters ago against the share return since. A bank that stopped trading keeps its "
    "last price, and one that failed has lost everything.",
    "watch",
    key=(Column("measure", "A distance measure, or `cet1_ratio`.", "text"),),
    values=(
        Column("rank_correlation", "Spearman's; positive where weaker banks did worse.", required=True),
        Column("banks", "Banks with both.", "integer", required=True),
    ),
    failures={
        "too_few_banks": "Fewer than five banks have both.",
        "no_variation": "All banks are alike in one.",
    },
    needs=MARKET,
    headline=("The naive distance's correlation", "max(rank_correlation) FILTER (measure = 'naive')"),
)
