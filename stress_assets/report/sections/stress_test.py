"""The stress test: capital paths, where the capital goes, and how much it takes to fall below the hurdle."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, is_no_estimate, only_the
from stress_assets.report.charts import Trace, axis, line
from stress_assets.report.findings.caveats import stress_caveats
from stress_assets.report.findings.stress_test import (
    CAUSES,
    further_findings,
    has_feedback,
    headline_findings,
    lowest_joint,
)
from stress_assets.report.gaps import NO_HOLDINGS
from stress_assets.report.parts import Chart, Choice, Field, Grid, Part, Text
from stress_assets.report.sections.banks import hurdle_field, lowest_heading, shortfall_field
from stress_assets.report.sections.top_down import bands, scenario_multiples
from stress_assets.snapshot.answers import once_per_scenario
from stress_assets.snapshot.notes import BRIDGE, PARTS, origin
from stress_assets.tables.stress_test import NO_SYSTEM
from stress_assets.text.figures import money_digits, number
from stress_assets.text.wording import listed, plural, words

_DASHES = ("solid", "longdash", "dashdot", "dash", "dot")
_STEPS, _CET1 = axis("Quarters after the start", zeroline=False), axis("CET1 ratio, %")
_PANELS = 8
_MODELLED = {"loan_classes": " (modelled)", "top_down": " (top-down)", "adjusted": " (adjusted)"}
_PART_COLOURS = dict(
    zip(BRIDGE, (charts.GREY, charts.GREEN, charts.BLUE, charts.ORANGE, charts.PURPLE), strict=True)
)


def _styles(briefing: Briefing) -> dict[str, tuple[str, str, str]]:
    """The label, colour and dash of each line."""
    return {"before": ("Scenario alone", charts.INK, "solid")} | {
        method.name: (method.label, colour, dash)
        for method, colour, dash in zip(
            briefing.study.settings.in_use.methods, cycle(charts.METHOD_COLOURS), cycle(_DASHES)
        )
    }


def _hurdle(briefing: Briefing) -> charts.Figure:
    """Where the banks' hurdles differ, each bank's is among its own lines."""
    hurdle = briefing.common_hurdle
    shapes = [] if hurdle is None else [charts.level(hurdle, f"Hurdle, {hurdle:g} %")]
    return {"shapes": shapes, "showlegend": True, "height": 380}


def joint_path(briefing: Briefing) -> Chart:
    joint, lowest = briefing.joint, lowest_joint(briefing)
    counted = [CAUSES[name] for name in list(PARTS)[1:] if pd.notna(lowest[name])]
    traces = [line("Scenario alone", joint.index, joint["scenario_pct"], charts.INK)]
    if counted:
        traces.append(line(f"With {listed(counted)}", joint.index, joint["with_all_pct"], charts.VERMILION))
    title = f"Together, the banks' CET1 ratio is lowest after {plural(lowest.name, 'quarter')}"
    caption = f"Total capital over total risk-weighted assets, in the {briefing.test_name}."
    if lowest["with_all_pct"] >= joint["scenario_pct"].iloc[0]:
        title = "Together, the banks' CET1 ratio never falls below its start"
    else:
        title += f", at {number(lowest['with_all_pct'])} %"
    if (
        counts := briefing.conclusions("bank_outcomes", briefing.jump_off)
        .groupby("scenario")["lowest_pct"]
        .count()
    ).nunique() > 1:
        caption += (
            f" Other scenarios cover {counts.min():,} to {counts.max():,} banks, and so start elsewhere."
        )
    if has_feedback(briefing):
        caption += " Dearer funding counts with its first round."
    figure = charts.figure(traces, _STEPS, _CET1, **_hurdle(briefing))
    return Chart("aggregate-path", title, caption, figure, "outcome_paths", half=True)


@once_per_scenario
def _own_paths(briefing: Briefing) -> list[Choice]:
    """Each featured bank's ratio before and after each add-on that has values, weakest first."""
    banks = briefing.tested[briefing.tested["bank_id"].isin(featured_banks(briefing))]
    paths = briefing.of_banks("stressed_cet1_paths", banks["bank_id"]).dropna(subset="cet1_ratio_pct")
    addons = briefing.of_banks("funding_addons", banks["bank_id"]).dropna(subset="cet1_after_pct")
    addons = addons[~addons["status"].isin(NO_SYSTEM)]
    after = addons.pivot(index=["bank_id", "step"], columns="method", values="cet1_after_pct")
    ratios = (
        paths[["bank_id", "step"]].assign(before=paths["cet1_ratio_pct"]).join(after, on=after.index.names)
    )
    steps, places = ratios["step"].to_numpy(), ratios.groupby("bank_id").indices
    lines = [
        (name, ratios[name].to_numpy(), style) for name, style in _styles(briefing).items() if name in ratios
    ]
    unsettled = set(addons.loc[is_no_estimate(addons), ["bank_id", "method"]].itertuples(index=False))

    def traces(bank: Any) -> Iterator[Trace]:
        own = places[bank.bank_id]
        for name, values, (label, colour, dash) in lines:
            if not np.isnan(values[own]).all():
                doubt = " (no estimate)" if (bank.bank_id, name) in unsettled else ""
                yield line(label + doubt, steps[own], values[own], colour, dash)
        if briefing.common_hurdle is None:
            yield line("Its hurdle", steps[own][[0, -1]], [bank.hurdle_pct] * 2, charts.GREY, "dot")

    return [
        Choice(bank.bank + _MODELLED.get(bank.source, ""), list(traces(bank)), bank.bank_id)
        for bank in banks.itertuples()
    ]


