"""The stress test: capital paths, what funding adds to the loss, and how much it takes to breach."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from stress_assets.models.stress_test.methods import METHODS
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, as_they_stand, is_no_estimate, only_the
from stress_assets.report.charts import Trace, axis, line
from stress_assets.report.outcomes import PARTS
from stress_assets.report.parts import Chart, Field, Grid, Part, Text
from stress_assets.tables import TABLES
from stress_assets.tables.stress_test import NO_SYSTEM
from stress_assets.text.wording import listed, plural, words

_DASHES = ("solid", "longdash", "dashdot", "dash", "dot")
_VARIANTS = {
    "main": "As set",
    "first_round": "First round only",
    "slow_repricing": "Repricing over three years",
    "market_wide": "Slope of −190, with the market-wide widening",
    "short_term": "Long-term funding matures in three years",
    "steep_slope": "Slope at the steep end of its interval",
    "flat_slope": "Slope at the flat end of its interval",
}
_STEPS, _CET1 = axis("Quarters after the jump-off", zeroline=False), axis("CET1 ratio, %")
_PANELS = 8
_MODELLED = {"loan_classes": " (modelled)", "top_down": " (top-down)"}
_WITHOUT_ADDON = " A bank whose add-on could not be computed enters without it."


def _styles() -> dict[str, tuple[str, str, str]]:
    """The label, colour and dash of each line."""
    return {"before": ("Before funding costs", charts.INK, "solid")} | {
        method.name: (method.label, colour, dash)
        for method, colour, dash in zip(METHODS, cycle(charts.METHOD_COLOURS), cycle(_DASHES))
    }


def _ratios(briefing: Briefing) -> pd.DataFrame:
    """By bank and step: RWA, and the ratio before and after each add-on that has values."""
    paths = (
        briefing.of_test("stressed_cet1_paths").dropna(subset="cet1_ratio_pct").set_index(["bank_id", "step"])
    )
    addons = briefing.of_test("funding_addons").dropna(subset="cet1_after_pct")
    addons = addons[~addons["status"].isin(NO_SYSTEM)]
    after = addons.pivot(index=["bank_id", "step"], columns="method", values="cet1_after_pct")
    return paths[["rwa"]].assign(before=paths["cet1_ratio_pct"]).join(after)


def _lines(by_step: pd.DataFrame) -> list[Trace]:
    return [
        line(label, by_step.index, by_step[name], colour, dash)
        for name, (label, colour, dash) in _styles().items()
        if name in by_step and by_step[name].notna().any()
    ]


def _aggregate(ratios: pd.DataFrame, low_capital_pct: float) -> pd.DataFrame:
    """Total capital over total RWA, for the steps that every bank has."""
    shortest = ratios.reset_index().groupby("bank_id")["step"].max().min()
    rows = ratios[ratios.index.get_level_values("step") <= shortest]
    filled = pd.DataFrame(
        {
            name: rows[name].fillna(rows["before"] - (low_capital_pct if name.endswith("low_capital") else 0))
            for name in _styles()
            if name in rows
        }
    )
    return (
        filled.mul(rows["rwa"], axis=0).groupby("step").sum().div(rows["rwa"].groupby("step").sum(), axis=0)
    )


def _paths(briefing: Briefing, banks: pd.DataFrame) -> Iterator[Part]:
    ratios, settings = _ratios(briefing), briefing.study.settings
    hurdle, lower = settings.stress.hurdle_pct, settings.wholesale_addon.low_capital_pct
    caption = "Total capital over total RWA. The add-ons are alternatives, and do not add up."
    if ratios.isna().any().any():
        caption += _WITHOUT_ADDON
    outcomes = briefing.outcomes[briefing.outcomes["scenario"] == banks["scenario"].iloc[0]]
    if unsettled := [
        each for each in outcomes.loc[outcomes["no_estimate"], "method"].unique() if each in ratios
    ]:
        caption += f" The line is no estimate for {listed(unsettled)}, where some banks' costs do not settle."
    if "macroprudential_low_capital" in ratios:
        caption += f" Low capital starts {lower:g} points lower."
    layout: charts.Figure = {
        "shapes": [charts.level(hurdle, f"Hurdle, {hurdle:g} %")],
        "showlegend": True,
        "height": 380,
    }
    figure = charts.figure(_lines(_aggregate(ratios, lower)), _STEPS, _CET1, **layout)
    yield Chart("aggregate-path", "All banks together", caption, figure, half=True)
    own = {
        row.bank + _MODELLED.get(row.source, ""): _lines(ratios.loc[row.bank_id])
        for row in banks[banks["bank_id"].isin(featured_banks(briefing))].itertuples()
    }
    figure = charts.figure(next(iter(own.values())), _STEPS, _CET1, **layout)
    yield Chart(
        "bank-path",
        "One bank",
        "Before and after each add-on, without spillovers.",
        figure,
        half=True,
        choices=own,
    )
    if len(own) > 1:
        figure = charts.panels(list(own.items())[:_PANELS], _STEPS, _CET1, hurdle)
        caption = "The level line is the hurdle." + only_the(_PANELS, len(banks), "weakest")
        yield Chart("weakest-paths", "The weakest banks", caption, figure)


def _loss_split(briefing: Briefing) -> Chart:
    """Each bar ends at the bank's leading figure."""
    banks = briefing.tested.head(MOST_BANKS)
    falls = -banks[list(PARTS)].dropna(axis=1, how="all")
    colours = (charts.GREY, charts.BLUE, charts.ORANGE, charts.PURPLE)
    traces = [
        charts.bars(label, falls[name], colour)
        for (name, label), colour in zip(PARTS.items(), colours, strict=True)
        if name in falls
    ]
    if (doubtful := banks["no_estimate"].to_numpy()).any():
        places = pd.Series(range(len(banks)))[doubtful]
        traces.append(
            charts.dots(
                "No estimate", falls.sum(axis=1)[doubtful], places, charts.INK, symbol="diamond", size=8
            )
        )
    figure = charts.by_bank(traces, list(banks["bank"]), "Fall in the CET1 ratio, points", barmode="relative")
    caption = "From the start to the lowest ratio, or to the quarter in which capital is exhausted."
    return Chart(
        "loss-split",
        "Where the capital goes",
        caption + only_the(len(banks), len(briefing.tested), "weakest"),
        figure,
    )


