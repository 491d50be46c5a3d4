"""A report's chart as a picture. Plotly draws only in a browser, so matplotlib draws the same figure here.

It knows lines, dots, bars, shaded cells and thresholds, which is all that the briefing's charts have.
"""

import html
import textwrap
import warnings
from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors, dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from stress_assets.report.charts import INK, Figure, Trace

INCHES = (3.35, 2.45)
_DOTS_PER_INCH = 220
_NAME_LETTERS = 22
_STYLE: Any = {
    "font.size": 7,
    "text.color": INK,
    # A bank's name may have a dollar sign in it.
    "text.parse_math": False,
    "axes.edgecolor": "#c5ccd4",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e8ebef",
}
_MARKERS = {"circle": "o", "circle-open": "o", "diamond": "D", "x": "x", "triangle-down-open": "v"}


def _numbers(values: list[Any]) -> np.ndarray:
    return np.array(values, dtype=float)


def _across(values: list[Any]) -> np.ndarray:
    is_dated = any(isinstance(each, str) for each in values)
    return np.array(values, dtype="datetime64[D]") if is_dated else _numbers(values)


def _scatter(axes: Axes, trace: Trace) -> None:
    x, y, marker = _across(trace["x"]), _numbers(trace["y"]), trace["marker"]
    style = {"color": marker["color"], "label": html.unescape(trace["name"])}
    if trace["mode"] == "lines":
        axes.plot(x, y, linewidth=0.7 * trace["line"]["width"], **style)
        return
    symbol = marker.get("symbol", "circle")
    fill = "none" if symbol.endswith("open") else marker["color"]
    size = marker.get("size", 6) / 2
    axes.plot(x, y, linestyle="", marker=_MARKERS[symbol], markersize=size, markerfacecolor=fill, **style)


def _bars(axes: Axes, traces: list[Trace]) -> None:
    """Stacked, with gains and losses on their own sides of zero."""
    above = below = np.zeros(1)
    for trace in traces:
        lying = trace.get("orientation") == "h"
        lengths = np.nan_to_num(_numbers(trace["x" if lying else "y"]))
        starts = _numbers(trace["base"]) if "base" in trace else np.where(lengths < 0, below, above)
        above, below = above + lengths.clip(min=0), below + lengths.clip(max=0)
        style = {"color": trace["marker"]["color"], "label": trace["name"]}
        if lying:
            axes.barh(trace["y"], lengths, left=starts, **style)
        else:
            axes.bar(trace["x"], lengths, bottom=starts, **style)
            axes.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))


def _cells(axes: Axes, trace: Trace) -> None:
    shades = colors.LinearSegmentedColormap.from_list("", [tuple(each) for each in trace["colorscale"]], 1024)
    axes.imshow(_numbers(trace["z"]), shades, aspect="auto", vmin=trace["zmin"], vmax=trace["zmax"])
    for (row, column), text in np.ndenumerate(trace["text"]):
        axes.text(column, row, str(text), ha="center", va="center", fontsize=6)
    labels = [textwrap.fill(html.unescape(each), 11, break_long_words=False) for each in trace["x"]]
    axes.set_xticks(range(len(labels)), labels, fontsize=6, rotation=90 * (len(labels) > 12))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)


def _threshold(axes: Axes, shape: dict[str, Any]) -> None:
    line: dict[str, Any] = {"color": INK, "linewidth": 0.6, "linestyle": ":"}
    label = shape["label"]
    if shape["xref"].endswith("domain"):
        axes.axhline(shape["y0"], **line)
        place, frame = (0.01, shape["y0"]), axes.get_yaxis_transform()
    else:
        axes.axvline(shape["x0"], **line)
        place, frame = (shape["x0"], 1), axes.get_xaxis_transform()
    axes.text(*place, f" {label['text']}", transform=frame, va=label["yanchor"], fontsize=6)


def _shortened(label: str) -> str:
    name = html.unescape(label)
    return name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1].rstrip()}…"


def _label_axes(axes: Axes, x: dict[str, Any], y: dict[str, Any]) -> None:
    names_banks = "ticktext" in y
    axes.set_xlabel(textwrap.fill(x["title"]["text"], 34 if names_banks else 55))
    axes.set_ylabel(textwrap.fill(y["title"]["text"], 34))
    if x.get("showgrid", True):
        axes.grid(axis="x" if names_banks else "y")
    if names_banks:
        axes.set_yticks(y["tickvals"], [_shortened(each) for each in y["ticktext"]])
        axes.set_ylim(*y["range"])
    else:
        axes.yaxis.set_major_formatter("{x:,.10g}")
    if x.get("type") == "log":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    if isinstance(axes.xaxis.get_major_locator(), dates.DateLocator):
        locator = dates.AutoDateLocator(minticks=2, maxticks=7)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def drawn(figure: Figure, simulated: bool, across: int = 1) -> Canvas:
    canvas, layout = Canvas((across * INCHES[0], INCHES[1]), layout="constrained"), figure["layout"]
    axes = canvas.subplots()
    if unknown := {trace["type"] for trace in figure["data"]} - {"bar", "scatter", "heatmap"}:
        raise ValueError(f"A briefing cannot draw a chart of the type {unknown.pop()}.")
    _bars(axes, [trace for trace in figure["data"] if trace["type"] == "bar"])
    for trace in figure["data"]:
        if trace["type"] == "scatter":
            _scatter(axes, trace)
        elif trace["type"] == "heatmap":
            _cells(axes, trace)
    for shape in layout.get("shapes", ()):
        _threshold(axes, shape)
    _label_axes(axes, layout["xaxis"], layout["yaxis"])
    if len(figure["data"]) > 1:
        longest = max(len(trace["name"]) for trace in figure["data"])
        columns = 1 if longest > 28 else 2 if longest > 12 else 3
        canvas.legend(
            loc="outside upper left", ncols=columns, frameon=False, borderaxespad=0, labelspacing=0.2
        )
    if simulated:
        canvas.text(0, 0, "Simulated data", ha="left", va="bottom", color="#a15c00", fontsize=6)
    return canvas


def picture(figure: Figure, simulated: bool, across: int = 1) -> BytesIO:
    """As PNG, as wide as this many usual ones."""
    png = BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box. The briefing's text has the name in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn(figure, simulated, across).savefig(png, format="png", dpi=_DOTS_PER_INCH)
    return png
