"""A page for each featured bank, with all that the study knows of it. Every page has the same layout."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stress_assets.report import bank_data, charts, gaps
from stress_assets.report.attention import attention_list, endings, featured_banks
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.stress_test import counted_addon
from stress_assets.report.parts import Cell, Chart, Field, Grid, Part, Text
from stress_assets.report.sections import loan_classes, rates, scenario_runs, sensitivity, stress_test
from stress_assets.report.sections.banks import lowest_heading, run_heading
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.notes import BRIDGE, MEASURES, origin, rates_left_out, shown_leverage
from stress_assets.text.figures import ABSENT, number
from stress_assets.text.quarters import last_day, quarter_range, shift
from stress_assets.text.wording import as_sentence, listed, sentences, words

_HISTORIES = {"naive": charts.BLUE, "merton": charts.VERMILION, "inverse_volatility": charts.GREEN}
_PEER_FIELDS = [
    Field("Figure", "label"),
    Field("This bank", "value", 0),
    Field("Median bank", "median", 0),
    Field("Rank; 1 is the weakest", "rank", 0),
]
_NOTICEABLE = 0.005
"""Points of a ratio, below which a difference is shown as 0.00."""
OfBanks = Iterable[tuple[str, Part]]
"""Parts, each with the bank whose page it is for."""


class _Figure(NamedTuple):
    label: str
    values: pd.Series
    """Of all the study's banks."""
    digits: int
    low_is_weak: bool
    gaps: pd.Series
    shown: pd.Series | None = None


def _opening(briefing: Briefing) -> OfBanks:
    rows = attention_list(briefing).join(briefing.facts[["location", "filed_on"]])
    lists = briefing.conclusions("attention_list", briefing.quarter)
    is_below = lists[["below_hurdle", "below_leverage_hurdle"]].any(axis=1)
    breaches = lists[is_below & (lists["scenario"] != briefing.scenario)].sort_values("scenario_rank")
    for bank in rows[rows.index.isin(featured_banks(briefing))].itertuples():
        reasons = (
            "no view that judges it gives a reason for attention" if pd.isna(bank.reasons) else bank.reasons
        )
        yield bank.Index, Text(as_sentence(reasons), "caution" if bank.needs_attention else "lead")
        if elsewhere := list(breaches.loc[breaches["bank_id"] == bank.Index, "scenario"].map(words)):
            yield (
                bank.Index,
                Text(f"Other scenarios take it below its hurdle: {listed(elsewhere)}.", "caution"),
            )
        facts = sentences(
            f"Group: {bank.group}." if pd.notna(bank.group) else None,
            f"Place: {bank.location}." if bank.location else None,
            f"Its last filing is of {bank.filed_on:%Y-%m-%d}."
            if pd.notna(bank.filed_on)
            else f"The study has no filing of it up to {briefing.quarter}.",
            f"Total assets: {briefing.amount(bank.total_assets)}." if pd.notna(bank.total_assets) else None,
        )
        yield bank.Index, Text(facts)
        if briefing.scenario and not bank.tested and pd.isna(bank.failed_on):
            why = gaps.stress_gaps(briefing)[bank.Index]
            if why != gaps.NOT_TESTED:
                yield bank.Index, Text(f"The stress test has no result for it, since {why}.", "missing")


@once
def _market_and_filings(briefing: Briefing) -> list[_Figure]:
    ends, watched = briefing.quarter_ends, briefing.watch_list.set_index("bank_id")
    living, watched = briefing.facts["failed_on"].isna(), watched[watched["status"] != "failed"]
    now = ends[(ends["quarter"] == briefing.quarter) & ends["bank_id"].map(living).astype(bool)]
    distances = now.pivot(index="bank_id", columns="measure", values="distance")
    measures = [name for name in _HISTORIES if name in distances and distances[name].count()][:2]
    no_quote = living.map({True: "it has no recent quote on a day with a share price", False: gaps.FAILED})
    return [
        *(
            _Figure(MEASURES[name], distances[name], 2, True, gaps.distance_gaps(briefing, name))
            for name in measures
        ),
        _Figure("CDS spread, bp", now.groupby("bank_id")["cds_bp"].first(), 0, False, no_quote),
        _Figure("SRISK, % of assets", watched["srisk_pct"], 1, False, gaps.shortfall_gaps(briefing)),
        _Figure(
            "Equity after losses on securities, % of assets",
            100 * briefing.equity["marked_equity"] / briefing.equity["total_assets"],
            1,
            True,
            gaps.securities_gaps(briefing),
        ),
        _Figure(
            run_heading(briefing),
            watched["capital_after_pct"],
            1,
            True,
            gaps.run_gaps(briefing),
        ),
        _Figure(
            "Days of cash",
            briefing.rows("liquidity_days").set_index("bank_id")["days"],
            1,
            True,
            gaps.cash_gaps(briefing),
        ),
        _Figure("Failure score", watched["score_pct"], 2, False, gaps.score_gaps(briefing)),
    ]


