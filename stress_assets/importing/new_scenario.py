"""Adding a scenario to `inputs/scenarios.csv`, as ordinary rows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.importing import saving, scenario_shifts, scenario_targets
from stress_assets.importing.drafts import Draft
from stress_assets.importing.scenario_origins import SERIES, Design, Origin
from stress_assets.importing.series_read import series_read
from stress_assets.inputs import canonical
from stress_assets.inputs.reading.numbers import is_nothing
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.models.stress_test import new_scenarios
from stress_assets.models.stress_test.economies import EVERYWHERE
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.study import Study
from stress_assets.tables import INPUTS
from stress_assets.text.wording import listed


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


def _with_loss_rates(study: Study, quarter: str) -> set[str]:
    """The jump-off's scenarios that have some. A file that cannot be read fails the next run."""
    with suppress(StudyError):
        rows = canonical.load(study.inputs, INPUTS["loss_rates"], study.settings.inputs).rows
        return set(rows.loc[rows["quarter"] == quarter, "scenario"].dropna().map(squeezed))
    return set()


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
    wanted, shocks = scenario_targets.parse(targets, SERIES), scenario_shifts.parse(shifts, SERIES)
    design = Design(times, wanted, shocks, over)
    if not squeezed(name) or not name.isprintable() or is_nothing(pd.Series([name])).any():
        raise StudyError(f"A scenario cannot be called {name!r}.")
    scenarios, by_country, history = (
        canonical.load(study.inputs, INPUTS[table], study.settings.inputs).rows.dropna(
            subset=INPUTS[table].key_names
        )
        for table in ("scenarios", "country_scenarios", "macro_history")
    )
    every, history = pd.concat([scenarios, by_country]), history.groupby("quarter")[SERIES].last()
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

    trend_pct, shifted = study.settings.top_down.trend_growth_pct, design.shifted
    if like is None:
        (origin,) = Origin.replays([str(replay)], every, history, quarter, trend_pct)
    else:
        origin = Origin.like(like, every, history, quarter, trend_pct, notes)
    economies = origin.economies(design)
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
    if shocks:
        source = next(iter(origin.economies(Design(times, wanted)).values()))
        notes += scenario_shifts.in_place_of(source, steps, shocks, trend_pct)
    rated = _with_loss_rates(study, quarter)
    if like and squeezed(like) in rated and squeezed(name) not in rated:
        notes.append(
            f"Your loss rates belong to {like}, and do not follow its economy. Until loss_rates has rows for "
            f"{name}, its losses are modelled, so it may come out milder than {like} in a harsher economy."
        )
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
