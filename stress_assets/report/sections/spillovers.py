"""Spillovers: each channel's part, who sells, whose failure costs most, and the range over assumptions."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, on_few_banks, only_the
from stress_assets.report.parts import Chart, Field, Grid, Part, Text, number, sentences
from stress_assets.report.spillover_findings import (
    leading_rows,
    network_is_estimated,
    spillover_finding,
    system_totals,
    totals_by_method,
)
from stress_assets.tables import TABLES
from stress_assets.text.wording import plural, words

_CHANNELS = {"funding_bp": "Funding", "fire_sale_bp": "Fire sales", "interbank_bp": "Interbank"}
_VARIANTS = {
    "main": "As set",
    "first_round": "First round only",
    "low_impact": "Prices respond little (κ = 1.5)",
    "high_impact": "Prices respond as in a dash for cash (κ = 15)",
    "concentrated": "Claims concentrated on the weakest",
    "early_failure": "Banks fail at 4.5 %",
}
_LISTED = 15
_OUTCOME = [Field("Who fails", "failed"), Field("Note", "note")]
SYSTEM = "All banks together"


def _waterfall(briefing: Briefing, rows: pd.DataFrame) -> Chart:
    """A bank's ends at the step of its leading figure."""
    system = system_totals(rows, "step", ["cet1_before_pct", "cet1_after_pct", *_CHANNELS])
    steps = briefing.tested[["bank_id", "lowest_step"]].rename(columns={"lowest_step": "step"})
    steps = steps[steps["bank_id"].isin(featured_banks(briefing))]
    lowest = pd.concat(
        [system.iloc[1:].nsmallest(1, "cet1_after_pct").assign(bank=SYSTEM), steps.merge(rows)]
    ).set_index("bank")
    falls = (-lowest[list(_CHANNELS)] / 100).rename(columns=_CHANNELS)
    amounts = pd.concat([lowest["cet1_before_pct"].rename("Scenario's ratio"), falls], axis=1)
    choices = {name: [charts.waterfall(row, "After all three")] for name, row in amounts.iterrows()}
    figure = charts.figure(choices[SYSTEM], charts.axis(), charts.axis("CET1 ratio, %"), showlegend=False)
    caption = "At the step of the lowest ratio. Each loss is booked to the channel that charged it."
    return Chart(
        "spillover-waterfall", "From the scenario through each channel", caption, figure, choices=choices
    )


def _methods(briefing: Briefing) -> Grid:
    columns = {
        "funding_alone_bp": "Funding alone",
        **_CHANNELS,
        "cet1_effect_bp": "Total",
        "interaction_bp": "Of it, interaction",
    }
    found = totals_by_method(briefing, list(columns)).reset_index()
    fields = [
        Field("Funding method", "funding_method"),
        *(Field(label, name, 1) for name, label in columns.items()),
    ]
    caption = (
        "The system's loss at the last step, in bp of its RWA. Interaction is the total less each "
        "channel alone."
    )
    return Grid.of(
        "spillover-methods",
        "With each funding method",
        caption,
        found,
        [*fields, *_OUTCOME],
    )


def _range(briefing: Briefing) -> Grid:
    rows = leading_rows(briefing, "spillover_sensitivities")
    found = (
        system_totals(rows, "variant", ["cet1_effect_bp"]).reindex(_VARIANTS).assign(label=_VARIANTS.values())
    )
    found["lowest"] = rows.groupby("variant")["cet1_min_after_pct"].min()
    fields = [
        Field("Assumption", "label"),
        Field("System's loss, bp", "cet1_effect_bp", 0),
        Field("Lowest CET1, %", "lowest", 1, capital_ratio=True),
    ]
    caption = (
        "These results rest on assumptions more than any others here. Read the range, which goes on in the "
        "next table."
    )
    return Grid.of(
        "spillover-range",
        "What the spillovers hinge on",
        caption,
        found,
        [*fields, *_OUTCOME],
    )


