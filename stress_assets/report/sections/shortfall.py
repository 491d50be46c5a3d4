"""Shortfall: who falls short when the market does."""

from collections.abc import Iterator

from stress_assets.report.briefing import Briefing, on_few_banks
from stress_assets.report.parts import Field, Grid, Part, sentences
from stress_assets.text.wording import words


def _ranking(briefing: Briefing) -> Part:
    rows = briefing.rows("systemic_shortfall").dropna(subset="mes_pct")
    if rows.empty:
        return briefing.missing("The shortfall ranking", "systemic_shortfall")
    rows = rows.sort_values(["srisk", "mes_pct"], ascending=False).assign(
        priced_pct=100 * rows["priced_distress_to_assets"],
        distress_pct=100 * rows["distress_to_assets"],
        note=rows["status"].map(words).replace("ok", ""),
    )
    fields = [
        Field("Bank", "bank"),
        Field(f"SRISK, {briefing.money}", "srisk", 0),
        Field("MES, %", "mes_pct", 2),
        Field("ΔCoVaR, %", "delta_covar_pct", 2),
        Field("Leverage", "leverage", 1),
        Field("Priced distress cost, % of assets", "priced_pct", 2),
        Field("Priced cost over equity", "priced_distress_to_equity", 2),
        Field("Calibrated cost, % of assets", "distress_pct", 1),
        Field("Calibrated cost over equity", "distress_to_equity", 2),
        Field("Note", "note"),
    ]
    caption = (
        "SRISK is the capital that a bank would lack in a crisis; a negative one is a surplus. MES is its "
        "mean loss on the market's worst days, and ΔCoVaR the market's added loss on the bank's own."
    )
    return Grid.of(
        "shortfall",
        "Who falls short when the market does",
        sentences(caption, on_few_banks(rows)),
        rows,
        fields,
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    yield _ranking(briefing)