def _funding_by_bank(briefing: Briefing) -> Grid:
    rows, outcomes = briefing.tested.set_index("bank_id"), briefing.outcomes
    rows = rows[rows.index.isin(featured_banks(briefing))]
    solvency = outcomes[
        (outcomes["scenario"] == rows["scenario"].iloc[0]) & (outcomes["method"] == "solvency")
    ]
    solvency = solvency.dropna(subset="cet1_effect_bp").set_index("bank_id")
    unsettled = {
        str(briefing.method): rows["addon_no_estimate"],
        "solvency": solvency["no_estimate"].reindex(rows.index, fill_value=False),
    }
    methods = [[name for name, flags in unsettled.items() if flags[bank]] for bank in rows.index]
    rows = rows.assign(
        solvency_min_pct=None if briefing.method == "solvency" else solvency["cet1_min_after_pct"],
        breach_multiple=briefing.summary["breach_multiple"],
        note=[f"no estimate by {listed(each)}" if each else "" for each in methods],
    )
    fields = [
        Field("Bank", "bank"),
        Field("Scenario alone, %", "cet1_min_pct", 1, capital_ratio=True),
        Field("With the add-on's first round, %", "first_round_min_pct", 1, capital_ratio=True),
        Field("With the whole add-on, %", "cet1_min_after_pct", 1, capital_ratio=True),
        Field("Highest rise in the funding rate, bp", "addon_bp", 0),
        Field("With the solvency add-on instead, %", "solvency_min_pct", 1, capital_ratio=True),
        Field("Multiple of the losses that breaches", "breach_multiple", 2),
        Field("Note", "note"),
    ]
    caption = f"Each bank's lowest CET1 ratio before spillovers, by the {words(str(briefing.method))} add-on."
    caption += only_the(len(rows), len(briefing.tested), "weakest and largest")
    return Grid.of("funding-by-bank", "What dearer funding adds", caption, rows, fields)


def _reverse_test(briefing: Briefing) -> Part:
    known = briefing.summary.reindex(briefing.tested["bank_id"]).dropna(subset="breach_multiple")
    if known.empty:
        return Text("Reverse test: no multiple of the scenario's losses takes any bank below the hurdle.")
    rows = known.head(MOST_BANKS).sort_values("breach_multiple")
    places, unit = range(len(rows)), "Multiple of the scenario's losses"
    traces = [
        charts.dots(
            "Without funding stress",
            rows["breach_multiple_before"],
            places,
            charts.INK,
            rows["bank"],
            symbol="circle-open",
            size=9,
        ),
        charts.dots("With it", rows["breach_multiple"], places, charts.VERMILION, rows["bank"], size=7),
    ]
    one = {
        "type": "line",
        "yref": "paper",
        "x0": 1,
        "x1": 1,
        "y0": 0,
        "y1": 1,
        "line": {"width": 1, "dash": "dot"},
    }
    figure = charts.by_bank(traces, list(rows["bank"]), unit, shapes=[one])
    figure["layout"]["yaxis"]["showgrid"] = True
    if rows["breach_multiple"].min() > 0 and rows["breach_multiple"].max() > 10:
        figure["layout"]["xaxis"] = charts.log_axis(f"{unit}, log scale", rows["breach_multiple"])
    caption = "How many times the scenario's losses it takes to breach the hurdle."
    if never := len(briefing.summary) - len(known):
        caption += f" No multiple does for {plural(never, 'bank')}."
    return Chart(
        "reverse-test", "The reverse test", caption + only_the(len(rows), len(known), "weakest"), figure
    )


