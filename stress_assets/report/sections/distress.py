"""Distress costs: as CDS price them, then the calibration, and how well it fits."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.models.distress.error_surface import POOLED
from stress_assets.report import charts
from stress_assets.report.briefing import Briefing
from stress_assets.report.charts import axis
from stress_assets.report.parts import Chart, Choice, Part, Text
from stress_assets.text.figures import number
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import listed, words


def _over_time(fitted: pd.DataFrame, column: str, factor: float, unit: str) -> charts.Figure:
    traces = []
    styles = zip(cycle(charts.PALETTE), cycle(["solid", "dash", "dot", "dashdot"]))
    for (sector, rows), style in zip(fitted.groupby("sector"), styles, strict=False):
        days = [last_day(each).isoformat() for each in rows["quarter"]]
        traces.append(charts.line(words(sector), days, factor * rows[column], *style))
    return charts.figure(traces, axis(), axis(unit, rangemode="tozero"), showlegend=True)


def _priced(briefing: Briefing) -> Iterator[Part]:
    rows = briefing.query(sql.text("priced_by_sector"), last=briefing.quarter)
    if rows.empty:
        return
    settings = briefing.study.settings.priced_distress
    caption = (
        "By sector, at each quarter's end. The level rests on an assumed bankruptcy cost of "
        f"{100 * settings.bankruptcy_cost:g} % of the assets. For a bank with quotes it largely restates "
        "its CDS spread."
    )
    yield Chart(
        "priced-costs",
        "The priced distress cost, by sector",
        caption,
        _over_time(rows, "cost_to_assets", 100, "Percent of assets"),
        "priced_distress_costs",
        half=True,
    )
    caption = "The sector's median. Banks without quotes take their sector's fit."
    yield Chart(
        "fair-spreads",
        "The CDS spreads that the model finds fair",
        caption,
        _over_time(rows, "fair_spread_bp", 1, "Basis points"),
        "priced_distress_costs",
        half=True,
    )
    fits = briefing.rows("spread_fits")
    for status, source in (
        ("assumed", "assumed values, for lack of CDS quotes"),
        ("pooled", "the fit over all banks"),
    ):
        if sectors := [words(each) for each in fits.loc[fits["status"] == status, "sector"]]:
            yield Text(
                f"In {briefing.quarter}, the priced costs for {listed(sectors)} rest on {source}.", "caution"
            )


def _calibration(briefing: Briefing, parameters: pd.DataFrame) -> Iterator[Part]:
    settings = briefing.study.settings.leland_toft
    pull = f", so it is drawn toward {settings.maturity_anchor:g} years" if settings.maturity_pull else ""
    now = parameters[parameters["quarter"] == briefing.quarter]
    if len(fitted := parameters[~parameters["status"].isin(["published", "pooled"])]):
        caption = (
            "By sector. It is no bankruptcy cost: it is also the CDS payout, and shrinks to make up for the "
            "model's excess of defaults. Quarters that use a fallback are not drawn."
        )
        yield Chart(
            "lgd",
            "Calibrated loss given default",
            caption,
            _over_time(fitted, "lgd", 100, "Percent of assets at default"),
            "calibrated_parameters",
            half=True,
        )
        caption = (
            f"Spreads say little about it{pull}. Fits at a bound: {fitted['at_bound'].sum()} of "
            f"{len(fitted)}."
        )
        yield Chart(
            "maturity",
            "The calibrated maturity of debt",
            caption,
            _over_time(fitted, "maturity", 1, "Years"),
            "calibrated_parameters",
            half=True,
        )
    for status, source in (
        ("published", "the thesis's values, for lack of CDS quotes"),
        ("pooled", "the fit over all banks"),
    ):
        if sectors := [words(each) for each in now.loc[now["status"] == status, "sector"]]:
            yield Text(
                f"In {briefing.quarter}, maturity and loss given default for {listed(sectors)} are {source}.",
                "caution",
            )


def _surface(briefing: Briefing, parameters: pd.DataFrame) -> Iterator[Part]:
    surfaces, choices = briefing.rows("error_surfaces"), list[Choice]()
    best = parameters[parameters["quarter"] == briefing.quarter].dropna(subset="rmse_bp")
    for sector, rows in sorted(surfaces.groupby("sector"), key=lambda each: each[0] != POOLED):
        grid = rows.pivot(index="lgd", columns="maturity", values="rmse_bp").clip(lower=0.1)
        ticks = [1, 3, 10, 30, 100, 300, 1000, 3000, 10000]
        contour = {
            "type": "contour",
            "x": charts.points(grid.columns),
            "y": charts.points(100 * grid.index),
            "z": [charts.points(row) for row in np.log10(grid.to_numpy())],
            "text": [[f"{number(value, 0)} bp" for value in row] for row in grid.to_numpy()],
            "hoverinfo": "text+x+y",
            "colorscale": "Cividis",
            "line": {"width": 0},
            "colorbar": {
                "title": {"text": "Error, bp"},
                "tickvals": charts.points(np.log10(ticks)),
                "ticktext": ticks,
                "thickness": 12,
                "outlinewidth": 0,
            },
        }
        own = best if sector == POOLED else best[best["sector"] == sector]
        marks = charts.dots(
            "Fitted",
            own["maturity"],
            100 * own["lgd"],
            "white",
            own["sector"],
            size=10,
            line={"width": 1.5, "color": charts.VERMILION},
        )
        choices.append(Choice(words(sector), [contour, marks | {"cliponaxis": False}]))
    if choices:
        x, y = (
            charts.log_axis(title, values, range=charts.points(np.log10([values.min(), values.max()])))
            for title, values in (
                ("Maturity, years", surfaces["maturity"]),
                ("Loss given default, %", 100 * surfaces["lgd"]),
            )
        )
        caption = (
            "The error in the spreads, from a coarse grid. Dots are the sectors' fits. Along the dark "
            "valley the two parameters can hardly be told apart."
        )
        figure = charts.figure(choices[0].traces, x, y, 360, showlegend=False)
        yield Chart(
            "error-surface",
            "How far other parameters miss the spreads",
            caption,
            figure,
            "error_surfaces",
            half=True,
            choices=choices,
        )


def _spreads(briefing: Briefing) -> Iterator[Chart]:
    days = briefing.rows("distress_costs").merge(briefing.rows("daily_cds"), on=["date", "bank_id", "bank"])
    means = (
        days.dropna(subset=["model_spread_bp", "spread_bp"])
        .groupby("bank")[["spread_bp", "model_spread_bp"]]
        .mean()
    )
    if len(means):
        ends = [0, means.max().max()]
        traces = [
            charts.line("Equal", ends, ends, charts.GREY, "dot"),
            charts.dots(
                "A bank", means["spread_bp"], means["model_spread_bp"], charts.BLUE, means.index, size=8
            ),
        ]
        gaps = (means["model_spread_bp"] - means["spread_bp"]).abs()
        caption = (
            f"Each bank's mean over {briefing.quarter}. The median gap is {number(gaps.median(), 0)} bp, "
            f"and the largest {number(gaps.max(), 0)} bp ({gaps.idxmax()})."
        )
        figure = charts.figure(traces, axis("Quoted spread, bp"), axis("Model spread, bp"), 360)
        yield Chart(
            "model-spreads",
            "The model's against quoted CDS spreads",
            caption,
            figure,
            "distress_costs and daily_cds",
            half=True,
        )


def _finding(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.query(sql.text("priced_by_sector"), last=briefing.quarter)
    if len(now := rows[rows["quarter"] == briefing.quarter]):
        costs = [
            f"{number(100 * each.cost_to_assets, 2)} % for {words(each.sector)}" for each in now.itertuples()
        ]
        yield Text(f"The priced distress cost, as a share of assets, is by sector: {listed(costs)}.", "lead")


def parts(briefing: Briefing) -> Iterator[Part]:
    whole = briefing.whole
    if priced := list(_priced(whole)):
        yield from (*_finding(whole), *priced)
    else:
        yield whole.missing("Distress costs", "priced_distress_costs")


def diagnostics(briefing: Briefing) -> Iterator[Part]:
    whole = briefing.whole
    if len(parameters := whole.rows("calibrated_parameters", since="0000Q1")):
        yield from _calibration(whole, parameters)
        yield from list(_surface(whole, parameters)) or [whole.missing("The error surface", "error_surfaces")]
        yield from _spreads(whole)
