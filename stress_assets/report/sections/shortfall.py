"""Shortfall: who falls short when the market does."""

from collections.abc import Iterator

from stress_assets.report import gaps
from stress_assets.report.attention import endings, featured_banks
from stress_assets.report.briefing import Briefing, on_few_banks, only_the
from stress_assets.report.parts import Field, Grid, Part, Text
from stress_assets.text.wording import listed, plural, sentences

_NOTES = {"short_window": "its data cover only part of the past year"}
_NO_COST = "its distress cost could not be computed"


def srisk_finding(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.rows("systemic_shortfall").set_index("bank_id").sort_values("srisk", ascending=False)
    rows = rows[briefing.facts["failed_on"].reindex(rows.index).isna()].dropna(subset="srisk")
    if len(rows) and not on_few_banks(rows):
        lacking, fall = rows[rows["srisk"] > 0], briefing.study.settings.shortfall.market_fall
        whom = (
            f"{len(lacking):,} of {plural(len(rows), 'traded bank')} would lack "
            f"{briefing.amount(lacking['srisk'].sum())} by their SRISK. The most: "
            f"{listed(list(lacking['bank'][:3]))}"
            if len(lacking)
            else f"none of {plural(len(rows), 'traded bank')} would lack capital by its SRISK"
        )
        yield Text(f"If the stock market fell by {100 * fall:g} %, {whom}.", "lead")


def parts(briefing: Briefing) -> Iterator[Part]:
    every = briefing.rows("systemic_shortfall").dropna(subset="mes_pct").set_index("bank_id")
    if every.empty:
        yield briefing.missing("The capital lacking in a market crash", "systemic_shortfall")
        return
    every = every.sort_values(["srisk", "mes_pct"], ascending=False)
    rows = every[every.index.isin(featured_banks(briefing))]
    rows = rows.assign(
        priced_pct=100 * rows["priced_distress_to_assets"],
        distress_pct=100 * rows["distress_to_assets"],
        note=endings(briefing).reindex(rows.index).fillna(rows["status"].map(_NOTES)),
        gap=gaps.shortfall_gaps(briefing).reindex(rows.index),
    )
    fields = [
        Field("Bank", "bank"),
        Field(f"SRISK, {briefing.money}", "srisk", 0, why_from="gap"),
        Field("MES, %", "mes_pct", 2),
        Field("ΔCoVaR, %", "delta_covar_pct", 2),
        Field("Assets over equity, at market value", "leverage", 1, why_from="gap"),
        Field("Priced distress cost, % of assets", "priced_pct", 2, why=_NO_COST),
        Field("Priced distress cost over equity", "priced_distress_to_equity", 2, why=_NO_COST),
        Field("Calibrated distress cost, % of assets", "distress_pct", 1, why=_NO_COST),
        Field("Calibrated distress cost over equity", "distress_to_equity", 2, why=_NO_COST),
        Field("Note", "note"),
    ]
    caption = sentences(
        "A negative SRISK is a surplus. The distress costs are those of the market's worst days.",
        on_few_banks(every),
        only_the(len(rows), len(every), "weakest and largest").strip(),
    )
    yield from srisk_finding(briefing)
    yield Grid.of(
        "srisk", "Who falls short when the market does", caption, rows, fields, "systemic_shortfall"
    )