def _tally(rows: pd.DataFrame, by: list[str], hurdle: float) -> pd.DataFrame:
    rows = rows.assign(below=rows["cet1_min_after_pct"] < hurdle)
    return rows.groupby(by, as_index=False).agg(
        banks=("bank_id", "size"),
        mean=("cet1_effect_bp", "mean"),
        largest=("cet1_effect_bp", "max"),
        lowest=("cet1_min_after_pct", "min"),
        below=("below", "sum"),
        doubtful=("no_estimate", "sum"),
    )


def _without_addon(rows: pd.DataFrame) -> str:
    return _WITHOUT_ADDON if rows["cet1_effect_bp"].isna().any() else ""


_TALLY = [
    Field("Banks", "banks", 0),
    Field("Mean effect, bp", "mean", 0),
    Field("Largest, bp", "largest", 0),
    Field("Lowest CET1, %", "lowest", 1, capital_ratio=True),
    Field("Below hurdle", "below", 0),
    Field("Banks with no estimate", "doubtful", 0),
]


def _sensitivities(briefing: Briefing, table: str, method: str, anchor: str) -> Iterator[Grid]:
    variants = briefing.of_test(table)
    before = variants["bank_id"].map(briefing.headline.set_index("bank_id")["cet1_min_pct"])
    variants = as_they_stand(
        variants.assign(cet1_min_pct=before, no_estimate=is_no_estimate(variants)), ["variant"]
    )
    if len(variants):
        rows = _tally(variants, ["variant"], briefing.study.settings.stress.hurdle_pct)
        rows = pd.DataFrame(_VARIANTS.items(), columns=["variant", "label"]).merge(rows)
        capped = list(variants.loc[variants["no_estimate"] & (variants["variant"] == "main"), "bank"])
        caption = (
            f"As set, the costs do not settle and are no estimate for {listed(capped, MOST_BANKS)}."
            if capped
            else "As set, every bank's costs settle."
        )
        fields = [Field("Assumption", "label"), *_TALLY]
        yield Grid.of(
            anchor, f"What the {method} add-on hinges on", caption + _without_addon(variants), rows, fields
        )


def _tables(briefing: Briefing) -> Iterator[Part]:
    hurdle = briefing.study.settings.stress.hurdle_pct
    yield from _sensitivities(briefing, "rollover_sensitivities", "rollover", "rollover-sensitivities")
    yield from _sensitivities(briefing, "addon_sensitivities", "solvency", "sensitivities")
    every = briefing.outcomes
    rows = _tally(every, ["scenario", "method"], hurdle)
    rows["shortfall"] = every.groupby(["scenario", "method"])["capital_shortfall"].sum().to_numpy()
    rows = rows.assign(
        scenario=rows["scenario"].map(words), method=rows["method"].map(lambda name: _styles()[name][0])
    )
    fields = [
        Field("Scenario", "scenario"),
        Field("Add-on", "method"),
        *_TALLY,
        Field(f"Shortfall, {briefing.money}", "shortfall", 0),
    ]
    caption = (
        "The effect is the add-on's cumulative cost at the last step, in basis points of the CET1 ratio. "
        "These figures are without spillovers. A row that has banks with no estimate is none itself."
    ) + _without_addon(every)
    yield Grid.of("methods", "Every scenario and add-on", caption, rows, fields)


def _not_computed(briefing: Briefing) -> Iterator[Text]:
    addons = briefing.of_test("funding_addons")
    failed = addons[
        addons["addon_bp"].isna() & (addons["step"] == 0) & ~addons["method"].str.endswith("low_capital")
    ]
    for status, rows in failed.groupby("status"):
        methods, banks = list(rows["method"].unique()), list(rows["bank"].unique())
        cause = TABLES["funding_addons"].failures[status]
        whom = "any bank" if len(banks) == addons["bank_id"].nunique() > 1 else listed(banks, 4)
        yield Text(
            f"No {' or '.join(methods)} add-on for {whom}. In each case: {cause[0].lower()}{cause[1:]}",
            "missing",
        )


def parts(briefing: Briefing) -> Iterator[Part]:
    if briefing.headline.empty:
        yield briefing.missing("The stress test", "stressed_cet1_paths")
        return
    test, banks = briefing.headline.iloc[0], briefing.tested
    sources = (
        briefing.of_test("stressed_cet1_paths")
        .dropna(subset="cet1_ratio_pct")
        .groupby("source")["bank_id"]
        .nunique()
    )
    origins = {
        "projection": "projected by the supervisor or the bank",
        "disclosure": "drawn through a disclosed start and minimum",
        "loan_classes": "modelled by loan class, and no supervisor's result",
        "top_down": "from the top-down model, which is much milder than a supervisor's",
    }
    paths = listed([f"{count} {origins[source]}" for source, count in sources.items()])
    yield Text(f"The {words(test['scenario'])} scenario, from {test['quarter']}. Paths: {paths or 'none'}.")
    if len(banks):
        yield from _paths(briefing, banks)
        yield _loss_split(briefing)
    if len(briefing.summary):
        yield from (_reverse_test(briefing), _funding_by_bank(briefing))
    if len(briefing.outcomes):
        yield from _tables(briefing)
    yield from _not_computed(briefing)