def _sales(briefing: Briefing, rows: pd.DataFrame) -> Iterator[Part]:
    prices = leading_rows(briefing, "fire_sale_prices", "discount_pct")
    sellers = rows[(rows["step"] == rows["step"].max()) & (rows["sold_pct"] > 0)].sort_values(
        "sold_pct", ascending=False
    )
    if prices.empty or sellers.empty:
        yield Text(
            "No bank sells anything." if len(prices) else "Fire sales need asset_holdings in a traded class."
        )
        return
    held = briefing.rows("asset_holdings", rows["quarter"].iloc[0], since="0000Q1")
    held = held[
        (held["period_end"] == held.groupby("bank_id")["period_end"].transform("max"))
        & held["asset_class"].isin(prices["asset_class"])
    ]
    largest = (
        held.sort_values("amount")
        .groupby("bank_id")
        .agg(held=("amount", "sum"), mostly=("asset_class", "last"))
    )
    sellers = sellers.join(largest, on="bank_id")
    sellers = sellers.assign(
        sold=sellers["held"] * sellers["sold_pct"] / 100,
        mostly=sellers["mostly"].map(words, na_action="ignore"),
    )
    fields = [
        Field("Bank", "bank"),
        Field("Sold, %", "sold_pct", 1),
        Field(f"Sold, {briefing.money}", "sold", 0),
        Field("Most of it", "mostly"),
    ]
    caption = "A bank sells a like share of each traded class." + only_the(
        _LISTED, len(sellers), "heaviest sellers"
    )
    yield Grid.of("sellers", "Who sells", caption, sellers.head(_LISTED), fields, half=True)
    prices = prices[prices["step"] == prices["step"].max()].sort_values("discount_pct", ascending=False)
    fields = [
        Field("Class", "name"),
        Field(f"Sold, {briefing.money}", "amount_sold", 0),
        Field("Discount, %", "discount_pct", 2),
    ]
    prices = prices.assign(name=prices["asset_class"].map(words))
    yield Grid.of(
        "discounts", "How far prices fall", "On top of the scenario's own shock.", prices, fields, half=True
    )


def _failures(briefing: Briefing) -> Iterator[Grid]:
    if len(rows := briefing.of_test("default_impacts").dropna(subset="loss_to_others")):
        fields = [
            Field("Bank", "bank"),
            Field(f"Others' loss, {briefing.money}", "loss_to_others", 0),
            Field("Of their RWA, bp", "system_effect_bp", 1),
            Field("Hardest hit, bp", "largest_effect_bp", 0),
            Field("Further failures", "further_failures", 0),
        ]
        caption = (
            f"Through claims alone, on the {'estimated' if network_is_estimated(briefing) else 'given'} "
            "network."
        )
        caption += only_the(_LISTED, len(rows), "costliest")
        yield Grid.of(
            "single-failures",
            "Whose failure costs the others most",
            caption,
            rows.nlargest(_LISTED, "loss_to_others"),
            fields,
        )


def _memo(briefing: Briefing) -> Iterator[Text]:
    if len(rows := leading_rows(briefing, "macro_feedback", "gdp_per_point")):
        cases = [
            f"at {row.gdp_per_point:g} % of GDP per point of capital, "
            + (
                (
                    f"GDP falls a further {number(row.gdp_effect_pct, 2)} % and the ratio "
                    f"{number(row.cet1_effect_bp, 0)} bp"
                )
                if row.status in ("ok", FEW_BANKS)
                else "the feedback does not settle"
            )
            for row in rows[rows["status"] != "no_gdp_gap"].itertuples()
        ]
        unknown = TABLES["macro_feedback"].failures["no_gdp_gap"].replace("`", "")
        yield Text(
            f"The economy, as a memo and in no total: {'; '.join(cases)}."
            if cases
            else f"The economy: {unknown}",
            "" if cases else "missing",
        )


def _vulnerability(briefing: Briefing) -> Iterator[Grid]:
    quarter = briefing.latest("fire_sale_vulnerability")
    if quarter and len(
        rows := briefing.rows("fire_sale_vulnerability", quarter).dropna(subset="systemicness_pct")
    ):
        caption = (
            f"In {quarter}, after a loss of {briefing.study.settings.spillovers.shock_pct:g} % on all "
            f"assets. The aggregate is {number(rows['systemicness_pct'].sum())} % of CET1. It ranks banks, "
            "and is no loss to expect."
        ) + only_the(MOST_BANKS, len(rows), "most systemic")
        caption = sentences(caption, on_few_banks(rows))
        fields = [
            Field("Bank", "bank"),
            Field("Systemicness, %", "systemicness_pct", 2),
            Field("Indirect vulnerability, %", "indirect_vulnerability_pct", 1),
        ]
        yield Grid.of(
            "vulnerability",
            "Linear vulnerability",
            caption,
            rows.nlargest(MOST_BANKS, "systemicness_pct"),
            fields,
        )


def parts(briefing: Briefing) -> Iterator[Part]:
    if found := list(spillover_finding(briefing)):
        rows = leading_rows(briefing, "spillover_addons")
        yield from found
        if lacking := rows.loc[~rows["status"].isin(["ok", FEW_BANKS]), "bank_id"].nunique():
            yield Text(
                f"For {plural(lacking, 'bank')}, holdings, claims or the funding add-on are missing or "
                "in quarantine, and count as none.",
                "caution",
            )
        yield from (_waterfall(briefing, rows), _range(briefing), _methods(briefing))
        yield from (*_sales(briefing, rows), *_failures(briefing), *_memo(briefing))
    elif len(briefing.headline):
        for status in briefing.of_test("spillover_addons")["status"].unique():
            yield Text(f"Spillovers: {TABLES['spillover_addons'].all_statuses[status]}", "missing")
    yield from _vulnerability(briefing)
