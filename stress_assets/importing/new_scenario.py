"""Adding a scenario to `inputs/scenarios.csv`, as ordinary rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.importing import saving, scenario_shifts, scenario_targets
from stress_assets.importing.drafts import Draft
from stress_assets.importing.scenario_targets import Target
from stress_assets.importing.series_read import series_read
from stress_assets.inputs import canonical
from stress_assets.inputs.reading.numbers import is_nothing
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.models.stress_test import new_scenarios
from stress_assets.models.stress_test.economies import EVERYWHERE
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.study import Study
from stress_assets.tables import INPUTS
from stress_assets.text.quarters import describe, quarter_range, shift
from stress_assets.text.wording import listed

_SERIES = [column.name for column in INPUTS["macro_history"].values]


@dataclass(frozen=True)
class NewScenario:
    name: str
    quarter: str
    steps: pd.DataFrame
    notes: list[str]
    path: Path
    targets: dict[str, float] = field(default_factory=dict)
    """The level that each series with a target reaches."""
    unread: list[str] = field(default_factory=list)
    """Its series that no model of the study reads."""
    trend_pct: float = new_scenarios.TREND_PCT
    shifted: list[str] = field(default_factory=list)


def _by_step(rows: pd.DataFrame, history: pd.DataFrame, quarter: str) -> pd.DataFrame:
    """As a run reads them: what step 0 lacks comes from the history."""
    steps = rows.set_index(rows["step"].astype(int))[_SERIES]
    return steps.combine_first(history.reindex([quarter]).set_axis([0]))[_SERIES].sort_index()


def _jump_off_of(rows: pd.DataFrame, like: str, quarter: str, notes: list[str]) -> str:
    """That of the scenario which is scaled: the latest up to the quarter, else the first."""
    own = rows.loc[rows["scenario"].map(squeezed) == squeezed(like), "quarter"]
    if own.empty:
        raise StudyError(f"There is no scenario '{like}'. {did_you_mean(like, set(rows['scenario']))}")
    if (jump_off := max(own[own <= quarter], default=own.min())) != quarter:
        notes.append(f"{quarter} has no scenario {like}, so the moves are those of {jump_off}.")
    return jump_off


def _scaled(
    start: pd.Series,
    source: pd.DataFrame,
    like: str,
    times: float | None,
    wanted: Sequence[Target],
    trend_pct: float,
) -> pd.DataFrame:
    """Real growth's moves are its distance from the trend."""
    source = source.reindex(source.index.union([0]))
    origin, moves = start.copy(), source.copy()
    origin[new_scenarios.GROWTH[0]] = moves.loc[0, new_scenarios.GROWTH[0]] = trend_pct
    own_times = {each.series: each.times(origin[each.series], moves[each.series], like) for each in wanted}
    return new_scenarios.scaled(start, source, 1 if times is None else times, own_times, trend_pct)


def _episode(history: pd.DataFrame, first: str) -> pd.DataFrame:
    quarters = quarter_range(first, shift(first, new_scenarios.REPLAY_STEPS))
    if absent := set(quarters) - set(history.index):
        raise StudyError(f"A replay from {first} needs {describe(absent)} in inputs/macro_history.csv.")
    return history.loc[quarters].reset_index(drop=True)


def _start(same_test: pd.DataFrame, history: pd.DataFrame, quarter: str, like: str | None) -> pd.Series:
    """The jump-off's own step 0: that of the scenario which is scaled, else of any other."""
    first = same_test[same_test["step"] == 0]
    first = first.sort_values(
        "scenario", key=lambda names: names.map(squeezed) != squeezed(like or "baseline")
    )
    start = pd.concat([first[_SERIES], history.reindex([quarter])]).bfill().iloc[0]
    if start.isna().all():
        raise StudyError(f"Nothing gives the economy of {quarter}. Add it to inputs/macro_history.csv.")
    return start


def _save(study: Study, quarter: str, name: str, tables: dict[str, pd.DataFrame], notes: list[str]) -> Path:
    """The scenario's earlier rows go from both tables."""
    drafts = [Draft(study.inputs, INPUTS[table], study.settings.inputs) for table in tables]
    for draft, rows in zip(drafts, tables.values(), strict=True):
        draft.cells = draft.cells[(draft.cells["quarter"] != quarter) | (draft.cells["scenario"] != name)]
        if len(rows):
            draft.merge(rows.reset_index(drop=True).assign(quarter=quarter, scenario=name), deleted_too=True)
    changed = [draft for draft in drafts if draft.changed]
    originals = [path for draft in changed for path in draft.reshaped()]
    notes += [f"{path.name} is kept as it was in {saving.kept_as(path)}." for path in originals]
    saving.save(study.inputs, changed, originals)
    return next(draft.target for draft, rows in zip(drafts, tables.values(), strict=True) if len(rows))


def _unread(
    study: Study, quarter: str, name: str, steps: pd.DataFrame, same_test: pd.DataFrame, notes: list[str]
) -> list[str]:
    """A fault in another input is no reason to refuse the scenario."""
    try:
        read = series_read(study, quarter, name, steps, same_test)
    except StudyError as error:
        notes.append(f"Which series the models read is not known, since an input cannot be read. {error}")
        return []
    return [series for series in steps.dropna(axis="columns", how="all") if series not in read]


