"""Small banks: the failure score, and the banks on the leverage ratio."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.small_banks.score import FAILED_PCT, GRADES
from stress_assets.models.small_banks.settings import SmallBankSettings
from stress_assets.report import charts, gaps
from stress_assets.report.briefing import MOST_BANKS, Briefing, only_the
from stress_assets.report.findings.caveats import SCORE_LIMITS
from stress_assets.report.findings.small_banks import leverage_findings, score_findings
from stress_assets.report.parts import Chart, Field, Grid, Part
from stress_assets.snapshot.notes import shown_leverage
from stress_assets.text.figures import money_digits

_CHARTED = 15


def _scores(briefing: Briefing) -> Grid:
    rows = briefing.scores.head(MOST_BANKS)
    fields = [
        Field("Bank", "bank"),
        Field("Failure score", "score_pct", 1),
        Field("Grade", "grade"),
        Field("Change in rank since last quarter", "rank_change", 0, signed=True, why="it had no score then"),
        Field("Tangible equity, % of assets", "equity_pct", 1),
        Field("Nonperforming assets, % of assets", "nonperforming_pct", 1),
        Field("Yearly net income, % of assets", "return_pct", 1),
        Field("Construction loans, % of assets", "construction_pct", 0),
        Field("Brokered deposits, % of assets", "brokered_pct", 0),
        Field("Cash and securities, % of assets", "liquid_pct", 0),
        Field("Texas ratio, %", "texas_ratio_pct", 0, why="its equity and reserves are used up"),
    ]
    caption = (
        "Rank 1 is the weakest, so a negative change is for the worse. Since 2010, equity alone has ranked "
        "failures as well as the score."
    )
    return Grid.of(
        "failure-scores",
        "Weakest by the failure score",
        caption + only_the(len(rows), len(briefing.scores), "weakest"),
        rows,
        fields,
        "failure_scores",
    )


def _grades(briefing: Briefing) -> Grid:
    settings = briefing.study.settings.small_banks
    rows = pd.DataFrame({"grade": GRADES, "least": [0, *settings.grades_pct]})
    rows["banks"] = rows["grade"].map(briefing.scores["grade"].value_counts()).fillna(0)
    changed_score = settings.coefficients != SmallBankSettings().coefficients
    has_record = settings.grades_pct == SmallBankSettings().grades_pct and not changed_score
    if has_record:
        rows[["in_crisis", "since"]] = [FAILED_PCT[grade] for grade in GRADES]
    fields = [
        Field("Grade", "grade"),
        Field("Lowest failure score of the grade", "least", 1),
        Field("Banks in this report", "banks", 0),
        Field("US banks that failed after a filing of 2006–2008, %", "in_crisis", 2),
        Field("US banks that failed after a filing of 2010–2023, %", "since", 2),
    ]
    caption = (
        "The score is no probability. The last two columns give the share of US banks of each grade that "
        "failed within two years of a filing. The score knows one crisis, and missed the runs of 2023."
        if has_record
        else "The score is no probability. Its record holds only for the built-in grades and coefficients."
    )
    return Grid.of("grades", "What a grade has meant", caption, rows, fields, "failure_scores")


def _leverage(briefing: Briefing) -> Grid:
    rows, hurdle = briefing.leverage.head(MOST_BANKS), briefing.study.settings.stress.leverage_hurdle_pct
    rows = rows.assign(
        shown=[shown_leverage(bank, hurdle) for bank in rows.itertuples()],
        note="the model does not fit: " + rows["leverage_poor_fit"].astype("str"),
    )
    fields = [
        Field("Bank", "bank"),
        Field(f"Total assets, {briefing.money}", "total_assets", 0),
        Field("Leverage ratio at the start, %", "leverage_start_pct", 1),
        Field("Lowest leverage ratio, %", "lowest_leverage_pct", 1, shown_as="shown"),
        Field(
            f"Capital shortfall, {briefing.money}",
            "leverage_shortfall",
            money_digits(rows["leverage_shortfall"]),
        ),
        Field("Note", "note"),
    ]
    caption = (
        "Modelled from their filings, before funding costs. This ratio is lower than a CET1 ratio, and "
        "cannot be compared with one."
    )
    return Grid.of(
        "leverage",
        "Banks on the leverage ratio",
        caption + only_the(len(rows), len(briefing.leverage), "weakest"),
        rows,
        fields,
        "bank_outcomes",
    )


def score_chart(briefing: Briefing) -> Iterator[Chart]:
    if len(shown := briefing.scores.head(min(briefing.most_banks, _CHARTED))) > 1:
        high = briefing.study.settings.small_banks.grades_pct[GRADES.index("high") - 1]
        figure = charts.by_bank(
            [charts.bars("Failure score", shown["score_pct"], charts.BLUE)],
            list(shown["bank"]),
            "Failure score; higher is weaker",
            shapes=[charts.upright(high, "High")],
        )
        title = f"{shown['bank'].iloc[0]} has the highest failure score"
        caption = only_the(len(shown), len(briefing.scores), "weakest").strip()
        yield Chart("highest-scores", title, caption, figure, "failure_scores")


def parts(briefing: Briefing) -> Iterator[Part]:
    if len(briefing.scores):
        yield from score_findings(briefing)
        yield SCORE_LIMITS
        yield from score_chart(briefing)
        yield from (_scores(briefing), _grades(briefing))
    yield from gaps.without_result("failure score", "failure_scores", briefing.rows("failure_scores"))


def in_the_scenario(briefing: Briefing) -> Iterator[Part]:
    if len(briefing.leverage):
        yield from leverage_findings(briefing)
        yield _leverage(briefing)
