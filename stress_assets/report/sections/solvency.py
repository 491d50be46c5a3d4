"""Market solvency: who is near default, by which measure, and whether risks move together."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report import charts, gaps
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, on_few_banks, only_the
from stress_assets.report.charts import axis, line
from stress_assets.report.findings.market import market_findings
from stress_assets.report.parts import Chart, Field, Grid, Part
from stress_assets.report.sections import watch
from stress_assets.snapshot.notes import MEASURES
from stress_assets.text.quarters import last_day, quarter_range
from stress_assets.text.wording import sentences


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
    x = axis(type="category", showgrid=False, tickangle=0)
    figure = charts.figure([trace], x, charts.bank_axis(list(shown.index)), 90 + 19 * max(len(shown), 7))
    caption = (
        f"The {briefing.distance_name}. Dark is close to default. White is a quarter without a value, in "
        "which the bank had no share price or no recent filing."
    )
    return Chart(
        "heat-map",
        "Each bank's distance to default over time",
        caption + only_the(len(shown), len(grid), "now weakest"),
        figure,
        "funding_observations",
    )


def _over_time(ends: pd.DataFrame) -> Chart:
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
    return Chart(
        "measures",
        "Every measure of the distance to default, over time",
        caption,
        charts.panels(plots, axis(nticks=4, tickangle=0), axis("Distance")),
        "funding_observations",
    )


def _now(briefing: Briefing, ends: pd.DataFrame) -> Iterator[Grid]:
    now = ends[ends["quarter"] == briefing.quarter].pivot(
        index="bank_id", columns="measure", values="distance"
    )
    if briefing.measure in now:
        rows = now[now.index.isin(featured_banks(briefing))].sort_values(briefing.measure)
        reasons = {f"{name}_gap": gaps.distance_gaps(briefing, name).reindex(rows.index) for name in MEASURES}
        fields = [
            Field(label, name, 3 if name == "market_solvency" else 2, why_from=f"{name}_gap")
            for name, label in MEASURES.items()
        ]
        yield Grid.of(
            "measures-now",
            f"Every measure at the end of {briefing.quarter}",
            only_the(len(rows), len(now), "weakest and largest").strip(),
            rows.assign(bank=briefing.names.reindex(rows.index), **reasons),
            [Field("Bank", "bank"), *fields],
            "funding_observations",
        )


def indicator(briefing: Briefing) -> Part:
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
    shapes = [
        charts.level(settings.elevated_below, f"Elevated below {settings.elevated_below:g}"),
        charts.level(settings.acute_below, f"Acute below {settings.acute_below:g}", below=True),
    ]
    realised = (days["volatility_source"].dropna() == "realised").mean()
    source = {0: "option-implied", 1: "realised"}.get(
        realised, f"realised on {realised:.0%} of the days, else implied"
    )
    caption = (
        "Low is dangerous: the banks' risks then move together. It counts as elevated after "
        f"{settings.elevated_days} days below the upper line, and as acute after {settings.acute_days} below "
        f"the lower. The volatilities behind it are {source}."
    )
    last = days.dropna(subset="spread").iloc[-1]
    finding = "" if last["status"] == FEW_BANKS else f" was {last['state']} on {last['date']:%Y-%m-%d}"
    return Chart(
        "indicator",
        f"The systemic risk indicator{finding}",
        sentences(caption, on_few_banks(days.tail(1))),
        charts.figure(traces, axis(), axis("Standard deviations"), shapes=shapes),
        "systemic_risk_indicator",
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    ends = briefing.quarter_ends.dropna(subset="distance")
    if ends.empty:
        yield briefing.missing("Distances to default", "asset_values")
        return
    yield from market_findings(briefing)
    yield from watch.weakest_chart(briefing)
    yield from watch.ranking(briefing)
    if briefing.measure in set(ends["measure"].unique()):
        yield _heat_map(briefing, ends)
    yield indicator(briefing)


def diagnostics(briefing: Briefing) -> Iterator[Part]:
    if len(ends := briefing.quarter_ends.dropna(subset="distance")):
        yield from watch.record(briefing)
        yield _over_time(ends)
        yield from _now(briefing, ends)
