"""The funding add-ons: what each adds to a bank's loss, and what that hinges on."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, as_they_stand, is_no_estimate, only_the
from stress_assets.report.findings.funding import funding_findings
from stress_assets.report.findings.stress_test import has_feedback
from stress_assets.report.parts import Field, Grid, Part, Text
from stress_assets.snapshot.answers import once
from stress_assets.snapshot.notes import cause
from stress_assets.text.figures import money_digits
from stress_assets.text.wording import listed, words

_VARIANTS = {
    "main": "The study's settings",
    "first_round": "Only the first round counts",
    "slow_repricing": "Funding reprices over three years",
    "market_wide": "Spreads also widen with the whole market",
    "short_term": "Long-term funding matures in three years",
    "steep_slope": "Costs respond as strongly as the data allow",
    "flat_slope": "Costs respond as weakly as the data allow",
}
_TALLY = [
    Field("Banks", "banks", 0),
    Field("Mean cost by the end, bp of CET1 ratio", "mean", 0),
    Field("Largest cost by the end, bp", "largest", 0),
    Field("Lowest CET1 ratio of any bank, %", "lowest", 1, capital_ratio=True),
    Field("Banks below the hurdle", "below", 0),
    Field("Banks with no estimate", "doubtful", 0),
]


def method_label(name: str, briefing: Briefing) -> str:
    labels = {method.name: method.label for method in briefing.study.settings.in_use.methods}
    return labels.get(name, words(name).capitalize())


def _by_bank(briefing: Briefing) -> Grid:
    rows = briefing.tested.set_index("bank_id")
    rows = rows[rows.index.isin(featured_banks(briefing))]
    whole, solvency = (
        briefing.summary_by(name).reindex(rows.index) for name in (briefing.method, "solvency")
    )
    unsettled = pd.DataFrame(
        {
            "no estimate with the solvency add-on, whose costs do not settle": solvency["no_estimate"].eq(
                True
            )
            & (briefing.method != "solvency"),
            "no estimate with the whole add-on: its costs do not settle": rows["funding_unsettled"],
            "no estimate with spillovers: they rest on costs that do not settle": rows["feedback_no_estimate"]
            & ~rows["funding_unsettled"],
        }
    )
    addons = briefing.of_banks("funding_addons", rows.index)
    gap, feeds_back = rows["addon_status"].where(rows["funding_part"].isna()), has_feedback(briefing)
    spills_over = rows[["fire_sale_part", "interbank_part"]].count().any()
    rows = rows.assign(
        first_round_pct=rows["lowest_with_funding_pct"] if feeds_back else None,
        whole_pct=whole["cet1_min_after_pct"],
        with_spillovers_pct=rows["lowest_with_feedback_pct"] if feeds_back and spills_over else None,
        addon_bp=addons[addons["method"] == briefing.method].groupby("bank_id")["addon_bp"].max(),
        solvency_min_pct=None if briefing.method == "solvency" else solvency["cet1_min_after_pct"],
        breach_multiple=whole["breach_multiple"],
        gap=gap.map(lambda status: cause("funding_addons", status), na_action="ignore"),
        doubt=["; ".join(unsettled.columns[own]) for own in unsettled.to_numpy(dtype=bool)],
    )
    with_addon = partial(Field, digits=1, capital_ratio=True, why_from="gap")
    fields = [
        Field("Bank", "bank"),
        Field("Lowest CET1 ratio in the scenario alone, %", "cet1_min_pct", 1, capital_ratio=True),
        with_addon("Lowest CET1 ratio after the add-on's first round, %", "first_round_pct"),
        with_addon("Lowest CET1 ratio with the whole add-on, %", "whole_pct"),
        with_addon("Lowest CET1 ratio with the whole add-on and its spillovers, %", "with_spillovers_pct"),
        Field("Highest rise in its funding rate, bp", "addon_bp", 0, why_from="gap"),
        Field(
            "Lowest CET1 ratio with the solvency add-on instead, %",
            "solvency_min_pct",
            1,
            capital_ratio=True,
            why="its solvency add-on could not be computed",
        ),
        Field(
            "Multiple of losses that takes it below the hurdle",
            "breach_multiple",
            2,
            why="no multiple of the losses does",
            why_from="gap",
        ),
        Field("Note", "doubt"),
    ]
    caption = f"With the {words(str(briefing.method))} add-on, and without spillovers unless they are named."
    caption += only_the(len(rows), len(briefing.tested), "weakest and largest")
    source = "bank_outcomes, funding_addons and stress_summary"
    return Grid.of(
        "funding-by-bank", "What dearer funding takes from each bank", caption, rows, fields, source
    )


def _tally(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    rows = rows.assign(below=rows["cet1_min_after_pct"] < rows["hurdle_pct"])
    return rows.groupby(by, as_index=False).agg(
        banks=("bank_id", "size"),
        mean=("cet1_effect_bp", "mean"),
        largest=("cet1_effect_bp", "max"),
        lowest=("cet1_min_after_pct", "min"),
        below=("below", "sum"),
        doubtful=("no_estimate", "sum"),
    )


def _without_addon(rows: pd.DataFrame) -> str:
    lacking = rows["cet1_effect_bp"].isna().any()
    return " A bank whose add-on could not be computed enters without it." if lacking else ""


def _sensitivities(briefing: Briefing, table: str, method: str) -> Iterator[Grid]:
    if (variants := briefing.of_test(table)).empty:
        return
    variants = variants.merge(briefing.outcomes[["bank_id", "cet1_min_pct", "hurdle_pct"]], how="left")
    variants = as_they_stand(variants.assign(no_estimate=is_no_estimate(variants)), ["variant"])
    if len(variants):
        rows = _tally(variants, ["variant"])
        rows = pd.DataFrame(_VARIANTS.items(), columns=["variant", "label"]).merge(rows)
        capped = list(variants.loc[variants["no_estimate"] & (variants["variant"] == "main"), "bank"])
        caption = (
            f"With the study's settings, the costs do not settle for {listed(capped, MOST_BANKS)}."
            if capped
            else "With the study's settings, every bank's costs settle."
        )
        yield Grid.of(
            f"{method}-sensitivities",
            f"What the {method} add-on hinges on",
            caption + _without_addon(variants),
            rows,
            [Field("Assumption", "label"), *_TALLY],
            table,
        )


@once
def _every_method(briefing: Briefing) -> Grid:
    every = briefing.addon_summary
    rows = _tally(every, ["scenario", "method"])
    rows["shortfall"] = every.groupby(["scenario", "method"])["capital_shortfall"].sum().to_numpy()
    rows = rows.assign(
        scenario=rows["scenario"].map(words), method=rows["method"].apply(method_label, briefing=briefing)
    )
    fields = [
        Field("Scenario", "scenario"),
        Field("Funding add-on", "method"),
        *_TALLY,
        Field(f"Capital shortfall, {briefing.money}", "shortfall", money_digits(rows["shortfall"])),
    ]
    caption = "Without spillovers. A row that has banks with no estimate is none itself."
    return Grid.of(
        "methods",
        "Every scenario and add-on, with its whole feedback",
        caption + _without_addon(every),
        rows,
        fields,
        "stress_summary",
    )


def _not_computed(briefing: Briefing) -> Iterator[Text]:
    addons = briefing.of_test("funding_addons", "step = 0 AND method NOT LIKE '%low_capital'")
    for status, rows in addons[addons["addon_bp"].isna()].groupby("status"):
        methods, banks = [words(each) for each in rows["method"].unique()], list(rows["bank"].unique())
        whom = "any bank" if len(banks) == addons["bank_id"].nunique() > 1 else listed(banks, 4)
        yield Text(
            f"There is no {listed(methods, conjunction='or')} add-on for {whom}, since "
            f"{cause('funding_addons', status)}.",
            "missing",
        )


def parts(briefing: Briefing) -> Iterator[Part]:
    if briefing.tested.empty:
        return
    yield from funding_findings(briefing)
    if len(briefing.summary_by(briefing.method)):
        yield _by_bank(briefing)
    yield from _sensitivities(briefing, "rollover_sensitivities", "rollover")
    yield from _sensitivities(briefing, "addon_sensitivities", "solvency")
    if len(briefing.addon_summary):
        yield _every_method(briefing)
    yield from _not_computed(briefing)
