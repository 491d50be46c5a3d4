"""Scenarios for the quarters that have filings and none of their own."""

from collections.abc import Iterable

import pandas as pd

from stress_assets.models.stress_test.addon import StressPart
from stress_assets.models.stress_test.cet1_paths import by_step
from stress_assets.models.stress_test.new_scenarios import carried_over


class Rolling(StressPart):
    roll_forward: bool


def rolled_forward(scenarios: pd.DataFrame, history: pd.DataFrame, quarters: Iterable[str]) -> pd.DataFrame:
    """For each of the quarters that has no scenarios, the moves of the latest jump-off before it.

    Step 0 is the quarter's own `history`. The series that this lacks start where the source did, and are
    listed in `borrowed_start`.
    """
    series, jump_offs, frames = list(history.columns.drop("quarter")), set(scenarios["quarter"]), []
    for quarter in sorted(set(quarters) - jump_offs):
        if not (source := max((each for each in jump_offs if each < quarter), default=None)):
            continue
        test = scenarios[scenarios["quarter"] == source]
        today = history.set_index("quarter").reindex([quarter]).iloc[0]
        for name in test["scenario"].unique():
            steps = by_step(test, name, history[history["quarter"] == source])[series]
            steps = steps.reindex(steps.index.union([0])).astype(float)
            borrowed = [each for each in series if pd.isna(today[each]) and pd.notna(steps.loc[0, each])]
            # A series without a step 0 in the source has no moves, so it keeps the source's values.
            moved = carried_over(today.fillna(steps.loc[0]), steps).fillna(steps)
            frames.append(
                moved.assign(
                    quarter=quarter,
                    scenario=name,
                    step=moved.index.astype(int),
                    rolled_from=source,
                    borrowed_start=[borrowed] * len(moved),
                )
            )
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def countries_rolled(
    country_scenarios: pd.DataFrame, scenarios: pd.DataFrame, quarters: Iterable[str]
) -> pd.DataFrame:
    """For each of the quarters without scenarios of its own, the countries' rows of the latest jump-off
    before it. No history says where a country stands, so they start where they did."""
    jump_offs = {*scenarios.loc[scenarios["rolled_from"].isna(), "quarter"], *country_scenarios["quarter"]}
    frames = [country_scenarios[:0]]
    for quarter in sorted(set(quarters) - jump_offs):
        source = max((each for each in jump_offs if each < quarter), default=None)
        frames.append(
            country_scenarios[country_scenarios["quarter"] == source].assign(
                quarter=quarter, rolled_from=source
            )
        )
    return pd.concat(frames, ignore_index=True)


def loss_rates_rolled(loss_rates: pd.DataFrame, scenarios: pd.DataFrame) -> pd.DataFrame:
    """For each rolled scenario without loss rates, the latest that it has had since its source, with that
    quarter in `rolled_from`."""
    frames = [loss_rates[:0].assign(rolled_from="")]
    rolled = (
        scenarios[["quarter", "scenario", "rolled_from"]].dropna().drop_duplicates(["quarter", "scenario"])
    )
    for quarter, name, source in rolled.itertuples(index=False):
        own = loss_rates[(loss_rates["scenario"] == name) & loss_rates["quarter"].between(source, quarter)]
        if len(own) and (last := own["quarter"].max()) < quarter:
            frames.append(own[own["quarter"] == last].assign(quarter=quarter, rolled_from=last))
    return pd.concat(frames, ignore_index=True)