def _stress_figures(briefing: Briefing) -> list[_Figure]:
    tested, untested = briefing.tested.set_index("bank_id"), gaps.stress_gaps(briefing)
    return [
        _Figure("CET1 ratio at the start of the stress test, %", tested["cet1_start_pct"], 1, True, untested),
        _Figure(lowest_heading(briefing), tested["lowest_pct"], 1, True, untested, tested["shown"]),
        _Figure(
            scenario_runs.RUN_CAPITAL,
            briefing.outcomes.set_index("bank_id")["run_capital_pct"],
            1,
            True,
            gaps.scenario_run_gaps(briefing),
        ),
    ]


def _peers(briefing: Briefing) -> OfBanks:
    featured = featured_banks(briefing)
    rows: dict[str, list[list[Cell]]] = {bank: [] for bank in featured}
    for figure in (*_market_and_filings(briefing.whole), *_stress_figures(briefing.whole)):
        if (known := figure.values.dropna().astype(float)).empty:
            continue
        median = Cell(number(known.median(), figure.digits), known.median())
        ranks = known.rank(method="min", ascending=figure.low_is_weak)
        shown = pd.Series() if figure.shown is None else figure.shown
        own = (each.reindex(featured).tolist() for each in (known, ranks, figure.gaps, shown))
        for bank, value, rank, gap, text in zip(featured, *own, strict=True):
            if pd.isna(value):
                value_cell = rank_cell = Cell(
                    ABSENT, why=gap if isinstance(gap, str) else "its data do not allow it"
                )
            else:
                value_cell = Cell(text if isinstance(text, str) else number(value, figure.digits), value)
                rank_cell = Cell(f"{rank:,.0f} of {len(known):,}", rank)
            rows[bank].append([Cell(figure.label), value_cell, median, rank_cell])
    source = "watch_list and bank_outcomes"
    for bank, cells in rows.items():
        if cells:
            yield bank, Grid("peers", "Among the study's banks", "", _PEER_FIELDS, cells, source)


def _later_spillovers(bank: Any) -> str | None:
    by_end = np.nansum([bank.fire_sale_by_end, bank.interbank_by_end])
    later = np.nansum([by_end, bank.fire_sale_part, bank.interbank_part])
    grown = later >= _NOTICEABLE and pd.isna(bank.exhausted_step)
    return f"By the scenario's end, spillovers have taken {number(by_end, 2)} points." if grown else None


def _against_requirements(briefing: Briefing, bank: Any) -> Iterator[str]:
    yield f"Its hurdle is {round(bank.hurdle_pct, 2):g} %."
    if bank.capital_shortfall > 0:
        yield f"Its capital shortfall is {briefing.amount(bank.capital_shortfall)}."
    if bank.buffer_shortfall > 0:
        yield (
            f"It lacks {briefing.amount(bank.buffer_shortfall)} against its requirement with buffers of "
            f"{number(bank.requirement_pct)} %."
        )


def _bridge_title(bank: Any) -> str:
    start, when = number(bank.cet1_start_pct), shift(bank.quarter, int(bank.lowest_step))
    if pd.notna(bank.exhausted_step):
        return f"Its capital is {bank.shown}"
    if bank.lowest_pct >= bank.cet1_start_pct:
        return f"Its CET1 ratio never falls below its start of {start} %"
    return f"Its CET1 ratio falls from {start} % to {bank.shown} % in {when}"


def _bridges(briefing: Briefing) -> OfBanks:
    """Each ends at the bank's lowest ratio. A modelled path shows its flows in place of the scenario."""
    banks = briefing.tested[briefing.tested["bank_id"].isin(featured_banks(briefing))]
    is_modelled = (banks["source"] == "loan_classes").any()
    flows = loan_classes.featured_flows(briefing).to_dict("index") if is_modelled else {}
    for bank in banks.itertuples():
        parts = {label: value for name, label in BRIDGE.items() if pd.notna(value := getattr(bank, name))}
        amounts = {"Start": bank.cet1_start_pct} | parts
        if bank.source == "loan_classes":
            later = {label: parts[label] for label in list(BRIDGE.values())[2:] if label in parts}
            amounts = flows[bank.bank_id, bank.lowest_step] | later
        exhausted = pd.notna(bank.exhausted_step)
        addon = f", with {counted_addon(briefing)}" if pd.notna(bank.funding_part) else ""
        caption = sentences(
            f"The {briefing.test_name}{addon}. The path is {origin(bank.source, briefing.study.settings)}.",
            f"It starts from its filing of {bank.filed_on:%Y-%m-%d}." if pd.notna(bank.filed_on) else None,
            _later_spillovers(bank),
            *_against_requirements(briefing, bank),
        )
        figure = charts.bridge(
            charts.waterfall(amounts, "Exhausted" if exhausted else "Lowest"), "CET1 ratio, %"
        )
        if bank.note:
            yield (
                bank.bank_id,
                Text(sentences("On its stress test:", *map(as_sentence, bank.note.split("; "))), "caution"),
            )
        yield bank.bank_id, Chart("bridge", _bridge_title(bank), caption, figure, "bank_outcomes")


