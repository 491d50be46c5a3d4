"""The market's ranking of the banks, and each measure's record."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report import charts, gaps
from stress_assets.report.attention import endings, featured_banks, market_view
from stress_assets.report.briefing import Briefing, only_the
from stress_assets.report.parts import Chart, Field, Grid
from stress_assets.snapshot.notes import MEASURES, in_a_sentence
from stress_assets.text.quarters import shift


def weakest_chart(briefing: Briefing) -> Iterator[Chart]:
    banks = market_view(briefing).dropna(subset="distance")
    banks = banks[briefing.facts["failed_on"].reindex(banks.index).isna()]
    if len(banks) < 2:
        return
    shown, earlier = banks.head(briefing.most_banks), shift(briefing.quarter, -1)
    traces = [charts.bars(briefing.quarter, shown["distance"], charts.BLUE)]
    if shown["change"].count():
        before = shown["distance"] - shown["change"]
        traces.append(charts.dots(earlier, before, range(len(shown)), charts.ORANGE, shown["bank"], size=8))
    yield Chart(
        "weakest-distances",
        f"Share prices put {shown['bank'].iloc[0]} closest to default",
        "On each bank's last trading day of the quarter." + only_the(len(shown), len(banks), "weakest"),
        charts.by_bank(traces, list(shown["bank"]), f"{MEASURES[briefing.measure]}; higher is safer"),
        "funding_observations",
    )


def ranking(briefing: Briefing) -> Iterator[Grid]:
    traded = briefing.watch_list.dropna(subset="date").set_index("bank_id")
    if traded["naive_rank"].isna().all():
        return
    rows = traded[traded.index.isin(featured_banks(briefing))]
    rows = rows.assign(
        cds_bp=market_view(briefing)["cds_bp"].reindex(rows.index),
        note=endings(briefing).reindex(rows.index),
        **{
            f"{name}_gap": gaps.distance_gaps(briefing, name).reindex(rows.index)
            for name in ("naive", "merton")
        },
    )
    fields, earlier = [Field("Bank", "bank")], shift(briefing.quarter, -1)
    for name in ("naive", "merton"):
        label, gap, unknown = in_a_sentence(name), f"{name}_gap", f"it had no distance in {earlier}"
        change = f"Change in the {label} since {earlier}"
        fields += [
            Field(f"Rank by {label}", f"{name}_rank", 0, why_from=gap),
            Field(MEASURES[name], f"{name}_distance", 2, why_from=gap),
            Field(change, f"{name}_distance_change", 2, signed=True, why=unknown, why_from=gap),
        ]
    fields += [Field("CDS spread, bp", "cds_bp", 0, why="it has no recent quote"), Field("Note", "note")]
    caption = "Rank 1 is the weakest. Some bank is always first: a rank is no forecast of failure."
    caption += only_the(len(rows), len(traded), "weakest and largest")
    yield Grid.of("watch-list", "The traded banks, weakest first", caption, rows, fields, "watch_list")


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
            Field("Mean correlation with later returns", "mean", 2),
            Field("Quarters with a positive correlation, %", "right", 0),
            Field("Latest correlation", "latest", 2),
            Field("Quarters observed", "quarters", 0),
        ]
        caption = (
            "The rank correlation with the next two quarters' share returns, failed banks included. It is "
            "positive where weaker banks did worse. In a recovery they do better, so a mean near 0 is "
            "usual."
        )
        title = "How well each measure foretold share returns in this study"
        yield Grid.of("track-record", title, caption, found, fields, "measure_track_record")
