"""Plotly figures in the report's one style. `page/fitting.js` fits them to the reader's screen."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stress_assets.text.figures import number

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY = "#1f2933", "#9aa5b1"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
METHOD_COLOURS = (VERMILION, PURPLE, GREEN, BLUE, ORANGE, SKY)
_WATERFALL = {"increasing": GREEN, "decreasing": VERMILION, "totals": BLUE}


def literal(text: str) -> str:
    """Plotly reads a few HTML tags in its labels."""
    return html.escape(text, quote=False)


def points(values: Iterable[Any]) -> list[Any]:
    """Values for JSON, with a gap where there is none."""
    if isinstance(values, pd.Series) and values.dtype.kind == "M":
        return values.dt.strftime("%Y-%m-%d").tolist()
    plain = values.tolist() if isinstance(values, np.ndarray | pd.Series | pd.Index) else values
    return [
        None
        if value is pd.NA or value != value
        else float(f"{value:.6g}")
        if isinstance(value, float)
        else value
        for value in plain
    ]


def line(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str, dash: str = "solid", **more: Any
) -> Trace:
    ys = points(y)
    lone = len(ys) - ys.count(None) == 1
    style = {"color": colour, "dash": dash, "width": 2}
    return {
        "type": "scatter",
        "mode": "markers" if lone else "lines",
        "name": literal(name),
        "x": points(x),
        "y": ys,
        "line": style,
        "marker": {"color": colour},
        **more,
    }


def dots(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str, names: Iterable[str] = (), **marker: Any
) -> Trace:
    text = [literal(each) for each in names]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": literal(name),
        "x": points(x),
        "y": points(y),
        "marker": {"color": colour, "size": 6, **marker},
        **({"text": text, "hoverinfo": "text+x+y"} if text else {}),
    }


def bars(name: str, values: Iterable[float], colour: str) -> Trace:
    """Horizontal, for `by_bank`."""
    lengths = points(values)
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": lengths,
        "y": list(range(len(lengths))),
        "marker": {"color": colour},
        "hoverinfo": "name+x",
    }


def waterfall(amounts: Mapping[str, float], end: str) -> Trace:
    """From the first amount, through the others as changes, to their sum. It reads from the top down, so that
    its labels have room on any screen."""
    start, *changes = amounts.values()
    total = start + sum(changes)
    return {
        "type": "waterfall",
        "orientation": "h",
        "y": [*amounts, end],
        "x": points([start, *changes, total]),
        "measure": ["absolute", *["relative"] * len(changes), "total"],
        "text": [number(start, 2), *(number(each, 2, signed=True) for each in changes), number(total, 2)],
        "textposition": "outside",
        "hoverinfo": "none",
        "connector": {"line": {"width": 1, "color": GREY}},
        **{kind: {"marker": {"color": colour}} for kind, colour in _WATERFALL.items()},
    }


def _threshold(label: str, place: Mapping[str, str], **ends: Any) -> dict[str, Any]:
    return {
        "type": "line",
        "line": {"color": INK, "width": 1, "dash": "dot"},
        "label": {"text": label, "font": {"size": 11}, "textangle": 0, **place},
        **ends,
    }


def level(value: float, label: str, axis: str = "", below: bool = False) -> dict[str, Any]:
    """A dotted line across a plot, with its label above its left end or else `below` it."""
    place = {"textposition": "start", "xanchor": "left", "yanchor": "top" if below else "bottom"}
    return _threshold(label, place, xref=f"x{axis} domain", yref=f"y{axis}", x0=0, x1=1, y0=value, y1=value)


def upright(value: float, label: str) -> dict[str, Any]:
    """A dotted line down a plot, with its label at the top."""
    place = {"textposition": "end", "xanchor": "left", "yanchor": "top"}
    return _threshold(label, place, xref="x", yref="y domain", x0=value, x1=value, y0=0, y1=1)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": "#e8ebef", "zerolinecolor": "#c5ccd4", "automargin": True, "ticklabelstandoff": 4}
    return {"title": {"text": title, "standoff": 8}, **style, **more}


def log_axis(title: str, values: pd.Series, **more: Any) -> dict[str, Any]:
    """With round ticks, as many as the values' range has room for."""
    ratio = values.max() / values[values > 0].min()
    digits = (1,) if ratio > 100 else (1, 2, 5) if ratio > 8 else (1, 1.5, 2, 3, 4, 6)
    ticks = [digit * 10.0**power for power in range(-6, 7) for digit in digits]
    return axis(title, type="log", tickvals=ticks, ticktext=[f"{tick:,g}" for tick in ticks], **more)


def figure(
    traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 330, **layout: Any
) -> Figure:
    style = {
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
    return {"data": list(traces), "layout": {**style, "xaxis": x, "yaxis": y, **layout}}


def bridge(trace: Trace, title: str, **layout: Any) -> Figure:
    """The figure for a `waterfall`."""
    y = axis(autorange="reversed", showgrid=False)
    return figure([trace], axis(title), y, 80 + 28 * len(trace["y"]), showlegend=False, **layout)


def bank_axis(names: Sequence[str], headroom: float = 0) -> dict[str, Any]:
    """By position, because two banks may share a name. The `headroom` is in rows."""
    return axis(
        range=[len(names) - 0.5, -0.5 - headroom],
        showgrid=False,
        zeroline=False,
        tickvals=list(range(len(names))),
        ticktext=[literal(name) for name in names],
    )


def by_bank(traces: Sequence[Trace], names: Sequence[str], title: str, **layout: Any) -> Figure:
    """A threshold's label gets an empty row above the banks."""
    headroom = 1 if layout.get("shapes") else 0
    return figure(
        traces, axis(title), bank_axis(names, headroom), 100 + 18 * max(len(names) + headroom, 4), **layout
    )


def panels(
    plots: Sequence[tuple[str, Sequence[Trace]]],
    x: Mapping[str, Any],
    y: Mapping[str, Any],
    hurdle: float | None = None,
) -> Figure:
    """Small plots with one legend. The page puts as many in a row as it has room for."""
    traces, named = [], set[str]()
    layout: dict[str, Any] = {"annotations": [], "shapes": [], "meta": {"panels": len(plots)}}
    for index, (title, own) in enumerate(plots):
        key = str(index + 1) if index else ""
        for trace in own:
            shown = trace["name"] not in named and trace.get("showlegend", True)
            traces.append(
                trace
                | {"xaxis": f"x{key}", "yaxis": f"y{key}", "legendgroup": trace["name"], "showlegend": shown}
            )
            named |= {trace["name"]} if shown else set()
        layout[f"xaxis{key}"], layout[f"yaxis{key}"] = dict(x), dict(y)
        place = {
            "xref": f"x{key} domain",
            "yref": f"y{key} domain",
            "x": 0,
            "y": 1,
            "xanchor": "left",
            "yanchor": "bottom",
        }
        font = {"size": 11, "weight": 600}
        layout["annotations"].append({"text": literal(title), "showarrow": False, "font": font, **place})
        layout["shapes"] += [] if hurdle is None else [level(hurdle, "Hurdle", axis=key)]
    return figure(traces, layout.pop("xaxis"), layout.pop("yaxis"), 90 + 185 * -(-len(plots) // 4), **layout)
