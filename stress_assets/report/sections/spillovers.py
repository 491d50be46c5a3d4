"""Spillovers: what each bank loses, who sells, whose failure costs most, and the range over assumptions."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.spillovers.results import NONE, VARIANTS
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, on_few_banks, only_the
from stress_assets.report.findings.spillovers import (
    LAST_STEP,
    assumptions_tried,
    headline_rows,
    network_is_estimated,
    spillover_findings,
    system_totals,
    totals_by_method,
)
from stress_assets.report.findings.stress_test import lowest_joint
from stress_assets.report.gaps import NO_HOLDINGS
from stress_assets.report.parts import Chart, Field, Grid, Part, Text
from stress_assets.report.sections.addons import method_label
from stress_assets.snapshot.answers import once
from stress_assets.snapshot.notes import PARTS, cause
from stress_assets.tables import TABLES
from stress_assets.text.figures import money_digits, number
from stress_assets.text.wording import listed, plural, sentences, words

_IMPACT = "price impact of {impact_multiple:g} daily volatilities"
_VARIANTS = {
    "main": "The study's settings",
    "first_round": "Only the first round counts",
    "low_impact": f"Prices respond little: a {_IMPACT}".format(**VARIANTS["low_impact"]),
    "high_impact": f"Prices respond as in a dash for cash: a {_IMPACT}".format(**VARIANTS["high_impact"]),
    "concentrated": "Banks have lent to the weakest banks first",
    "early_failure": f"Banks fail at a CET1 ratio of {VARIANTS['early_failure']['failure_pct']} %",
}
_LISTED = 15
_DOUBT = Field("Note", "doubt")
"""Not a table's `note`, which is said once if all rows share it, and would then be missing from a saved
file."""
_OUTCOME = [Field("Banks that fail", "failed"), _DOUBT]


def _doubts(rows: pd.DataFrame) -> pd.Series:
    return rows["no_estimate"].map({True: "no estimate: it rests on funding costs that do not settle"})


def _joint_bridge(briefing: Briefing) -> Iterator[Chart]:
    lowest = lowest_joint(briefing)
    if pd.notna(taken := -lowest[["fire_sale_part", "interbank_part"]].sum(min_count=1)):
        amounts = {"Start": briefing.joint["scenario_pct"].iloc[0]}
        amounts |= {label: lowest[name] for name, label in PARTS.items() if pd.notna(lowest[name])}
        yield Chart(
            "spillover-waterfall",
            f"Spillovers take {number(taken, 2)} points of the banks' joint CET1 ratio at its lowest",
            "Each loss is booked where it arises, whatever set it off.",
            charts.bridge(charts.waterfall(amounts, "Lowest"), "CET1 ratio, %"),
            "outcome_paths",
        )


def _by_bank(briefing: Briefing) -> Iterator[Grid]:
    banks = briefing.tested.dropna(subset=["fire_sale_part", "interbank_part"], how="all")
    rows = banks[banks["bank_id"].isin(featured_banks(briefing))]
    rows = rows.assign(
        fire_sales=-rows["fire_sale_part"],
        interbank=-rows["interbank_part"],
        by_end=rows[["fire_sale_by_end", "interbank_by_end"]].sum(axis=1),
    )
    fields = [
        Field("Bank", "bank"),
        Field("Lost to fire sales by its lowest quarter, points", "fire_sales", 2, why=NO_HOLDINGS),
        Field("Interbank losses by its lowest quarter, points", "interbank", 2),
        Field("Lost to fire sales by the end, points", "fire_sale_by_end", 2, why=NO_HOLDINGS),
        Field("Interbank losses by the end, points", "interbank_by_end", 2),
        Field("All spillovers by the end, points", "by_end", 2),
    ]
    caption = "In points of its CET1 ratio. A write-down on a claim is reversed if the borrower recovers."
    caption += only_the(len(rows), len(banks), "weakest and largest")
    if len(rows):
        rows = rows.sort_values("by_end", ascending=False)
        yield Grid.of("spillovers-by-bank", "What each bank loses", caption, rows, fields, "bank_outcomes")


def _methods(briefing: Briefing) -> Grid:
    columns = {
        "funding_alone_bp": "Dearer funding without spillovers",
        "funding_bp": "Dearer funding with spillovers",
        "fire_sale_bp": "Fire sales",
        "interbank_bp": "Interbank losses",
        "cet1_effect_bp": "All three together",
        "interaction_bp": "Added by the interaction of all three",
    }
    found = totals_by_method(briefing, list(columns))
    found["label"] = ["No add-on" if each == NONE else method_label(each, briefing) for each in found.index]
    fields = [
        Field("Funding add-on", "label"),
        *(Field(f"{label}, bp", name, 1) for name, label in columns.items()),
        *_OUTCOME,
    ]
    caption = "The banks' loss by the scenario's end, in bp of their joint CET1 ratio."
    return Grid.of(
        "spillover-methods",
        "With the whole of each funding add-on",
        caption,
        found,
        fields,
        "spillover_addons",
    )


def _range(briefing: Briefing) -> Grid:
    rows = assumptions_tried(briefing)
    every = briefing.of_test("spillover_sensitivities")
    failed = every[
        every["cet1_effect_bp"].isna() & (every["funding_method"] == rows["funding_method"].iloc[0])
    ]
    found = system_totals(rows, "variant", ["cet1_effect_bp"]).reindex(_VARIANTS)
    found = found.assign(
        label=_VARIANTS.values(),
        lowest=rows.groupby("variant")["cet1_min_after_pct"].min(),
        gap=failed.groupby("variant")["status"]
        .first()
        .map(lambda each: cause("spillover_sensitivities", each)),
    )
    found = found if network_is_estimated(briefing) else found.drop("concentrated")
    fields = [
        Field("Assumption", "label"),
        Field("Loss by the end, bp of the joint CET1 ratio", "cet1_effect_bp", 0, why_from="gap"),
        Field("Lowest CET1 ratio of any bank, %", "lowest", 1, capital_ratio=True, why_from="gap"),
        *_OUTCOME,
    ]
    caption = (
        "These results rest on assumptions more than any others here. Read the range, which goes on in the "
        "next table."
    )
    if found["cet1_effect_bp"]["early_failure"] < found["cet1_effect_bp"]["main"]:
        caption += " An earlier failure can cost less, since more of it is then expected at the start."
    title = "What the spillovers hinge on"
    return Grid.of("spillover-range", title, caption, found, fields, "spillover_sensitivities")


def _sellers(briefing: Briefing, at_end: pd.DataFrame, traded: pd.Series) -> Grid:
    sellers = at_end[at_end["sold_pct"] > 0].sort_values("sold_pct", ascending=False)
    held = briefing.rows("asset_holdings", briefing.jump_off, since="0000Q1")
    is_latest = held["period_end"] == held.groupby("bank_id")["period_end"].transform("max")
    held = held[is_latest & held["asset_class"].isin(traded)].sort_values("amount")
    rows = sellers.join(
        held.groupby("bank_id").agg(held=("amount", "sum"), mostly=("asset_class", "last")), on="bank_id"
    )
    rows = rows.dropna(subset="held").assign(sold=lambda own: own["held"] * own["sold_pct"] / 100)
    rows = rows.assign(mostly=rows["mostly"].map(words), doubt=_doubts(rows))
    fields = [
        Field("Bank", "bank"),
        Field("Sold, % of its traded assets", "sold_pct", 1),
        Field(f"Sold, {briefing.money}", "sold", money_digits(rows["sold"][:_LISTED])),
        Field("Class that it sells most of", "mostly"),
        _DOUBT,
    ]
    caption = "A bank sells a like share of each traded class." + only_the(
        _LISTED, len(rows), "heaviest sellers"
    )
    return Grid.of("sellers", "Who sells", caption, rows.head(_LISTED), fields, "spillover_addons", half=True)


def _sales(briefing: Briefing, at_end: pd.DataFrame) -> Iterator[Part]:
    prices = headline_rows(briefing, "fire_sale_prices", "discount_pct")
    if prices.empty or not prices["amount_sold"].any():
        yield Text(
            "No bank sells anything." if len(prices) else "Fire sales need asset_holdings in a traded class."
        )
        return
    if (sellers := _sellers(briefing, at_end, prices["asset_class"])).rows:
        yield sellers
    prices = prices[prices["step"] == prices["step"].max()].sort_values("discount_pct", ascending=False)
    fields = [
        Field("Class of assets", "name"),
        Field(f"Sold by all the study's banks, {briefing.money}", "amount_sold", 0),
        Field("Fall in its price, %", "discount_pct", 2),
        _DOUBT,
    ]
    prices, caption = (
        prices.assign(name=prices["asset_class"].map(words), doubt=_doubts(prices)),
        "On top of the scenario's own shock.",
    )
    yield Grid.of("discounts", "How far prices fall", caption, prices, fields, "fire_sale_prices", half=True)


def _failures(briefing: Briefing) -> Iterator[Grid]:
    every = briefing.of_test("default_impacts")
    if len(rows := every.dropna(subset="loss_to_others")):
        costliest = rows.nlargest(_LISTED, "loss_to_others")
        anyway = list(rows.loc[rows["fails_anyway"].fillna(False).astype(bool), "bank"])
        digits = money_digits(costliest["loss_to_others"])
        fields = [
            Field("Bank that fails", "bank"),
            Field(f"Loss to all others, {briefing.money}", "loss_to_others", digits),
            Field("Fall in the others' joint CET1 ratio, bp", "system_effect_bp", 1),
            Field("Fall at the bank that is hit hardest, bp", "largest_effect_bp", 0),
            Field("Other banks that fail with it", "further_failures", 0),
        ]
        tried = f"Only the failures of {plural(len(rows), 'large interbank borrower')} were tried."
        caption = sentences(
            "Through interbank losses alone, and beyond those that the scenario brings.",
            f"Failures that it brings are counted above, and add little or nothing here: {listed(anyway)}."
            if anyway
            else None,
            "Who has lent to whom is estimated." if network_is_estimated(briefing) else None,
            tried if (every["status"] == "smaller_borrower").any() else None,
        )
        caption += only_the(_LISTED, len(rows), "costliest")
        title = "Whose failure costs the others most"
        yield Grid.of("single-failures", title, caption, costliest, fields, "default_impacts")


def _economy(briefing: Briefing) -> Iterator[Text]:
    rows = headline_rows(briefing, "macro_feedback", "gdp_per_point")
    cases = [
        f"If each point of it costs {row.gdp_per_point:g} % of GDP, "
        + (
            f"GDP falls a further {number(row.gdp_effect_pct, 2)} % and that ratio a further "
            f"{number(row.cet1_effect_bp, 0)} bp."
            if row.status in ("ok", FEW_BANKS)
            else "this feedback does not settle."
        )
        for row in rows[rows["status"] != "no_gdp_gap"].itertuples()
    ]
    if cases:
        opening = (
            "Weaker banks lend less, which no figure above counts. The scenario holds a credit crunch "
            "already, so only what dearer funding and spillovers take from the joint CET1 ratio of all the "
            "study's banks feeds back."
        )
        doubt = "These figures rest on funding costs that do not settle, and are no estimate."
        yield Text(sentences(opening, *cases, doubt if rows["no_estimate"].any() else None))
    elif len(rows):
        why = cause("macro_feedback", "no_gdp_gap")
        yield Text(f"The feedback through the economy is not computed: {why}.", "missing")


@once
def _vulnerability(briefing: Briefing) -> list[Grid]:
    quarter = briefing.latest("fire_sale_vulnerability")
    rows = briefing.rows("fire_sale_vulnerability", quarter).dropna(subset="systemicness_pct")
    if rows.empty:
        return []
    caption = sentences(
        f"In {quarter}, if all assets lost {briefing.study.settings.spillovers.shock_pct:g} %. These banks' "
        f"sales would cost {number(rows['systemicness_pct'].sum())} % of all CET1 capital. It ranks banks, "
        "and is no loss to expect.",
        only_the(MOST_BANKS, len(rows), "costliest").strip(),
        on_few_banks(rows),
    )
    fields = [
        Field("Bank", "bank"),
        Field("What its sales cost all banks, % of their capital", "systemicness_pct", 2),
        Field("What all banks' sales cost it, % of its capital", "indirect_vulnerability_pct", 1),
    ]
    title, rows = (
        "Fire-sale vulnerability: whose sales would hurt most",
        rows.nlargest(MOST_BANKS, "systemicness_pct"),
    )
    return [Grid.of("vulnerability", title, caption, rows, fields, "fire_sale_vulnerability")]


def parts(briefing: Briefing) -> Iterator[Part]:
    if found := list(spillover_findings(briefing)):
        at_end = headline_rows(briefing, "spillover_addons", where=LAST_STEP)
        yield from found
        if lacking := at_end.loc[~at_end["status"].isin(["ok", FEW_BANKS]), "bank_id"].nunique():
            yield Text(
                f"For {plural(lacking, 'bank')}, holdings, claims or the funding add-on are missing or "
                "in quarantine, and count as none.",
                "caution",
            )
        yield from _joint_bridge(briefing)
        yield from _by_bank(briefing)
        yield _range(briefing)
        yield _methods(briefing)
        yield from _sales(briefing, at_end)
        yield from _failures(briefing)
        yield from _economy(briefing)
    elif len(briefing.outcomes):
        for status in briefing.of_test("spillover_addons", "step = 0")["status"].unique():
            if status in TABLES["spillover_addons"].failures:
                yield Text(f"Spillovers are not computed: {cause('spillover_addons', status)}.", "missing")
    yield from _vulnerability(briefing)
