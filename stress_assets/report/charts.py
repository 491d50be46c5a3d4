"""Plotly figures in the report's one style."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from stress_assets.report.parts import number

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY = "#1f2933", "#9aa5b1"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
METHOD_COLOURS = (VERMILION, PURPLE, GREEN, BLUE, ORANGE, SKY)
_WATERFALL = {"increasing": GREEN, "decreasing": VERMILION, "totals": BLUE}
_LABEL_LENGTH = 34


def literal(text: str) -> str:
    """Plotly reads a few HTML tags in its labels."""
    return html.escape(text, quote=False)


def labels(names: Iterable[str]) -> list[str]:
    return [
        literal(name if len(name) <= _LABEL_LENGTH else name[: _LABEL_LENGTH - 1] + "…") for name in names
    ]


def points(values: Iterable[Any]) -> list[Any]:
    """Values for JSON, with a gap where there is none."""
    series = pd.Series(values)
    if series.dtype.kind == "M":
        return series.dt.strftime("%Y-%m-%d").tolist()
    return [
        None if pd.isna(value) else float(f"{value:.6g}") if isinstance(value, float) else value
        for value in series.tolist()
    ]


def line(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str, dash: str = "solid", **more: Any
) -> Trace:
    ys = points(y)
    lone = sum(value is not None for value in ys) == 1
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


def bars(name: str, values: Sequence[float] | pd.Series, colour: str) -> Trace:
    """Horizontal, for `by_bank`."""
    rows = list(range(len(values)))
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": points(values),
        "y": rows,
        "marker": {"color": colour},
        "hoverinfo": "name+x",
    }


def waterfall(amounts: pd.Series, end: str) -> Trace:
    """From the first amount, through the others as changes, to their sum."""
    total = amounts.sum()
    texts = [
        number(amounts.iloc[0], 2),
        *(number(each, 2, signed=True) for each in amounts.iloc[1:]),
        number(total, 2),
    ]
    return {
        "type": "waterfall",
        "x": [*amounts.index, end],
        "y": points([*amounts, total]),
        "measure": ["absolute", *["relative"] * (len(amounts) - 1), "total"],
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "none",
        **{kind: {"marker": {"color": colour}} for kind, colour in _WATERFALL.items()},
    }


def level(value: float, label: str = "", axis: str = "") -> dict[str, Any]:
    """A dotted line across a plot."""
    return {
        "type": "line",
        "xref": f"x{axis} domain",
        "yref": f"y{axis}",
        **{"x0": 0, "x1": 1, "y0": value, "y1": value},
        "line": {"color": INK, "width": 1, "dash": "dot"},
        "label": {"text": label, "textposition": "start", "font": {"size": 11}},
    }


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": "#e8ebef", "zerolinecolor": "#c5ccd4", "automargin": True, "ticklabelstandoff": 4}
    return {"title": {"text": title, "standoff": 8}, **style, **more}


def log_axis(title: str, values: pd.Series, **more: Any) -> dict[str, Any]:
    """With round ticks, as many as the values' range has room for."""
    ratio = values.max() / values[values > 0].min()
    digits = (1,) if ratio > 300 else (1, 2, 5) if ratio > 8 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = [digit * 10.0**power for power in range(-6, 7) for digit in digits]
    return axis(title, type="log", tickvals=ticks, ticktext=[f"{tick:,g}" for tick in ticks], **more)


def figure(
    traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 330, **layout: Any
) -> Figure:
    style = {
        "height": height,
        "margin": {"l": 10, "r": 12, "t": 10, "b": 10},
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
    }
    return {"data": list(traces), "layout": {**style, "xaxis": x, "yaxis": y, **layout}}


def bank_axis(names: Sequence[str]) -> dict[str, Any]:
    """By position, because two banks may share a name."""
    return axis(
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        tickvals=list(range(len(names))),
        ticktext=labels(names),
    )


def by_bank(traces: Sequence[Trace], names: Sequence[str], title: str, **layout: Any) -> Figure:
    return figure(traces, axis(title), bank_axis(names), 90 + 17 * len(names), **layout)


def panels(
    plots: Sequence[tuple[str, Sequence[Trace]]],
    x: Mapping[str, Any],
    y: Mapping[str, Any],
    hurdle: float | None = None,
) -> Figure:
    """Small plots, four to a row, with one legend. The axes' titles stand at the edges."""
    columns = min(len(plots), 4)
    rows = -(-len(plots) // columns)
    traces, named = [], set[str]()
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for index, (title, own) in enumerate(plots):
        key = str(index + 1) if index else ""
        for trace in own:
            shown = trace["name"] not in named and trace.get("showlegend", True)
            traces.append(
                trace
                | {"xaxis": f"x{key}", "yaxis": f"y{key}", "legendgroup": trace["name"], "showlegend": shown}
            )
            named |= {trace["name"]} if shown else set()
        layout[f"xaxis{key}"] = {**x, **({} if index >= len(plots) - columns else {"title": {"text": ""}})}
        layout[f"yaxis{key}"] = {**y, **({"title": {"text": ""}} if index % columns else {})}
        place = {
            "xref": f"x{key} domain",
            "yref": f"y{key} domain",
            "x": 0,
            "y": 1,
            "xanchor": "left",
            "yanchor": "bottom",
        }
        layout["annotations"].append(
            {"text": f"<b>{labels([title])[0]}</b>", "showarrow": False, "font": {"size": 11}, **place}
        )
        layout["shapes"] += [] if hurdle is None else [level(hurdle, axis=key)]
    height = 90 + 185 * rows
    layout |= {
        "grid": {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.2, "ygap": 0.32},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1 + 26 / (height - 90),
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "margin": {"l": 10, "r": 12, "t": 26, "b": 10},
    }
    return figure(traces, layout.pop("xaxis"), layout.pop("yaxis"), height, **layout)
