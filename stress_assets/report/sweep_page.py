"""A sweep as a page: maps of the breaches and the shortfall, with one bank's frontier on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stress_assets.report import charts
from stress_assets.report.attention import LARGE_STUDY
from stress_assets.report.charts import Trace
from stress_assets.report.parts import Chart, Choice, Field, Grid, Part, Text
from stress_assets.report.sections import Section
from stress_assets.snapshot.swept import REPLAY, Sweep
from stress_assets.text.figures import money_digits
from stress_assets.text.wording import words

_SHADES = [[0, "#f4f7fa"], [0.0001, "#fdeadb"], [1, "#e07020"]]
_IN_THE_MENU, _CELLS_IN_THE_MENU, _LISTED = 60, 200_000, 500


def _in_the_menu(sweep: Sweep) -> list[str]:
    """Those that were asked for, and then the weakest that have a frontier. A large study adds its
    largest."""
    banks = sweep.banks
    has_frontier = banks["points_breached"].between(1, len(sweep.points) - 1)
    weakest = list(banks.sort_values("points_breached", key=lambda _: ~has_frontier, kind="stable").index)
    if len(banks) > LARGE_STUDY:
        weakest = [*weakest[:_IN_THE_MENU], *banks["base"].nlargest(_IN_THE_MENU // 3).index]
    return list(
        dict.fromkeys([*sweep.asked_for, *weakest[: max(_CELLS_IN_THE_MENU // len(sweep.points), 1)]])
    )


def _map(sweep: Sweep, values: np.ndarray) -> Trace:
    x, y = (sweep.grid[name].unique() for name in sweep.grid)
    return {
        "x": charts.points(x),
        "y": charts.points(y),
        "z": [charts.points(row) for row in values.reshape(len(x), -1).T],
    }


def _traces(sweep: Sweep, column: str, label: str, bank: str) -> list[Trace]:
    totals = sweep.points[column].to_numpy(dtype=float, na_value=np.nan)
    place = sweep.outcomes.banks.index.get_loc(bank)
    room = sweep.outcomes.lowest_pct[:, place] - sweep.outcomes.banks["hurdle_pct"].iloc[place]
    if len(sweep.labels) == 2:
        shades = {"type": "heatmap", "colorscale": _SHADES, "zmin": 0, "zmax": max(np.nanmax(totals), 1)}
        shades |= {"name": "", "colorbar": {"title": {"text": label, "side": "right"}, "thickness": 12}}
        line = {"type": "contour", "contours": {"start": 0, "end": 0, "size": 1, "coloring": "none"}}
        line |= {
            "line": {"color": charts.INK, "width": 3},
            "name": "Its frontier",
            "hoverinfo": "skip",
        }
        return [_map(sweep, totals) | shades, _map(sweep, room) | line]
    past = (sweep.grid.iloc[:, 0] != sweep.like).to_numpy()
    x, below = sweep.grid.iloc[:, 0], past & (room < 0)
    marks = charts.dots(
        "The chosen bank is below its hurdle", x[below], totals[below], charts.VERMILION, symbol="x", size=8
    )
    return [charts.line(label, x[past], totals[past], charts.BLUE), marks]


def _chart(sweep: Sweep, name: str, column: str, label: str, banks: Sequence[str]) -> Chart:
    def named(bank: str) -> str:
        without_frontier = {0: ": never below", len(sweep.points): ": always below"}
        return sweep.banks["name"][bank] + without_frontier.get(sweep.banks["points_breached"][bank], "")

    choices = [Choice(named(bank), _traces(sweep, column, label, bank), bank) for bank in banks]
    across, *upward = sweep.labels
    if upward:
        figure = charts.figure(
            choices[0].traces, charts.axis(across), charts.axis(upward[0]), 430, showlegend=False
        )
        caption = (
            "On the line, which is drawn straight between points, the chosen bank is just at its hurdle."
        )
        return Chart(name, label, caption, figure, "", half=True, choices=choices)
    totals = sweep.points[column].astype(float)
    x, shapes = charts.axis(across, **({"type": "category"} if REPLAY in sweep.grid else {})), []
    if REPLAY in sweep.grid and pd.notna(totals.iloc[-1]):
        shapes.append(charts.level(totals.iloc[-1], charts.literal(words(sweep.like))))
    top = max(1.15 * totals.max(), 1)
    y = charts.axis(label, range=[min(totals.min(), 0) - top / 30, top])
    figure = charts.figure(choices[0].traces, x, y, 330, shapes=shapes, showlegend=True)
    return Chart(name, label, "", figure, "", choices=choices)


def _banks(sweep: Sweep) -> Grid:
    rows, money = sweep.banks.rename(columns={"name": "bank"}), sweep.settings.money_in_words
    rows = rows.assign(
        mildest=rows["mildest_breach"].map(
            {each: sweep.point_name(each) for each in rows["mildest_breach"].dropna().unique()}
        ),
        note=np.where(rows["on_leverage"], "its ratio is the leverage ratio", ""),
    )
    fields = [
        Field("Bank", "bank"),
        Field("Ratio at the start, %", "start_pct", 1),
        Field("Its hurdle, %", "hurdle_pct", 2),
        Field("Lowest ratio at any point, %", "lowest_pct", 1, capital_ratio=True),
        Field(
            f"Largest capital shortfall, {money}",
            "capital_shortfall",
            money_digits(rows["capital_shortfall"]),
        ),
        Field("Points below the hurdle", "points_breached", 0),
        Field("The mildest of them", "mildest"),
        *[Field("Note", "note")] * bool(rows["on_leverage"].any()),
    ]
    caption = "A point is the milder, the less the banks' ratios fall there on average."
    return replace(
        Grid.of("sweep-banks", "Where each bank breaks", caption, rows, fields, "the sweep"), listed=_LISTED
    )


def _parts(sweep: Sweep) -> Iterator[Part]:
    yield from (Text(each, "caution") for each in sweep.warnings)
    yield from (Text(each, "lead") for each in sweep.findings())
    yield from (Text(each) for each in sweep.notes)
    banks = _in_the_menu(sweep)
    has_breach, money = sweep.points["breaches"].any(), sweep.settings.money_in_words
    if REPLAY in sweep.grid or not has_breach:
        yield _chart(sweep, "mean-fall", "mean_fall_pct", "Mean fall to the lowest ratio, points", banks)
    if has_breach:
        yield _chart(sweep, "breaches", "breaches", "Banks below the hurdle", banks)
        yield _chart(sweep, "shortfall", "capital_shortfall", f"Capital shortfall, {money}", banks)
    yield _banks(sweep)


def section(sweep: Sweep) -> Section:
    question = "How does it rank in history?" if REPLAY in sweep.grid else "Where do the banks break?"
    question = f"The {words(sweep.like)} scenario, swept. {question}"
    parts = tuple(_parts(sweep))
    return Section("sweep", question, lambda _: parts, "Sweep", by_scenario=True, parts=parts)
