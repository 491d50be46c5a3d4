"""Market solvency: who is near default, by which measure, and whether risks move together."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report import charts
from stress_assets.report.briefing import MEASURES, MOST_BANKS, Briefing, on_few_banks, only_the
from stress_assets.report.charts import axis, line
from stress_assets.report.parts import Chart, Field, Grid, Part, sentences
from stress_assets.report.sections import watch
from stress_assets.text.quarters import last_day, quarter_range


def _heat_map(briefing: Briefing, ends: pd.DataFrame) -> Chart:
    rows = ends[ends["measure"] == briefing.measure]
    grid = rows.pivot(index="bank", columns="quarter", values="distance")
    quarters = quarter_range(grid.columns[0], grid.columns[-1])
    grid = grid.sort_values(list(grid.columns[::-1])).reindex(columns=quarters)
    shown = grid.head(MOST_BANKS)
    trace = {
        "type": "heatmap",
        "x": quarters,
        "z": [charts.points(row) for row in shown.to_numpy()],
        "text": [[charts.literal(bank)] * len(quarters) for bank in shown.index],
        "hovertemplate": "%{text}, %{x}: %{z:.2f}<extra></extra>",
        "hoverongaps": False,
        "colorscale": "Cividis",
        "zmin": rows["distance"].quantile(0.02),
        "zmax": rows["distance"].quantile(0.98),
        "colorbar": {"title": {"text": "Distance"}, "thickness": 12, "outlinewidth": 0},
        "ygap": 1,
    }
    step = next(each for each in (1, 2, 4, 8, 16, 400) if len(quarters) <= 12 * each)
    x = axis("Quarter's end", type="category", showgrid=False, tickvals=quarters[::-step])
    figure = charts.figure([trace], x, charts.bank_axis(list(shown.index)), 90 + 19 * max(len(shown), 7))
    caption = f"The {briefing.distance_name}. Dark is close to default; white is no value."
    return Chart(
        "heat-map",
        "Distance to default over time",
        caption + only_the(len(shown), len(grid), "now weakest"),
        figure,
    )


def _measures(briefing: Briefing, ends: pd.DataFrame) -> Iterator[Part]:
    plots = []
    for measure, label in MEASURES.items():
        spread = (
            ends[ends["measure"] == measure]
            .groupby("quarter")["distance"]
            .quantile([0.1, 0.5, 0.9])
            .unstack()
        )
        if len(spread):
            days, band = [last_day(each).isoformat() for each in spread.index], "10th to 90th percentile"
            edge = {"line": {"width": 0}, "fillcolor": "rgba(86, 180, 233, 0.35)"}
            traces = [
                line(band, days, spread[0.1], charts.SKY, showlegend=False) | edge,
                line(band, days, spread[0.9], charts.SKY, fill="tonexty") | edge,
                line("Median bank", days, spread[0.5], charts.BLUE),
            ]
            plots.append((label, traces))
    caption = "Higher is safer. Market solvency is equity over assets; the others count standard deviations."
    yield Chart(
        "measures",
        "The measures over time",
        caption,
        charts.panels(plots, axis(nticks=4, tickangle=0), axis("Distance")),
    )
    now = ends[ends["quarter"] == briefing.quarter].pivot(index="bank", columns="measure", values="distance")
    if briefing.measure in now:
        fields = [
            Field("Bank", "bank"),
            *(Field(label, name, 3 if name == "market_solvency" else 2) for name, label in MEASURES.items()),
        ]
        caption = (
            "A dash: an input is lacking, or the model has no solution." if now.isna().any(axis=None) else ""
        )
        rows = now.sort_values(briefing.measure).reset_index()
        yield Grid.of("measures-now", f"The measures at the end of {briefing.quarter}", caption, rows, fields)


def _indicator(briefing: Briefing) -> Part:
    days = briefing.rows("systemic_risk_indicator", since="0000Q1")
    if days["spread"].isna().all():
        return briefing.missing("The systemic risk indicator", "systemic_risk_indicator")
    settings, traces = (
        briefing.study.settings.systemic_risk,
        [line("Indicator", days["date"], days["spread"], charts.BLUE)],
    )
    traces[0]["line"]["width"] = 1.2
    for state, colour, symbol in (("elevated", charts.ORANGE, "circle"), ("acute", charts.VERMILION, "x")):
        if len(own := days[days["state"] == state]):
            traces.append(
                charts.dots(state.capitalize(), own["date"], own["spread"], colour, size=4, symbol=symbol)
            )
    if len(own := days[days["sharp_fall"].fillna(False).astype(bool)]):
        traces.append(
            charts.dots("Sharp fall", own["date"], own["spread"], charts.PURPLE, symbol="triangle-down-open")
        )
    shapes = [charts.level(settings.elevated_below), charts.level(settings.acute_below)]
    realised = (days["volatility_source"].dropna() == "realised").mean()
    source = {0: "option-implied", 1: "realised"}.get(
        realised, f"realised on {realised:.0%} of the days, else implied"
    )
    caption = (
        "The distance of the banks as one portfolio, less their average distance. It narrows when their "
        f"risks move together. Dotted: elevated after {settings.elevated_days} days below "
        f"{settings.elevated_below:g}, acute after {settings.acute_days} below {settings.acute_below:g}. "
        f"Volatilities are {source}."
    )
    figure = charts.figure(traces, axis(), axis("Standard deviations"), shapes=shapes)
    return Chart(
        "indicator", "The systemic risk indicator", sentences(caption, on_few_banks(days.tail(1))), figure
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    ends = briefing.quarter_ends.dropna(subset="distance")
    if ends.empty:
        yield briefing.missing("Distances to default", "asset_values")
        return
    if briefing.measure in set(ends["measure"]):
        yield _heat_map(briefing, ends)
    yield from _measures(briefing, ends)
    yield from watch.record(briefing)
    yield _indicator(briefing)
