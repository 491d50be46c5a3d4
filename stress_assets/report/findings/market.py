"""What share prices say of the banks."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.watch.alarm import QUIET_DAYS
from stress_assets.report.attention import market_view
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences

_TOLD_ALARMS = 3


def _alarm_story(bank: Any) -> str:
    before = bank.naive_distance - bank.quarter_distance_change
    fell = f"its naive distance fell from {number(before, 2)} to {number(bank.naive_distance, 2)}"
    lost = f"it lost {number(-bank.worst_relative_return_pct, 0)} % in a week against the median bank"
    told = fell if bank.quarter_distance_change < 0 else lost
    return f"{bank.bank} (last on {bank.last_alarm_on:%Y-%m-%d}; {told})"


def alarm_finding(briefing: Briefing) -> Iterator[Text]:
    """Those of the last week come first, and then the banks whose distance has fallen most."""
    if (rows := briefing.moves[briefing.moves["alarm_days"] > 0]).empty:
        return
    is_old = rows["last_alarm_on"] <= briefing.whole.moves["date"].max() - timedelta(days=7)
    rows = rows.assign(is_old=is_old).sort_values(["is_old", "quarter_distance_change"])
    has_failed = briefing.facts["failed_on"].reindex(rows.index).notna()
    living, failed = rows[~has_failed], list(rows.loc[has_failed, "bank"])
    stories = [_alarm_story(bank) for bank in living.head(_TOLD_ALARMS).itertuples()]
    others = list(living["bank"][_TOLD_ALARMS:])
    yield Text(
        sentences(
            f"In the last {QUIET_DAYS} days the alarm on share prices sounded for {plural(len(rows), 'bank')}"
            + (f": {', '.join(stories)}" if stories else "")
            + (f", and also {listed(others, 8)}." if others else "."),
            f"{listed(failed, 4)} {'have' if len(failed) > 1 else 'has'} since failed." if failed else None,
        ),
        "lead",
    )


def ranking_finding(briefing: Briefing) -> Iterator[Text]:
    """The two distances have caught different failures, so both are named."""
    banks = briefing.attention
    naive, merton = (
        list(banks[banks[flag]].sort_values(rank)["bank"])
        for flag, rank in (("weak_by_price", "naive_rank"), ("weak_by_merton", "merton_rank"))
    )
    told = sentences(
        f"Weakest by share price: {listed(naive)}." if naive else None,
        f"Among the weakest in Merton's model: {listed(merton)}." if set(merton) - set(naive) else None,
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
    if len(moved := briefing.moves.reindex(known.index).dropna(subset="quarter_distance_change")):
        # A fall that would be shown as 0.00 is none, and nor is one that comes from a rise in the share.
        fell = moved[(moved["quarter_distance_change"].round(2) < 0) & (moved["quarter_return_pct"] < 0)]
        text += (
            f" Over {QUIET_DAYS} days, the naive distance fell with the share price for "
            f"{len(fell) or 'none'} of {plural(len(moved), 'bank')}"
        )
        for worst in fell.nsmallest(1, "quarter_distance_change").itertuples():
            most = ", most for" if len(fell) > 1 else ":"
            text += f"{most} {worst.bank}, by {number(-worst.quarter_distance_change, 2)}"
        text += "."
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
    yield from (*alarm_finding(briefing), *_distances(briefing), *indicator_finding(briefing))
