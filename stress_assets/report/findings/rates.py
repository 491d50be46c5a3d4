"""What interest rates and a deposit run would do to the banks."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences

_NAMED = 3


def _with_capital(banks: pd.DataFrame) -> str:
    return listed(
        [f"{bank.bank} ({number(bank.capital_after_pct)} %)" for bank in banks.head(_NAMED).itertuples()]
    )


def loss_finding(briefing: Briefing) -> Iterator[Text]:
    for total in briefing.rate_totals.query("quarter == @briefing.quarter and shock == 'none'").itertuples():
        yield Text(
            f"At market yields, the securities and loans of {plural(total.banks, 'bank')} are worth "
            f"{briefing.amount(abs(total.total_loss))} {'less' if total.total_loss >= 0 else 'more'} than "
            f"their book value. That is {number(abs(total.loss_pct), 0)} % of their Tier 1 capital.",
            "lead",
        )


def _securities(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.equity.query("marked_equity < 0").sort_values("marked_equity")
    if len(banks):
        named = listed(
            [f"{bank.bank} ({briefing.amount(bank.marked_equity)})" for bank in banks.itertuples()]
        )
        yield Text(f"Equity after losses on securities is negative for {named}.", "lead")


def _run(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.runs).empty:
        return
    settings, large = briefing.study.settings.rate_risk, briefing.large_among(banks)
    broken = banks[banks["breaks"].astype(bool)].sort_values("total_assets", ascending=False)
    runs = [f"{bank.bank} (if {number(bank.breaking_run_pct, 0)} % left)" for bank in broken.itertuples()]
    yield Text(
        sentences(
            f"In a deposit run in which {settings.run_pct:g} % of uninsured and foreign deposits leave, "
            f"Tier 1 capital over assets would be lowest at {_with_capital(banks)}.",
            f"Of the {plural(len(large), 'bank')} with assets over 10 billion, it would be lowest at "
            f"{_with_capital(large)}."
            if len(large)
            else None,
            f"A large enough run would break {listed(runs)}."
            if runs
            else "No run, however large, would break any of them.",
        ),
        "lead",
    )


def rate_findings(briefing: Briefing) -> Iterator[Text]:
    yield from (*loss_finding(briefing), *_securities(briefing), *_run(briefing))
