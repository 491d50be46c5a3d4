"""The summary: who needs attention and why, what the scenario takes, and the main caveat."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.attention import attention_list
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.findings.market import distance_finding, indicator_finding
from stress_assets.report.findings.rates import loss_finding
from stress_assets.report.findings.small_banks import leverage_findings, score_findings
from stress_assets.report.findings.stress_test import headline_findings, named
from stress_assets.report.parts import Grid, Part, Text, sentences
from stress_assets.report.sections import banks
from stress_assets.text.quarters import first_day
from stress_assets.text.wording import listed, plural

_LISTED = 5


def _attention(briefing: Briefing) -> Text:
    rows = attention_list(briefing)
    living = rows[rows["failed_on"].isna()]
    assessed, warned = living[living["assessed"]], living[living["warned"]]
    unassessed = len(living) - len(assessed)
    failed = rows[rows["failed_on"] >= pd.Timestamp(first_day(briefing.quarter))]
    ranked_low = assessed[assessed["needs_attention"] & ~assessed["warned"]]
    if assessed.empty:
        opening = f"The study's data allow no assessment of any bank in {briefing.quarter}."
    elif len(warned):
        opening = (
            f"Of {plural(len(assessed), 'bank')} assessed, {len(warned):,} "
            f"{'show' if len(warned) > 1 else 'shows'} a warning sign: {listed(list(warned['bank']), 3)}."
        )
    elif len(ranked_low):
        opening = (
            f"Of {plural(len(assessed), 'bank')} assessed, "
            f"{named(ranked_low.head(3), 'ranks', 'rank')} weakest in at least one respect."
        )
    else:
        opening = f"Of {plural(len(assessed), 'bank')} assessed, none shows a warning sign."
    return Text(
        sentences(
            opening,
            f"{listed([f'{bank.bank} {bank.ended}' for bank in failed.itertuples()], 3)}."
            if len(failed)
            else None,
            f"For {unassessed:,} more the data allow no assessment."
            if unassessed and len(assessed)
            else None,
        ),
        "lead",
    )


def _main_findings(briefing: Briefing) -> Iterator[Text]:
    """The stress test's or, in a study without one, those of the other views."""
    yield from headline_findings(briefing)
    if (briefing.leverage["shortfall"] > 0).any() or briefing.tested.empty:
        yield from leverage_findings(briefing)
    if briefing.tested.empty:
        for finding in (distance_finding, indicator_finding, loss_finding, score_findings):
            yield from finding(briefing)


def _basis(briefing: Briefing) -> Text:
    days = briefing.facts[["priced_on", "filed_on"]].max().dropna()
    data = {"priced_on": "share prices", "filed_on": "filings"}
    dates = listed([f"{data[name]} up to {day:%Y-%m-%d}" for name, day in days.items()])
    currency = "" if briefing.study.settings.currency else ", in a currency that the study does not name"
    return Text(
        sentences(
            f"This covers the group {briefing.group}: {len(briefing.names):,} of "
            f"{plural(len(briefing.whole.names), 'bank')}. Ranks are among all of them."
            if briefing.group
            else None,
            f"Data: {dates}." if dates else None,
            f"Stress test: the {briefing.test_name}." if briefing.scenario else "There is no stress test.",
            f"Money is in {briefing.money}{currency}.",
        ),
        "small",
    )


def texts(briefing: Briefing) -> list[Text]:
    main_caveat = [Text(f"Main caveat: {each.text}", "caution") for each in caveats(briefing)[:1]]
    return [_attention(briefing), *_main_findings(briefing), *main_caveat, _basis(briefing)]


def _table(briefing: Briefing) -> Iterator[Grid]:
    rows = banks.with_gaps(briefing)
    if len(rows := rows[rows["needs_attention"]]):
        more = (
            f"The first {_LISTED} of {len(rows):,} that the list of banks flags."
            if len(rows) > _LISTED
            else ""
        )
        fields = [each for each in banks.fields(briefing) if each.column in ("bank", "reasons", "lowest_pct")]
        yield Grid.of("first-banks", "Banks that need attention", more, rows.head(_LISTED), fields, "")


def parts(briefing: Briefing) -> Iterator[Part]:
    *findings, basis = texts(briefing)
    yield from (*findings, *_table(briefing), basis)