def _leverage(briefing: Briefing) -> OfBanks:
    hurdle, banks = briefing.study.settings.stress.leverage_hurdle_pct, briefing.leverage
    for bank in banks[banks["bank_id"].isin(featured_banks(briefing))].itertuples():
        ending = "" if pd.notna(bank.leverage_exhausted_step) else " % at its lowest"
        lowest, lacking = f"is {shown_leverage(bank, hurdle)}{ending}", bank.leverage_shortfall
        text = sentences(
            f"It files no risk-weighted assets, and is tested on the leverage ratio, against {hurdle:g} %.",
            f"In the {words(bank.scenario)} scenario from {bank.quarter}, that ratio starts at "
            f"{number(bank.leverage_start_pct)} % and {lowest}. The path is "
            f"{origin(bank.source, briefing.study.settings)}.",
            f"Its capital shortfall is {briefing.amount(lacking)}." if lacking > 0 else None,
            f"The model does not fit: {bank.leverage_poor_fit}."
            if pd.notna(bank.leverage_poor_fit)
            else None,
            as_sentence(note) if (note := rates_left_out(bank.rates_status)) else None,
        )
        yield bank.bank_id, Text(text)


def _own_charts(shared: Iterable[Chart]) -> OfBanks:
    """Each bank's choice from the report's charts of one bank."""
    for chart in shared:
        own = replace(
            chart, name=f"own-{chart.name}", title=chart.title.replace("One bank's", "Its"), half=False
        )
        yield from ((choice.bank_id, own.of(choice)) for choice in chart.choices if choice.bank_id)


@once
def _histories(briefing: Briefing) -> list[tuple[str, Part]]:
    ends = briefing.whole.quarter_ends.dropna(subset="distance")
    if not (measures := [name for name in _HISTORIES if (ends["measure"] == name).any()][:2]):
        return []
    quarters = quarter_range(ends["quarter"].min(), briefing.quarter)
    days, own, medians = (
        [last_day(each).isoformat() for each in quarters],
        dict[str, list[charts.Trace]](),
        [],
    )
    for name in measures:
        wide = ends[ends["measure"] == name].pivot(index="bank_id", columns="quarter", values="distance")
        wide = wide.reindex(columns=quarters).round(3)
        medians.append(
            charts.line(f"{MEASURES[name]}, median bank", days, wide.median(), _HISTORIES[name], "dot")
        )
        wide = wide[wide.index.isin(featured_banks(briefing))]
        for bank, values in zip(wide.index, wide.to_numpy(), strict=True):
            own.setdefault(bank, []).append(charts.line(MEASURES[name], days, values, _HISTORIES[name]))
    ended, lacking = endings(briefing), gaps.distance_gaps(briefing, measures[0])
    found: list[tuple[str, Part]] = []
    for bank, traces in own.items():
        figure = charts.figure([*traces, *medians], charts.axis(), charts.axis("Distance; higher is safer"))
        why = ended.get(bank) or (lacking[bank] if traces[0]["y"][-1] is None else None)
        why = f"it {why}" if why and why.startswith("failed") else why
        caption = sentences("At each quarter's end.", f"Its line ends because {why}." if why else None)
        title = "Its distance to default over time"
        found.append((bank, Chart("history", title, caption, figure, "funding_observations")))
    return found


@once_per_scenario
def bank_pages(briefing: Briefing) -> dict[str, list[Part]]:
    pages: dict[str, list[Part]] = {bank: [] for bank in featured_banks(briefing)}
    paths = [stress_test.bank_path(briefing)] if len(briefing.tested) else []
    for bank, part in (
        *_opening(briefing),
        *_bridges(briefing),
        *_leverage(briefing),
        *_peers(briefing),
        *_own_charts(
            [
                *paths,
                *scenario_runs.run_paths(briefing),
                *loan_classes.loan_losses(briefing),
                *rates.run_curves(briefing),
            ]
        ),
        *rates.own_losses(briefing),
        *sensitivity.own_shocks(briefing),
        *_histories(briefing),
        *bank_data.earlier_tests(briefing),
        *bank_data.doubts(briefing),
    ):
        pages[bank].append(part)
    return pages
