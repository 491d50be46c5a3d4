"""The ranges of the banks whose path is the top-down model's own, and the reverse stress test."""

from collections.abc import Iterator

import numpy as np

from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.parts import Chart, Field, Grid, Part, Text
from stress_assets.text.figures import number
from stress_assets.text.wording import plural, words


def bands(briefing: Briefing) -> Iterator[Part]:
    if briefing.outcomes.empty or (rows := briefing.tested.dropna(subset="band_low_pct")).empty:
        return
    rows = rows.join(briefing.of_test("depletion_bands").set_index("bank_id")["central_pct"], on="bank_id")
    shown = rows.head(briefing.most_banks)
    span = charts.bars("Range", shown["band_high_pct"] - shown["band_low_pct"], charts.SKY) | {
        "base": charts.points(shown["band_low_pct"])
    }
    central = charts.dots(
        "The model's fall", shown["central_pct"], np.arange(len(shown)), charts.INK, shown["bank"], size=7
    )
    figure = charts.by_bank([span, central], list(shown["bank"]), "Fall in the CET1 ratio, points")
    caption = (
        f"In the {words(str(briefing.scenario))} scenario alone, by the top-down model. A range should hold "
        f"four outcomes in five. Never add ranges up.{only_the(len(shown), len(rows), 'weakest')}"
    )
    yield Chart("bands", "How far a bank's capital may fall", caption, figure, "depletion_bands")
    featured = rows[rows["bank_id"].isin({*featured_banks(briefing), *shown["bank_id"]})]
    fields = [
        Field("Bank", "bank"),
        Field("CET1 ratio at the start, %", "cet1_start_pct", 1),
        Field("Fall at the range's low end, points", "band_low_pct", 1),
        Field("The model's fall, points", "central_pct", 1),
        Field("Fall at the range's high end, points", "band_high_pct", 1),
    ]
    caption = "A negative fall is a rise." + only_the(len(featured), len(rows), "weakest and largest")
    yield Grid.of("band-list", "Each bank's range", caption, featured, fields, "depletion_bands")


def scenario_multiples(briefing: Briefing) -> Iterator[Part]:
    banks = briefing.tested
    counts = banks["multiple_status"].value_counts()
    if not counts.get("ok", 0) + counts.get("withstands", 0):
        return
    reasons = {
        "withstands": "Five times the scenario does not break {}.",
        "own_loss_rates": "The losses of {} follow your loss rates, which do not scale.",
        "no_model": "No model takes {} through a scaled scenario.",
    }
    others = "".join(
        f" {text.format(plural(counts[name], 'bank'))}" for name, text in reasons.items() if name in counts
    )
    if (
        known := banks.dropna(subset="scenario_multiple").sort_values("scenario_multiple", kind="stable")
    ).empty:
        yield Text(f"Reverse stress test:{others}")
        return
    rows = known.head(briefing.most_banks)
    dots = charts.dots(
        "Scenario alone", rows["scenario_multiple"], range(len(rows)), charts.INK, rows["bank"], size=8
    )
    figure = charts.by_bank(
        [dots], list(rows["bank"]), "Multiple of the scenario", shapes=[charts.upright(1, "This scenario")]
    )
    figure["layout"]["yaxis"]["showgrid"] = True
    least = rows["scenario_multiple"].iloc[0]
    finding = (
        f"the first bank breaches at {number(least, 2)} times the scenario"
        if least
        else "a bank breaches without any of the scenario"
    )
    caption = (
        f"How many times the scenario takes a bank below its hurdle, without funding costs or "
        f"spillovers.{others}"
    )
    yield Chart(
        "scenario-multiples",
        f"Reverse stress test: {finding}",
        caption + only_the(len(rows), len(known), "weakest"),
        figure,
        "bank_outcomes",
    )