def _on_the_paths(briefing: Briefing) -> str:
    if not briefing.method:
        return "In the scenario alone."
    return (
        "With each whole funding add-on, and no spillovers. The add-ons are alternatives, and do not add up."
    )


def bank_path(briefing: Briefing) -> Chart:
    choices = _own_paths(briefing)
    caption = _on_the_paths(briefing)
    if briefing.summary_by("macroprudential_low_capital").size:
        lower = briefing.study.settings.wholesale_addon.low_capital_pct
        caption += f" The one with low capital starts {lower:g} points lower."
    figure = charts.figure(choices[0].traces, _STEPS, _CET1, **_hurdle(briefing))
    source = "stressed_cet1_paths and funding_addons"
    return Chart("bank-path", "One bank's CET1 ratio", caption, figure, source, half=True, choices=choices)


def _weakest_paths(briefing: Briefing) -> Iterator[Chart]:
    if len(own := _own_paths(briefing)) > 1:
        plots = [(each.label, each.traces) for each in own[:_PANELS]]
        yield Chart(
            "weakest-paths",
            "The CET1 ratios of the weakest banks",
            _on_the_paths(briefing) + only_the(_PANELS, len(briefing.tested), "weakest"),
            charts.panels(plots, _STEPS, _CET1, briefing.common_hurdle),
            "stressed_cet1_paths and funding_addons",
        )


def _loss_split(briefing: Briefing) -> Chart:
    """Each bar ends at the bank's lowest ratio."""
    banks = briefing.tested.head(briefing.most_banks)
    falls = -banks[list(BRIDGE)].dropna(axis=1, how="all")
    traces = [charts.bars(BRIDGE[name], falls[name], _PART_COLOURS[name]) for name in falls]
    unit = "Fall in the CET1 ratio, points"
    figure = charts.by_bank(traces, list(banks["bank"]), unit, barmode="relative", showlegend=True)
    taken = -briefing.tested[list(BRIDGE)].mul(briefing.tested["rwa"], axis=0).sum()
    causes = CAUSES | {"economy_part": CAUSES["scenario_part"], "rate_part": "the scenario's interest rates"}
    has_finding = len(falls.columns) > 1 and taken[["economy_part", "rate_part"]].sum() > 0
    finding = f": most is lost to {causes[taken.idxmax()]}" if has_finding else ""
    caption = "From the start to the lowest later ratio, or until capital is exhausted. A gain is negative."
    caption += _rates_apart(banks) + only_the(len(banks), len(briefing.tested), "weakest")
    return Chart("loss-split", f"Where the capital goes{finding}", caption, figure, "bank_outcomes")


def _rates_apart(rows: pd.DataFrame) -> str:
    return (
        " The scenario's interest rates stand apart from the rest of it." if rows["rate_part"].count() else ""
    )


def bridges(briefing: Briefing, rows: pd.DataFrame, caption: str = "") -> Grid:
    """Of these rows of `bank_outcomes`."""
    reasons = {
        "rate_part": "its path is published, or leaves interest rates out",
        "funding_part": "its funding add-on could not be computed",
        "fire_sale_part": NO_HOLDINGS,
        "interbank_part": "it has no balance sheet, and is left out of the spillovers",
    }
    fields = [
        Field("Bank", "bank"),
        Field("CET1 ratio at the start, %", "cet1_start_pct", 1),
        *(
            Field(f"{label}, points", name, 2, signed=True, why=reasons.get(name, ""))
            for name, label in BRIDGE.items()
        ),
        Field("Lowest CET1 ratio, %", "lowest_pct", 1, shown_as="shown"),
        *hurdle_field(briefing),
        *shortfall_field(briefing, rows["capital_shortfall"]),
        Field("Note", "note"),
    ]
    caption = f"Each part is taken in the quarter of the bank's lowest ratio.{_rates_apart(rows)}{caption}"
    return Grid.of(
        "bridges", "From each bank's start to its lowest ratio", caption, rows, fields, "bank_outcomes"
    )


