"""What the scenario's interest rates do to capital, and what a run inside it would leave."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.snapshot.notes import cause
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences


def left_out(banks: pd.DataFrame) -> str:
    """Of these rows of `bank_outcomes`, those whose modelled path does not count rates."""
    counts = banks["rates_status"].value_counts().drop("ok", errors="ignore").sort_index()
    return sentences(
        *(
            f"Interest rates are left out{'' if count == len(banks) else f' for {whom}'}, since "
            f"{cause('rate_paths', str(status))}."
            for status, count in counts.items()
            for whom in [plural(count, "bank")]
        )
    )


def joint_effect(lowest: pd.Series) -> str | None:
    """At the banks' lowest joint ratio."""
    if pd.isna(part := lowest["rate_part"]) or not round(part, 1):
        return None
    return f"Within the scenario, interest rates {'add' if part > 0 else 'take'} {number(abs(part))}."


def runs_in_scenario(briefing: Briefing) -> pd.DataFrame:
    """The rows of `bank_outcomes` that have such a run, the weakest first."""
    return briefing.outcomes.dropna(subset="run_capital_pct").sort_values("run_capital_pct", kind="stable")


def run_finding(briefing: Briefing) -> Iterator[Text]:
    if (banks := runs_in_scenario(briefing)).empty:
        return
    broken, weakest = banks[banks["fails_in_run"].astype(bool)], banks.iloc[0]
    sizes = briefing.total_assets.reindex(broken["bank_id"]).to_numpy(dtype=float)
    names = list(broken.assign(size=sizes).sort_values("size", ascending=False, kind="stable")["bank"])
    passing = int(((broken["capital_shortfall"].fillna(broken["leverage_shortfall"])) == 0).sum())
    opening = (
        f"If {briefing.study.settings.rate_risk.run_pct:g} % of uninsured and foreign deposits left during "
        "the scenario, the run would break"
    )
    yield Text(
        sentences(
            f"{opening} {listed(names, 3)}.",
            f"Without a run, {'it stays' if len(names) == 1 else f'{passing:,} of them stay'} above the "
            "hurdle."
            if passing
            else None,
        )
        if names
        else f"{opening} none of {plural(len(banks), 'bank')}. {weakest['bank']} would keep least capital, "
        f"{number(weakest['run_capital_pct'])} % of its assets.",
        "lead",
    )


def breaking_runs(briefing: Briefing) -> Iterator[Text]:
    """The finding, if it names a bank."""
    if briefing.outcomes["fails_in_run"].any():
        yield from run_finding(briefing)
