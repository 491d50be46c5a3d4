"""What interest rates and a deposit run would do to the banks, in sentences."""

from collections.abc import Iterator

import pandas as pd

from stress_assets import sql
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.wording import listed, plural

_NAMED = 3


def weakest_in_a_run(briefing: Briefing) -> dict[str, tuple[str, pd.DataFrame]]:
    """By anchor, who they are and their rows: all banks and, where small ones would hide them, the large."""
    lists = {"weakest-in-a-run": ("all banks", briefing.runs)}
    if len(large := briefing.large_among(briefing.runs)):
        lists = {"weakest-large-in-a-run": ("banks over 10 billion", large)} | lists
    return lists


def _with_capital(banks: pd.DataFrame) -> str:
    return listed(
        [f"{bank.bank} ({number(bank.capital_after_pct)} %)" for bank in banks.head(_NAMED).itertuples()]
    )


def run_findings(briefing: Briefing) -> Iterator[Text]:
    totals = briefing.warehouse.query(sql.text("rate_totals"), last=briefing.quarter)
    for total in totals.query("quarter == @briefing.quarter and shock == 'none'").itertuples():
        yield Text(
            f"At market yields, the securities and loans of {plural(total.banks, 'bank')} are worth "
            f"{number(abs(total.total_loss), 0)} {'less' if total.total_loss >= 0 else 'more'} than their "
            f"book value, in {briefing.money}. That is {number(abs(total.loss_pct), 0)} % of their Tier 1 "
            "capital.",
            "lead",
        )
    if (banks := briefing.runs).empty:
        return
    settings, large = briefing.study.settings.rate_risk, briefing.large_among(banks)
    broken = banks[banks["breaks"].astype(bool)].sort_values("total_assets", ascending=False)
    runs = [f"{bank.bank} (at {number(bank.breaking_run_pct, 0)} %)" for bank in broken.itertuples()]
    yield Text(
        sentences(
            f"If {settings.run_pct:g} % of uninsured and foreign deposits left, Tier 1 capital over assets "
            f"would be lowest at {_with_capital(banks)}.",
            f"Of the {plural(len(large), 'bank')} over 10 billion, it would be lowest at "
            f"{_with_capital(large)}."
            if len(large)
            else None,
            f"A large enough run would break {listed(runs)}."
            if runs
            else "No run, however large, would break any bank.",
        ),
        "lead",
    )