def _buffers(briefing: Briefing, rows: pd.DataFrame, caption: str) -> Iterator[Grid]:
    if rows[["requirement_pct", "stress_buffer_pct"]].isna().all(axis=None):
        return
    unknown = "no requirement of it is on file"
    lacking = Field(
        f"Buffer shortfall, {briefing.money}",
        "buffer_shortfall",
        money_digits(rows["buffer_shortfall"]),
        why=unknown,
    )
    fields = [
        Field("Bank", "bank"),
        Field(lowest_heading(briefing), "lowest_pct", 1, shown_as="shown"),
        Field("Requirement with buffers, %", "requirement_pct", 1, why=unknown),
        lacking,
        Field(
            "Stress capital buffer, points",
            "stress_buffer_pct",
            1,
            why="it has no disclosed or loan-class path, or its dividends are not on file",
        ),
    ]
    caption = f"Below its requirement a bank's payouts are restricted, which is no breach.{caption}"
    yield Grid.of("buffers", "Each bank's buffers", caption, rows, fields, "bank_outcomes")


def _multiples_of_losses(briefing: Briefing) -> Iterator[Part]:
    if (summary := briefing.summary_by(briefing.method)).empty:
        return
    known = summary.reindex(briefing.tested["bank_id"]).dropna(subset="breach_multiple")
    if known.empty:
        yield Text("No multiple of losses takes any bank below the hurdle.")
        return
    rows = known.head(briefing.most_banks).sort_values("breach_multiple")
    places, unit = range(len(rows)), "Multiple of losses"
    alone = {"symbol": "circle-open", "size": 9}
    traces = [
        charts.dots(
            "Scenario alone", rows["breach_multiple_before"], places, charts.INK, rows["bank"], **alone
        ),
        charts.dots(
            "With the whole add-on", rows["breach_multiple"], places, charts.VERMILION, rows["bank"], size=7
        ),
    ]
    if (doubtful := (rows["no_estimate"] | (rows["status"] == "tips")).to_numpy()).any():
        multiples, at, names = (
            rows["breach_multiple"][doubtful],
            np.flatnonzero(doubtful),
            rows["bank"][doubtful],
        )
        traces.append(
            charts.dots("No estimate", multiples, at, charts.INK, names, symbol="diamond-open", size=13)
        )
    figure = charts.by_bank(traces, list(rows["bank"]), unit, shapes=[charts.upright(1, "This scenario")])
    figure["layout"]["yaxis"]["showgrid"] = True
    if rows["breach_multiple"].min() > 0 and rows["breach_multiple"].max() > 10:
        figure["layout"]["xaxis"] = charts.log_axis(f"{unit}, log scale", rows["breach_multiple"])
    caption = (
        "How many times its losses net of revenue take a bank below its hurdle, without spillovers. That is "
        "no multiple of the scenario."
    )
    if never := len(summary) - len(known):
        caption += f" No multiple does for {plural(never, 'bank')}."
    median = number(known["breach_multiple"].median())
    finding = (
        "the losses that each bank withstands"
        if never
        else f"the median bank withstands {median} times the losses"
    )
    title = f"Multiple of losses: {finding}"
    yield Chart(
        "reverse-test", title, caption + only_the(len(rows), len(known), "weakest"), figure, "stress_summary"
    )


def main_charts(briefing: Briefing) -> list[Chart]:
    return [joint_path(briefing), _loss_split(briefing)] if len(briefing.tested) else []


def parts(briefing: Briefing) -> Iterator[Part]:
    if briefing.outcomes.empty and briefing.unanswered.empty:
        yield briefing.missing("The stress test", "stressed_cet1_paths")
        return
    yield from headline_findings(briefing)
    if (banks := briefing.tested).empty:
        return
    yield from (*further_findings(briefing), *stress_caveats(briefing))
    sources = banks["source"].value_counts().sort_index()
    paths = "; ".join(
        f"for {plural(count, 'bank')}, {origin(source, briefing.study.settings)}"
        for source, count in sources.items()
    )
    yield Text(f"The capital paths of the {words(str(briefing.scenario))} scenario are: {paths}.")
    joint, split = main_charts(briefing)
    featured = banks[banks["bank_id"].isin(featured_banks(briefing))]
    yield from (joint, bank_path(briefing), split)
    shown = only_the(len(featured), len(banks), "weakest and largest")
    yield from (bridges(briefing, featured, shown), *_buffers(briefing, featured, shown))
    yield from (
        *_weakest_paths(briefing),
        *bands(briefing),
        *scenario_multiples(briefing),
        *_multiples_of_losses(briefing),
    )
