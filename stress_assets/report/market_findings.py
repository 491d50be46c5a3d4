"""What the market and the filings say of the banks, in sentences."""

from collections.abc import Iterator

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report.attention import NAMED_RANKS, market_view
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, plural


def _distances(briefing: Briefing) -> Iterator[Text]:
    market = market_view(briefing)
    known = market[market["ended"].isna()].dropna(subset="distance")
    if known.empty:
        return
    text = (
        f"The median {briefing.distance_name} of {plural(len(known), 'traded bank')} is "
        f"{number(known['distance'].median(), 2)}."
    )
    if len(moved := known.dropna(subset="change").sort_values("change")):
        # A fall that would be shown as 0.00 is none.
        fell, worst = int((moved["change"].round(2) < 0).sum()), moved.iloc[0]
        text += (
            f" Since {shift(briefing.quarter, -1)} it fell for {fell or 'none'} of "
            f"{plural(len(moved), 'bank')}"
        )
        most = f"{', most for' if fell > 1 else ':'} {worst['bank']}, by {number(-worst['change'], 2)}"
        text += f"{most}." if fell else "."
    yield Text(text, "lead")


def _marked_equity(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.watch_list.query("marked_equity < 0 and status != 'failed'").sort_values("marked_equity")
    if len(banks):
        named = listed([f"{bank.bank} ({number(bank.marked_equity, 0)})" for bank in banks.itertuples()])
        yield Text(
            f"Marked equity, in {briefing.money}, is negative for {named}: the loss on securities held to "
            "maturity exceeds book equity.",
            "lead",
        )


def _untested(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.watch_list.query("status not in ('failed', 'not_traded')")
    untested = banks[~banks["bank_id"].isin(briefing.tested["bank_id"])]
    if briefing.tested.empty or untested.empty:
        return
    worst_rank = untested[["naive_rank", "merton_rank"]].astype(float).min(axis=1)
    weak = list(untested.loc[worst_rank[worst_rank <= NAMED_RANKS].sort_values().index, "bank"])
    among = (
        f"{listed(weak, 8)} {'are' if len(weak) > 1 else 'is'} untested, and among the five weakest by a "
        "distance."
    )
    yield Text(
        sentences(
            f"The stress test leaves out {len(untested):,} of {plural(len(banks), 'traded bank')}, which "
            "does "
            "not make them safe.",
            among if weak else None,
        ),
        "caution",
    )


def _indicator(briefing: Briefing) -> Iterator[Text]:
    days = briefing.rows("systemic_risk_indicator").dropna(subset="spread")
    if days.empty or days["status"].iloc[-1] == FEW_BANKS:
        return
    last, falls = days.iloc[-1], days.loc[days["sharp_fall"].fillna(False).astype(bool), "date"]
    text = (
        f"The systemic risk indicator stands at {number(last['spread'], 2)} on {last['date']:%Y-%m-%d}: "
        f"{last['state']}."
    )
    if len(alarms := days["state"].value_counts().drop("normal", errors="ignore")):
        spells = listed([f"{state} on {plural(count, 'day')}" for state, count in alarms.items()])
        text += f" During the quarter it was {spells}."
    if len(falls):
        text += (
            f" It was sharply below its own past on {plural(len(falls), 'day')}, first on "
            f"{falls.iloc[0]:%Y-%m-%d}."
        )
    yield Text(text, "lead")


def market_findings(briefing: Briefing) -> Iterator[Text]:
    for finding in (_distances, _marked_equity, _indicator, _untested):
        yield from finding(briefing)
