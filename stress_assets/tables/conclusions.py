"""The figures that people act on: each bank's lowest ratio, and the banks that need attention."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import RWA
from stress_assets.tables.rates import RATES_STATUS
from stress_assets.tables.stress_test import (
    ANY_PATH,
    HURDLE,
    RATE_PART,
    SCENARIO_MULTIPLES,
    STRESSED_CET1_PATHS,
)
from stress_assets.tables.watch import WATCH_LIST

_METHOD = Column("method", "The headline add-on of the scenario, if any could be computed.", "text")
_PARTS = (
    Column("scenario_part", "The scenario's change in the ratio since the jump-off.", unit="points"),
    Column(
        "funding_part",
        "The change from the headline add-on, which for rollover and solvency is its first round. NULL for a "
        "bank without the add-on.",
        unit="points",
    ),
    Column(
        "fire_sale_part",
        "The change from the fire sales that follow. NULL where holdings are not on file, or spillovers do "
        "not count.",
        unit="points",
    ),
    Column(
        "interbank_part",
        "The change from the interbank losses that follow. NULL where claims are not on file, or spillovers "
        "do not count.",
        unit="points",
    ),
)
_OF_SCENARIO_PART = (
    replace(RATE_PART, description=f"A share of `scenario_part`. {RATE_PART.description}"),
    Column("economy_part", "The rest of `scenario_part`.", unit="points"),
)
_UNSETTLED = Column(
    "funding_unsettled",
    "Whether the bank's own funding costs do not settle, which is a warning sign.",
    "flag",
)
_NO_ESTIMATE = Column(
    "feedback_no_estimate",
    "Whether the ratio with the whole feedback is no estimate, because it rests on funding costs that do not "
    "settle: the bank's own or, through the spillovers, another's.",
    "flag",
)
_SCENARIO_RANK = Column(
    "scenario_rank",
    "1 for the scenario that takes most from the banks' capital, on which the report opens. The baseline "
    "comes last.",
    "integer",
)


def _column(table: Table, name: str) -> Column:
    return replace(next(each for each in table.values if each.name == name), required=False)


OUTCOME_PATHS = Table(
    "outcome_paths",
    "Each bank's CET1 ratio at each step, after the scenario, the first round of the headline add-on and the "
    "spillovers that follow from it.",
    "conclusions",
    key=(SCENARIO, BANK, STEP),
    values=(
        Column("cet1_ratio_pct", "The starting ratio plus the four parts.", required=True),
        RWA.needed,
        *_PARTS,
        *_OF_SCENARIO_PART,
        Column("with_feedback_pct", "The ratio if funding costs feed back on themselves.", required=True),
        _METHOD,
        _UNSETTLED,
        _NO_ESTIMATE,
    ),
    from_other_banks="all",
    needs=ANY_PATH,
    headline=("Mean CET1 ratio after the jump-off (%)", "avg(cet1_ratio_pct) FILTER (step > 0)"),
    notable="cet1_ratio_pct",
)

BANK_OUTCOMES = Table(
    "bank_outcomes",
    "Each bank's result in each scenario: its lowest CET1 ratio with its four parts, and the capital that it "
    "lacks. These are the report's figures.",
    "conclusions",
    key=(SCENARIO, BANK),
    values=(
        _column(STRESSED_CET1_PATHS, "source"),
        Column("cet1_start_pct", "CET1 ratio at the jump-off.", required=True),
        Column(
            "lowest_pct",
            "The lowest CET1 ratio after the jump-off, with all four parts, until capital is exhausted.",
            required=True,
        ),
        Column(
            "lowest_step", "The step of that ratio, at which its parts are taken.", "integer", required=True
        ),
        *_PARTS,
        *_OF_SCENARIO_PART,
        RATES_STATUS,
        HURDLE.needed,
        Column(
            "capital_shortfall",
            "Capital shortfall: the capital that would keep the bank at its hurdle in every step.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "breached_by",
            "What first takes it below its hurdle: the `scenario` alone, dearer `funding`, or the "
            "`spillovers`. NULL if it stays above.",
            "text",
        ),
        Column("exhausted_step", "First step at which no capital is left, if any.", "integer"),
        Column("fails", "Whether the ratio reaches `failure_pct`.", "flag"),
        Column(
            "run_capital_pct",
            "The lowest Tier 1 capital over assets after a deposit run inside the scenario. It is another "
            "ratio than `lowest_pct`, and holds the scenario's losses already: never add the two.",
        ),
        Column("run_step", "The first step at which a run leaves that.", "integer"),
        Column("fails_in_run", "Whether that reaches `failure_pct` under `[rate_risk]`.", "flag"),
        Column("run_status", "`ok`, or why it has no such run, as in `scenario_runs`.", "text"),
        Column("requirement_pct", "The bank's CET1 requirement with buffers, if it is on file."),
        Column(
            "buffer_shortfall",
            "The capital that would keep the bank at that requirement. Below it payouts are restricted, "
            "which is no breach.",
            unit=MONEY,
        ),
        Column(
            "stress_buffer_pct",
            "For a disclosed, adjusted or loan-class path: the fall in the scenario alone plus four "
            "quarters of common dividends over RWA, and at least 2.5. NULL if the dividends are not on file.",
        ),
        _column(SCENARIO_MULTIPLES, "scenario_multiple"),
        Column(
            "multiple_status", "`ok`, or why it has no such multiple, as in `scenario_multiples`.", "text"
        ),
        Column("cet1_min_pct", "The lowest CET1 ratio in the scenario alone.", required=True),
        Column("lowest_with_funding_pct", "The lowest with the funding part, and without spillovers."),
        Column(
            "lowest_with_feedback_pct",
            "The lowest CET1 ratio if funding costs feed back on themselves, with the spillovers of that.",
            required=True,
        ),
        _NO_ESTIMATE,
        _UNSETTLED,
        _METHOD,
        replace(RWA, description="Risk-weighted assets at the jump-off."),
        Column("last_step", "The last step of its path.", "integer"),
        Column("fire_sale_by_end", "What fire sales have taken by the last step.", unit="points"),
        Column("interbank_by_end", "What interbank losses have taken by the last step.", unit="points"),
        Column(
            "test_rank",
            "1 is the weakest in the scenario: by the capital shortfall, and then by the room above the "
            "hurdle.",
            "integer",
        ),
        Column("leverage_start_pct", "For a bank that files no RWA: its leverage ratio at the jump-off."),
        Column("lowest_leverage_pct", "Its lowest leverage ratio, without funding costs."),
        Column("leverage_exhausted_step", "First step at which that ratio reaches 0, if any.", "integer"),
        Column("leverage_shortfall", "The capital that would keep it at `leverage_hurdle_pct`.", unit=MONEY),
        _SCENARIO_RANK.needed,
    ),
    statuses=STRESSED_CET1_PATHS.statuses,
    failures={
        **STRESSED_CET1_PATHS.failures,
        "on_leverage": "The bank files no risk-weighted assets, and is tested on the leverage ratio.",
    },
    from_other_banks="all",
    needs=ANY_PATH,
    headline=("Lowest CET1 ratio (%)", "min(lowest_pct)"),
    notable="lowest_pct - hurdle_pct",
)


def _flag(name: str, description: str) -> Column:
    return Column(name, description, "flag", required=True)


ATTENTION_LIST = Table(
    "attention_list",
    "Every bank's place in the report's list, and each reason why it needs attention. There is one list for "
    "each scenario of the latest stress test, and the report opens on that with `scenario_rank` 1.",
    "conclusions",
    key=(replace(SCENARIO, description="The scenario, or `none` if there is no stress test yet."), BANK),
    values=(
        Column("place", "The bank's place in the list; 1 needs most attention.", "integer", required=True),
        _flag("needs_attention", "Whether any of the reasons below holds."),
        _flag(
            "warning_sign", "Whether it has a warning sign, which would hold even if all others were worse."
        ),
        _flag("below_hurdle", "Warning sign: it falls below its hurdle in the scenario."),
        _flag("below_leverage_hurdle", "Warning sign: it falls below the hurdle for the leverage ratio."),
        _flag("funding_unsettled", "Warning sign: its own funding costs do not settle in the scenario."),
        _flag("fails_in_run", "Warning sign: a deposit run inside the scenario would break it."),
        _flag("alarm", "Warning sign: its share has sounded the alarm in the last 91 days."),
        _flag(
            "very_low_merton",
            "Warning sign: its Merton distance is below −2, even without any rise in its share.",
        ),
        _flag("below_hurdle_now", "Warning sign: its filed ratio is below its hurdle already."),
        _flag("negative_equity", "Warning sign: its book equity is negative."),
        _flag("securities_exceed_equity", "Warning sign: its losses on securities exceed its book equity."),
        _flag("run_can_break", "Warning sign: a large enough deposit run would break it."),
        _flag("high_score", "Warning sign: its failure score is high or severe."),
        _flag(
            "bad_loans_uncovered", "Warning sign: providing for its bad loans would take it below its hurdle."
        ),
        _flag("below_hurdle_in_shock", "A single shock, or their combination, takes it below its hurdle."),
        _flag(
            "weak_by_price", "It is among the weakest by `naive_rank`, even without any rise in its share."
        ),
        _flag("weak_by_merton", "It is among the weakest by `merton_rank`, likewise."),
        _flag("weak_in_run", "It is among the weakest by `run_rank`."),
        _flag("weak_among_large", "It is among the weakest by `large_run_rank`."),
        _flag("weak_in_test", "It loses capital in the scenario, and is among the weakest by `test_rank`."),
        _flag("stopped_trading", "Its share prices end during the quarter, and no failure explains that."),
        *(
            Column(
                f"{name}_view",
                f"Its standing {view}: `warning`, `weak`, `sound` or `not_judged`.",
                "text",
                required=True,
            )
            for name, view in {
                "price": "by its share price",
                "filing": "by its filings",
                "run": "in a deposit run",
                "shock": "in the single shocks",
                "test": "in the scenario",
            }.items()
        ),
        Column("worst_rank", "Its weakest rank in any view, which orders each part of the list.", "integer"),
        Column(
            "naive_rank",
            "Its rank by the naive distance or, if no bank has that, by `distance`; 1 is the weakest.",
            "integer",
        ),
        *(_column(WATCH_LIST, name) for name in ("merton_rank", "run_rank")),
        Column(
            "large_run_rank",
            "Its rank in a deposit run among the banks with assets over 10 billion, where over 40 smaller "
            "ones would hide them.",
            "integer",
        ),
        _column(BANK_OUTCOMES, "test_rank"),
        Column("distance", "Its distance to default on its last trading day of the quarter."),
        Column("measure", "Which distance that is.", "text"),
        *(
            _column(WATCH_LIST, name)
            for name in ("score_pct", "grade", "capital_after_pct", "breaking_run_pct")
        ),
        *(_column(WATCH_LIST, name) for name in ("marked_equity", "marked_equity_to_uninsured")),
        Column("worst_shock", "The test of `sensitivity_tests` in which it loses most.", "text"),
        Column("shock_shortfall", "Its capital shortfall in that test.", unit=MONEY),
        Column("book_equity", "Book equity, unless the bank has failed or has stopped filing.", unit=MONEY),
        Column("total_assets", "Total assets.", unit=MONEY),
        _flag("tested", "Whether it has a result in the scenario, on either ratio."),
        Column("jump_off", "The jump-off of the latest stress test, if there is one.", "quarter"),
        _SCENARIO_RANK.needed,
    ),
    statuses={
        "not_assessed": "No view could judge the bank, which does not make it safe.",
        "failed": "The bank has failed, and has no reasons and no rank.",
    },
    from_other_banks="all",
    headline=("Banks that need attention", "count(*) FILTER (needs_attention AND scenario_rank = 1)"),
    notable="scenario_rank, warning_sign DESC, place",
)
