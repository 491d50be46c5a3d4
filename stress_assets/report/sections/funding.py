"""Funding costs: how they respond to solvency, here and in the papers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.funding import spread_regression
from stress_assets.models.stress_test.solvency_coefficients import PUBLISHED_CDS_SLOPES, PUBLISHED_SLOPES
from stress_assets.report import charts
from stress_assets.report.briefing import Briefing, on_few_banks
from stress_assets.report.charts import axis
from stress_assets.report.parts import Chart, Field, Grid, Part, Text
from stress_assets.snapshot.notes import MEASURES
from stress_assets.text.figures import number
from stress_assets.text.wording import plural, sentences

_MOST_POINTS = 2500
_PLOTS = {
    "cds": ("cds_bp", "log_log", "CDS spreads", "Five-year spread, bp"),
    "funding_spread": (
        "funding_spread_pct",
        "lin_log",
        "Funding spreads",
        "Cost over the 3-month rate, points",
    ),
}


def _scatter(briefing: Briefing, fits: pd.DataFrame, dependent: str) -> Part:
    column, form, title, unit = _PLOTS[dependent]
    chosen = (fits["dependent"] == dependent) & (fits["form"] == form) & (fits["measure"] == briefing.measure)
    fit = fits[chosen & (fits["fixed_effects"] == "none")].set_index("term")
    if fit.empty:
        needs = (
            "cds_spreads" if dependent == "cds" else "balance_sheets.interest_expense and a three-month rate"
        )
        return Text(f"{title} against distance: this needs enough quarter-ends with {needs}.", "missing")
    ends, first = briefing.quarter_ends, briefing.study.settings.funding_regressions.first_quarter or ""
    rows = ends[
        (ends["measure"] == briefing.measure) & (ends["quarter"] >= first) & (ends["distance"] > 0)
    ].dropna(subset=column)
    shown = rows.sample(min(len(rows), _MOST_POINTS), random_state=0).sort_index()
    earlier, now = shown[shown["quarter"] < briefing.quarter], shown[shown["quarter"] == briefing.quarter]
    x = np.geomspace(rows["distance"].min(), rows["distance"].max(), 40)
    slope = fit.loc["distance"]
    fitted = fit.loc["intercept", "estimate"] + slope["estimate"] * np.log(x)
    traces = [
        charts.dots(
            "Earlier quarters",
            earlier["distance"],
            earlier[column],
            charts.SKY,
            earlier["bank"] + ", " + earlier["quarter"],
            opacity=0.5,
            size=5,
        ),
        charts.dots(
            briefing.quarter, now["distance"], now[column], charts.VERMILION, now["bank"], symbol="diamond"
        ),
        charts.line("Fit", x, np.exp(fitted) if form == "log_log" else fitted, charts.INK),
    ]
    x_axis = charts.log_axis(f"{MEASURES[briefing.measure]}, log scale", rows["distance"])
    y_axis = charts.log_axis(unit, rows[column]) if form == "log_log" else axis(unit)
    caption = (
        f"Slope {number(slope['estimate'], 2)} (standard error {number(slope['std_error'], 2)}), R² "
        f"{number(slope['r_squared'], 2)}, on {plural(int(slope['observations']), 'quarter-end')} of "
        f"{plural(int(slope['banks']), 'bank')}, without country effects."
    ) + (f" A random {len(shown):,} are drawn." if len(shown) < len(rows) else "")
    return Chart(
        dependent.replace("_", "-") + "-fit",
        f"{title} against the distance to default",
        caption,
        charts.figure(traces, x_axis, y_axis, 360),
        "funding_observations and funding_regressions",
        half=True,
    )


def _why_no_slope(column: str) -> str:
    return (
        "the paper does not give it" if column.endswith("paper") else "the study has too few rows to fit it"
    )


def _slopes(fits: pd.DataFrame) -> Grid:
    def own(dependent: str, form: str, effects: str) -> pd.Series:
        chosen = (
            fits[["dependent", "form", "fixed_effects", "term"]] == [dependent, form, effects, "distance"]
        ).all(axis=1)
        return fits[chosen].set_index("measure")["estimate"]

    paper = pd.DataFrame(PUBLISHED_CDS_SLOPES).T
    columns = {
        "CDS spread": own("cds", "log_log", "none"),
        "CDS spread, in the paper": paper[0],
        "CDS spread with country effects": own("cds", "log_log", "country"),
        "CDS spread with country effects, in the paper": paper[1],
        "Funding cost": own("funding_cost", "lin_log", "country"),
        "Funding spread": own("funding_spread", "lin_log", "country"),
        "Funding cost, in the paper": pd.Series(PUBLISHED_SLOPES),
    }
    rows = pd.DataFrame(columns).reindex(MEASURES).assign(measure=list(MEASURES.values()))
    caption = (
        "For CDS, the slope of the log spread. For funding, points of the yearly rate, with country "
        "effects. The paper is Korsgaard (2017), tables 2 and 3, on other banks and years."
    )
    fields = [
        Field("Measure", "measure"),
        *(Field(name, name, 2, why=_why_no_slope(name)) for name in columns),
    ]
    return Grid.of(
        "slopes", "Slopes on log distance, beside the paper's", caption, rows, fields, "funding_regressions"
    )


def _within(fits: pd.DataFrame) -> Iterator[Grid]:
    rows = fits[fits["fixed_effects"].str.startswith("bank")]
    if len(rows):
        rows = rows.assign(
            spread=rows["dependent"].map({"cds": "CDS, bp", "funding_spread": "Funding spread, points"}),
            label=rows["measure"].map(MEASURES),
            effects=rows["fixed_effects"].map({"bank": "Bank", "bank_quarter": "Bank and quarter"}),
        )
        fields = [
            Field("Spread that is explained", "spread"),
            Field("Measure whose logarithm explains it", "label"),
            Field("Fixed effects", "effects"),
            Field("Slope", "estimate", 2),
            Field("Standard error", "std_error", 2),
            Field("Observations", "observations", 0),
            Field("Banks", "banks", 0),
        ]
        caption = (
            "Quarter effects leave out the widening that all banks share, which a scenario already holds. "
            "The rollover add-on weighs the slope of CDS on market solvency, with both effects, against "
            "−100."
        )
        yield Grid.of(
            "within", "How a bank's own spread responds", caption, rows, fields, "funding_regressions"
        )


def _system(briefing: Briefing) -> Iterator[Part]:
    fits = briefing.rows("spread_regressions", where="estimate IS NOT NULL")
    if fits.empty:
        yield briefing.missing("The wholesale spread against the system's capital", "spread_regressions")
        return
    paper, terms = spread_regression.PUBLISHED, spread_regression.TERMS
    labels = ["Intercept", "CET1", "CET1 squared", "GDP growth", "Turning point, %"]
    rows = pd.DataFrame(
        {"term": labels, "paper": [*(getattr(paper, term) for term in terms), paper.turning_point]}
    )
    fields, sizes = [Field("Term", "term")], []
    for dependent, fit in fits.groupby("dependent"):
        fit, label = (
            fit.set_index("term").reindex(terms),
            "Market spread" if dependent == "funding_spread" else "Banks' own cost",
        )
        rows[dependent] = [*fit["estimate"], fit["turning_point_pct"].iloc[0]]
        rows[f"{dependent}_error"] = [*fit["std_error"], np.nan]
        fields += [
            Field(label, dependent, 3, why="the fitted curve has no lowest point"),
            Field(f"{label}: standard error", f"{dependent}_error", 3, why="none is computed for it"),
        ]
        sizes.append(f"{label}: {plural(int(fit['observations'].iloc[0]), 'quarter')}.")
    caption = sentences(
        "In points, on the mean CET1 ratio in percent. The paper is Bassett and Rappoport (2022).",
        *sizes,
        on_few_banks(fits),
    )
    yield Grid.of(
        "spread-regression",
        "The wholesale spread against the system's capital",
        caption,
        rows,
        [*fields, Field("In the paper", "paper", 3)],
        "spread_regressions",
    )


def diagnostics(briefing: Briefing) -> Iterator[Part]:
    briefing = briefing.whole
    fits = briefing.rows("funding_regressions", where="status = 'ok' AND NOT deposit_interaction")
    if fits.empty:
        yield briefing.missing("Funding costs against distance", "funding_regressions")
    else:
        yield from (_scatter(briefing, fits, dependent) for dependent in _PLOTS)
        yield _slopes(fits)
        yield from _within(fits)
    yield from _system(briefing)
