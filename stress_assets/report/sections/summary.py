"""The summary: who needs attention and why, what the scenario takes, and the main caveat."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stress_assets.report.attention import attention_list
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.findings.market import alarm_finding, indicator_finding, ranking_finding
from stress_assets.report.findings.rates import loss_finding
from stress_assets.report.findings.scenario_rates import breaking_runs
from stress_assets.report.findings.sensitivity import breaking_shocks
from stress_assets.report.findings.small_banks import leverage_findings, score_findings
from stress_assets.report.findings.stress_test import headline_findings, in_other_scenarios, named
from stress_assets.report.parts import Grid, Part, Text
from stress_assets.report.sections import banks, stress_test
from stress_assets.text.quarters import first_day
from stress_assets.text.wording import listed, plural, sentences

_LISTED = 10


def _weakest(assessed: pd.DataFrame) -> str:
    opening = f"Of {plural(len(assessed), 'bank')} assessed,"
    if len(warned := assessed[assessed["warning_sign"]]):
        verb = "show" if len(warned) > 1 else "shows"
        return f"{opening} {len(warned):,} {verb} a warning sign: {listed(list(warned['bank']), 3)}."
    if len(low := assessed[assessed["needs_attention"]].head(3)):
        return f"{opening} {named(low, 'needs', 'need')} most attention."
    return f"{opening} none stands out."


def _attention(briefing: Briefing) -> Text:
    rows = attention_list(briefing)
    living = rows[rows["status"] != "failed"]
    assessed, stopped = living[living["status"] == "ok"], list(living.loc[living["stopped_trading"], "bank"])
    failed = rows[rows["failed_on"] >= pd.Timestamp(first_day(briefing.quarter))]
    failures = [f"{bank.bank} {bank.ended}" for bank in failed.itertuples()]
    unassessed = plural(len(living) - len(assessed), "other bank" if len(assessed) else "bank")
    return Text(
        sentences(
            _weakest(assessed) if len(assessed) else None,
            f"{listed(failures, 3)}." if failures else None,
            f"The share prices of {listed(stopped, 3)} end during the quarter." if stopped else None,
            f"The data allow no assessment of {unassessed}." if len(assessed) < len(living) else None,
        )
        or f"No bank of the study is in business in {briefing.quarter}.",
        "lead",
    )


def _main_findings(briefing: Briefing) -> Iterator[Text]:
    """In a study without a stress test, the other views get its room."""
    yield from (*ranking_finding(briefing), *headline_findings(briefing), *breaking_runs(briefing))
    if (briefing.leverage["leverage_shortfall"] > 0).any() or briefing.tested.empty:
        yield from leverage_findings(briefing)
    yield from (*in_other_scenarios(briefing), *breaking_shocks(briefing))
    if briefing.tested.empty:
        for finding in (indicator_finding, loss_finding, score_findings):
            yield from finding(briefing)
    elif briefing.rows("systemic_risk_indicator")["state"].dropna()[-1:].isin(["elevated", "acute"]).any():
        yield from indicator_finding(briefing)


def _scenarios_left_out(briefing: Briefing) -> str | None:
    if (held := len(briefing.in_scenario(None).shown_scenarios)) == len(briefing.scenarios):
        return None
    return (
        f"Of its {len(briefing.scenarios):,} scenarios the report holds the {held} that take most "
        "capital. The tables have all, and bankstress report --scenario NAME shows another."
    )


def _basis(briefing: Briefing) -> Text:
    days = briefing.facts[["priced_on", "filed_on"]].max().dropna()
    data = {"priced_on": "share prices", "filed_on": "filings"}
    dates = listed([f"{data[name]} up to {day:%Y-%m-%d}" for name, day in days.items()])
    rolled = f", rolled from {briefing.rolled_from}" if briefing.scenario and briefing.rolled_from else ""
    currency = "" if briefing.study.settings.currency else ", in a currency that the study does not name"
    return Text(
        sentences(
            f"This covers the group {briefing.group}: {len(briefing.names):,} of "
            f"{plural(len(briefing.whole.names), 'bank')}. Ranks are among all of them."
            if briefing.group
            else None,
            f"Data: {dates}." if dates else None,
            f"Stress test: the {briefing.test_name}{rolled}."
            if briefing.scenario
            else "No stress test has a result."
            if len(briefing.unanswered)
            else "There is no stress test.",
            _scenarios_left_out(briefing),
            f"Money is in {briefing.money}{currency}.",
        ),
        "small",
    )


def texts(briefing: Briefing) -> list[Text]:
    main_caveat = [Text(f"Main caveat: {each.text}", "caution") for each in caveats(briefing)[:1]]
    return [
        *alarm_finding(briefing),
        _attention(briefing),
        *_main_findings(briefing),
        *main_caveat,
        _basis(briefing),
    ]


def _standing(briefing: Briefing) -> Iterator[Grid]:
    rows = banks.with_gaps(briefing)
    if len(rows := rows[rows["needs_attention"]]):
        more = f"The first {_LISTED} of {len(rows):,}." if len(rows) > _LISTED else None
        fields = [each for each in banks.fields(briefing) if each.picture or each.column == "bank"]
        title, caption = (
            "Banks that need attention",
            sentences(banks.legend(rows.head(_LISTED), fields), more),
        )
        yield Grid.of("first-banks", title, caption, rows.head(_LISTED), fields, "")


def parts(briefing: Briefing) -> Iterator[Part]:
    yield from texts(briefing)
    if len(briefing.tested):
        path = stress_test.joint_path(briefing)
        figure = path.figure | {"layout": path.figure["layout"] | {"height": 190}}
        yield replace(path, name="first-path", caption="", source="", figure=figure, half=False)
    yield from _standing(briefing)
