"""What `bankstress scenario` prints: where each series starts and how far it goes."""

import pandas as pd

from stress_assets.cli.terminal import print_table, say
from stress_assets.importing.new_scenario import NewScenario
from stress_assets.models.stress_test.new_scenarios import GROWTH, furthest_step, is_index
from stress_assets.text.wording import listed


def _level(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.2f}"


def _row(path: pd.Series, added: NewScenario) -> list[str]:
    if path.name == GROWTH[0] and (path.name not in added.shifted or pd.isna(path[0])):
        path = path.mask(path.index == 0, added.trend_pct)
    series, start = str(path.name), path[0]
    target = "as set" if series in added.targets else "shifted" * (series in added.shifted)
    if (step := furthest_step(path, towards=added.targets.get(series, start) - start)) is None:
        known = pd.notna(start) and path.drop(0).notna().any()
        return [series, _level(start), "", "", "does not move" if known else "no path", target]
    extreme = path[step]
    change = f"{100 * (extreme / start - 1):+.1f} %" if is_index(series) else f"{extreme - start:+.2f} points"
    return [series, _level(start), _level(extreme), str(step), change, target]


def print_scenario(added: NewScenario) -> None:
    say(f"Wrote {added.name} to {added.path}: steps 0 to {added.steps.index.max()} from {added.quarter}.")
    given = added.steps.dropna(axis="columns", how="all")
    headers = [
        "Series",
        "Start",
        "Extreme",
        "At step",
        "Change",
        *([""] if added.targets or added.shifted else []),
    ]
    print_table(headers, [_row(given[name], added)[: len(headers)] for name in given], right=(1, 2, 3, 4))
    if len(added.unread) == len(given.columns):
        say(
            "No model of this study reads any of these series, so they change no result. The loan-class "
            "model needs loan_books, and unemployment_pct, house_price_index and cre_price_index for nine "
            "steps. The top-down model needs real_gdp_growth_pct, and balance_sheets with cet1_capital, rwa "
            "and net_income.",
            "yellow",
        )
    elif added.unread:
        idle_targets = [name for name in added.unread if name in (*added.targets, *added.shifted)]
        effect = f" So setting {listed(idle_targets)} changes no result." if idle_targets else ""
        say(f"No model of this study reads {listed(added.unread, len(added.unread))}.{effect}", "yellow")
    if GROWTH[0] in given and GROWTH[0] not in added.shifted:
        say(f"Real growth is measured from its trend of {added.trend_pct:g} %.")
    for note in added.notes:
        say(note, "yellow")
