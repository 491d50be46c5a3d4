"""Small banks: the failure score, each bank's band, and the banks on the leverage ratio."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.small_banks.score import FAILED_PCT, GRADES
from stress_assets.models.small_banks.settings import SmallBankSettings
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, only_the
from stress_assets.report.outcomes import shown_ratio
from stress_assets.report.parts import Chart, Field, Grid, Part, Text, sentences
from stress_assets.report.small_bank_findings import leverage_findings, score_findings
from stress_assets.tables import TABLES
from stress_assets.text.wording import listed, plural, words


def _scores(briefing: Briefing) -> Grid:
    rows = briefing.scores.head(MOST_BANKS)
    fields = [
        Field("Bank", "bank"),
        Field("Failure score", "score_pct", 1),
        Field("Grade", "grade"),
        Field("Change in rank", "rank_change", 0, signed=True),
        Field("Tangible equity", "equity_pct", 1),
        Field("Nonperforming assets", "nonperforming_pct", 1),
        Field("Net income", "return_pct", 1),
        Field("Construction loans", "construction_pct", 0),
        Field("Brokered deposits", "brokered_pct", 0),
        Field("Cash and securities", "liquid_pct", 0),
        Field("Texas ratio, %", "texas_ratio_pct", 0),
    ]
    caption = (
        "The six items are in percent of total assets. Since 2010, equity alone has ranked failures as "
        "well as the score."
    )
    return Grid.of(
        "failure-scores",
        "Weakest by the failure score",
        caption + only_the(len(rows), len(briefing.scores), "weakest"),
        rows,
        fields,
    )


def _grades(briefing: Briefing) -> Grid:
    settings = briefing.study.settings.small_banks
    rows = pd.DataFrame({"grade": GRADES, "least": [0, *settings.grades_pct]})
    rows["banks"] = rows["grade"].map(briefing.scores["grade"].value_counts()).fillna(0)
    changed_score = settings.coefficients("score") != SmallBankSettings().coefficients("score")
    has_record = settings.grades_pct == SmallBankSettings().grades_pct and not changed_score
    if has_record:
        rows[["in_crisis", "since"]] = [FAILED_PCT[grade] for grade in GRADES]
    fields = [
        Field("Grade", "grade"),
        Field("Score from", "least", 1),
        Field("Banks here", "banks", 0),
        Field("Failed after 2006–2008, %", "in_crisis", 2),
        Field("Failed after 2010–2023, %", "since", 2),
    ]
    caption = (
        "The score is no probability. The last two columns give the share of US banks of each grade that "
        "failed within two years of a filing. The score knows one crisis, and missed the runs of 2023."
        if has_record
        else "The score is no probability. Its record holds only for the built-in grades and coefficients."
    )
    return Grid.of("grades", "What a grade has meant", caption, rows, fields)


def _bands(briefing: Briefing) -> Iterator[Part]:
    rows = briefing.of_test("depletion_bands").dropna(subset="central_pct")
    if rows.empty:
        return
    start = (
        briefing.of_test("loan_class_projections")
        .query("step == 0 and basis == 'historical'")
        .set_index("bank_id")
    )
    rows = rows.join(start[["cet1_ratio_pct", "rwa"]], on="bank_id")
    lacking = (briefing.study.settings.stress.hurdle_pct - rows["cet1_ratio_pct"] + rows["high_pct"]) * rows[
        "rwa"
    ]
    rows = rows.assign(lacking=lacking.clip(lower=0)).sort_values(["lacking", "high_pct"], ascending=False)
    shown = rows.head(MOST_BANKS)
    span = charts.bars("10th to 90th percentile", shown["high_pct"] - shown["low_pct"], charts.SKY) | {
        "base": charts.points(shown["low_pct"])
    }
    central = charts.dots(
        "Median", shown["central_pct"], np.arange(len(shown)), charts.INK, shown["bank"], size=7
    )
    figure = charts.by_bank(
        [span, central], list(shown["bank"]), "Fall in capital within nine quarters, points of RWA"
    )
    caption = sentences(
        f"In the {words(rows['scenario'].iloc[0])} scenario. From the end of 2007, 76 % of small banks "
        "ended within their band, and 10 % above it. Never add bands up.",
        "This scenario is harder on commercial real estate than any that the band has seen."
        if rows["beyond_record"].any()
        else None,
        only_the(len(shown), len(rows), "that could lack most").strip(),
    )
    yield Chart("bands", "How far a small bank's capital may fall", caption, figure)
    featured = rows[rows["bank_id"].isin({*featured_banks(briefing), *shown["bank_id"]})]
    fields = [
        Field("Bank", "bank"),
        Field("CET1 at filing, %", "cet1_ratio_pct", 1),
        Field("Low fall", "low_pct", 1),
        Field("Central fall", "central_pct", 1),
        Field("High fall", "high_pct", 1),
    ]
    caption = "In points. A negative fall is a rise." + only_the(
        len(featured), len(rows), "weakest and largest"
    )
    yield Grid.of("band-list", "Each small bank's band", caption, featured, fields)


def _leverage(briefing: Briefing) -> Grid:
    rows = briefing.leverage.head(MOST_BANKS)
    rows = rows.assign(
        shown=[shown_ratio(bank) for bank in rows.itertuples()],
        shortfall=rows["shortfall"].where(rows["shortfall"] > 0),
        note="the model does not fit: " + rows["poor_fit"].astype("str"),
    )
    fields = [
        Field("Bank", "bank"),
        Field(f"Assets, {briefing.money}", "total_assets", 0),
        Field("Tier 1 over assets at start, %", "start_pct", 1),
        Field("Lowest, %", "lowest_pct", 1, shown_as="shown"),
        Field(f"Shortfall, {briefing.money}", "shortfall", 1),
        Field("Note", "note"),
    ]
    caption = (
        "Modelled by loan class, before funding costs. This ratio is lower than a CET1 ratio, and cannot "
        "be compared with one. These banks get no band."
    )
    return Grid.of(
        "leverage",
        "Banks on the leverage ratio",
        caption + only_the(len(rows), len(briefing.leverage), "weakest"),
        rows,
        fields,
    )


def _without_score(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.rows("failure_scores", where="status NOT IN ('ok', 'failed')")
    for status, banks in rows.groupby("status"):
        who = listed(list(banks["bank"]), 3) if len(banks) <= 4 else plural(len(banks), "bank")
        yield Text(f"No failure score for {who}. {TABLES['failure_scores'].failures[status]}", "missing")


def parts(briefing: Briefing) -> Iterator[Part]:
    if len(briefing.scores):
        yield from score_findings(briefing)
        yield from (_scores(briefing), _grades(briefing))
    yield from _without_score(briefing)
    if len(briefing.headline):
        yield from _bands(briefing)
    if len(briefing.leverage):
        yield from leverage_findings(briefing)
        yield _leverage(briefing)
