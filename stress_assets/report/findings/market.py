"""What share prices say of the banks."""

from collections.abc import Iterator

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report.attention import market_view
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.text.figures import number
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, plural, sentences


def ranking_finding(briefing: Briefing) -> Iterator[Text]:
    """The two distances have caught different failures, so both are named."""
    banks = briefing.attention
    naive, merton = (
        list(banks[banks[flag]].sort_values(rank)["bank"])
        for flag, rank in (("weak_by_price", "naive_rank"), ("weak_by_merton", "merton_rank"))
    )
    told = sentences(
        f"Weakest by share price: {listed(naive)}." if naive else None,
        f"Weakest in Merton's model: {listed(merton)}." if set(merton) - set(naive) else None,
    )
    if told:
        yield Text(told, "lead")


def _distances(briefing: Briefing) -> Iterator[Text]:
    market = market_view(briefing)
    known = market[market["ended"].isna()].dropna(subset="distance")
    if known.empty:
        return
    text = (
        f"Share prices give each bank a distance to default, and higher is safer. The median "
        f"{briefing.distance_name} of {plural(len(known), 'traded bank')} is "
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


def indicator_finding(briefing: Briefing) -> Iterator[Text]:
    days = briefing.rows("systemic_risk_indicator").dropna(subset="spread")
    if days.empty or days["status"].iloc[-1] == FEW_BANKS:
        return
    last, falls = days.iloc[-1], days.loc[days["sharp_fall"].fillna(False).astype(bool), "date"]
    whose = " of all the study's banks" if briefing.group else ""
    text = (
        f"The systemic risk indicator{whose} stands at {number(last['spread'], 2)} on "
        f"{last['date']:%Y-%m-%d}, which counts as {last['state']}."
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
    yield from (*_distances(briefing), *indicator_finding(briefing))