def add_scenario(
    study: Study,
    name: str,
    *,
    like: str | None = None,
    times: float | None = None,
    replay: str | None = None,
    quarter: str | None = None,
    replace: bool = False,
    targets: Sequence[str] = (),
    shifts: Sequence[str] = (),
    over: int | None = None,
) -> NewScenario:
    """Scale another scenario's moves, or replay history's, from a jump-off: by default the latest. Each
    of the `targets`, such as `unemployment_pct=9`, gives one series a scale of its own. Each of the `shifts`,
    such as `rates=+3`, replaces a series' path, by default in the baseline."""
    like, scales = like or (BASELINE if shifts and not replay else None), times is not None or bool(targets)
    if (like is None) == (replay is None) or (scales if replay else not (scales or shifts)):
        raise StudyError(
            "Give either --like SCENARIO with --times X, --set SERIES=TARGET or --shift SERIES=CHANGE, or "
            "--replay QUARTER without the first two."
        )
    if over is not None and not shifts:
        raise StudyError("--over gives the steps of a --shift, and there is none.")
    wanted, shocks = scenario_targets.parse(targets, _SERIES), scenario_shifts.parse(shifts, _SERIES)
    shifted = [name for each in shocks for name in each.moves]
    scenario_shifts.require_apart([*shifted, *(each.series for each in wanted)])
    if times is not None and not (np.isfinite(times) and 0 <= times <= 100):
        raise StudyError(f"--times must lie between 0 and 100, and is {times:g}.")
    if not squeezed(name) or not name.isprintable() or is_nothing(pd.Series([name])).any():
        raise StudyError(f"A scenario cannot be called {name!r}.")
    scenarios, by_country, history = (
        canonical.load(study.inputs, INPUTS[table], study.settings.inputs).rows.dropna(
            subset=INPUTS[table].key_names
        )
        for table in ("scenarios", "country_scenarios", "macro_history")
    )
    every, history = pd.concat([scenarios, by_country]), history.groupby("quarter")[_SERIES].last()
    quarter = quarter or max(every["quarter"], default=None) or max(history.index, default=None)
    if quarter is None:
        raise StudyError(
            "The study has neither scenarios nor a macro history to start from. Import one first."
        )
    same_test, notes = scenarios[scenarios["quarter"] == quarter], list[str]()
    taken = [
        each
        for each in every.loc[every["quarter"] == quarter, "scenario"].unique()
        if squeezed(each) == squeezed(name)
    ]
    if taken and not replace:
        raise StudyError(f"{quarter} has a scenario {taken[0]}. Choose another name, or add --replace.")

    trend_pct, economies = study.settings.top_down.trend_growth_pct, {}
    if like is None:
        start = _start(same_test, history, quarter, like)
        economies[EVERYWHERE] = new_scenarios.replayed(start, _episode(history, str(replay)))
    else:
        jump_off = _jump_off_of(every, like, quarter, notes)
        source = every[(every["quarter"] == jump_off) & (every["scenario"].map(squeezed) == squeezed(like))]
        for country, rows in source.groupby(source["country"].fillna(EVERYWHERE)):
            # No history says where a country stands, so it starts where its source does.
            moves = _by_step(rows, history[:0] if country else history, jump_off)
            is_own = country or (jump_off == quarter and moves.loc[0].isna().all())
            start = moves.loc[0] if is_own else _start(same_test, history, quarter, like)
            economies[country] = _scaled(start, moves, like, times, wanted, trend_pct)
    over = scenario_shifts.OVER if over is None else over
    economies = {
        country: scenario_shifts.applied(steps, shocks, over, trend_pct).round(6)
        for country, steps in economies.items()
    }
    for target, steps in product(wanted, economies.values()):
        target.require_possible(steps[target.series])
    steps = next(iter(economies.values()))
    if steps.loc[1:].isna().all().all():
        raise StudyError(
            f"{like or replay} has no series with both a step 0 and later steps, so nothing can move."
        )
    later = steps.loc[1:]
    if gaps := [column for column in steps if later[column].isna().any() and steps[column].notna().any()]:
        notes.append(f"Some steps of {listed(gaps)} are empty, since the source or step 0 lacks them.")
    if (
        "rate_10y_pct" in (each.series for each in shocks)
        and steps["bond_yield_pct"].count()
        and "bond_yield_pct" not in shifted
    ):
        notes.append(
            "The bond yield has not moved, so its spread has. With rates=CHANGE it keeps its spread."
        )
    if countries := [country for country in economies if country]:
        notes.append(f"Its rows for {listed(countries, 12)} are in country_scenarios.csv.")
    name = taken[0] if taken else name.strip()
    unread = _unread(study, quarter, name, steps, same_test, notes)
    rows = pd.concat(own.assign(step=own.index, country=country) for country, own in economies.items())
    tables = {
        "scenarios": rows[rows["country"] == EVERYWHERE],
        "country_scenarios": rows[rows["country"] != EVERYWHERE],
    }
    levels = {each.series: each.level(steps.loc[0, each.series]) for each in wanted}
    return NewScenario(
        name,
        quarter,
        steps,
        notes,
        _save(study, quarter, name, tables, notes),
        levels,
        unread,
        trend_pct,
        shifted,
    )
