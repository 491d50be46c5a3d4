"""Whom to watch: the weakest by either distance, the whole list, and each measure's record."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.attention import featured_banks, market_view
from stress_assets.report.briefing import MEASURES, Briefing, only_the
from stress_assets.report.parts import Field, Grid, Part, Text, sentences
from stress_assets.text.wording import listed

_WEAKEST = 5
_DISTANCES = {"naive": "the naive distance", "merton": "Merton's distance"}


def _weakest(rows: pd.DataFrame, name: str) -> Grid:
    fields = [
        Field("Bank", "bank"),
        Field("Distance", f"{name}_distance", 2),
        Field("Change on quarter", f"{name}_distance_change", 2, signed=True),
        Field("Note", "note"),
    ]
    weakest = rows.nsmallest(_WEAKEST, f"{name}_rank")
    return Grid.of(f"weakest-{name}", f"Weakest by {_DISTANCES[name]}", "", weakest, fields, half=True)


def record(briefing: Briefing) -> Iterator[Grid]:
    rows = briefing.rows("measure_track_record", since="0000Q1").dropna(subset="rank_correlation")
    if len(rows):
        found = (
            rows.assign(right=100 * (rows["rank_correlation"] > 0))
            .groupby("measure")
            .agg(
                mean=("rank_correlation", "mean"),
                right=("right", "mean"),
                latest=("rank_correlation", "last"),
                quarters=("banks", "size"),
            )
        )
        found = found.assign(label=pd.Series(MEASURES | {"cet1_ratio": "CET1 ratio"})).sort_values(
            "mean", ascending=False
        )
        fields = [
            Field("Measure", "label"),
            Field("Mean correlation", "mean", 2),
            Field("Positive, %", "right", 0),
        ]
        fields += [Field("Latest", "latest", 2), Field("Quarters", "quarters", 0)]
        caption = (
            "The rank correlation with the next two quarters' share returns, failed banks included. It is "
            "positive where weaker banks did worse. In a recovery they do better, so a mean near 0 is "
            "usual."
        )
        yield Grid.of("track-record", "Each measure's record in this study", caption, found, fields)


def parts(briefing: Briefing) -> Iterator[Part]:
    rows = briefing.watch_list
    if suspect := list(briefing.rows("data_findings", where="status = 'withheld'")["bank"].unique()):
        yield Text(
            f"Data of {listed(suspect)} look wrong, and results that would rest on them are withheld. "
            "The last section has the causes and remedies.",
            "caution",
        )
    if len(failed := rows[rows["status"] == "failed"]):
        yield Text(listed([f"{row.bank} {row.note}" for row in failed.itertuples()]) + ".", "caution")
    if rows[["naive_rank", "run_rank", "score_rank"]].isna().all(axis=None):
        return
    for name in _DISTANCES:
        if len(ranked := rows.dropna(subset=f"{name}_rank")):
            yield _weakest(ranked, name)
    fields = [
        Field("Bank", "bank"),
        Field("Naive rank", "naive_rank", 0),
        Field("Its change", "naive_rank_change", 0, signed=True),
        Field("Merton rank", "merton_rank", 0),
        Field("Its change", "merton_rank_change", 0, signed=True),
        Field("CDS, bp", "cds_bp", 0),
        Field("SRISK, % of assets", "srisk_pct", 1),
        Field(f"Marked equity, {briefing.money}", "marked_equity", 0),
        Field("% of uninsured deposits", "marked_pct", 1),
        Field("Rank in a deposit run", "run_rank", 0),
        Field("Rank by failure score", "score_rank", 0),
        Field("Grade", "grade"),
        Field("Tangible equity, % of assets", "equity_pct", 1),
        Field("Note", "note"),
    ]
    caption = sentences(
        "Rank 1 is the weakest, and a negative change is a move towards it. Some bank is always first: a "
        "rank is no forecast of failure.",
        "Marked equity is book equity after the loss on held-to-maturity securities."
        if rows["marked_equity"].count()
        else None,
    )
    rows = rows.join(market_view(briefing)["cds_bp"], on="bank_id")
    shown = rows[rows["bank_id"].isin(featured_banks(briefing))]
    caption += only_the(len(shown), len(rows), "weakest and largest")
    yield Grid.of("watch-list", "The watch list", caption, shown, fields)
