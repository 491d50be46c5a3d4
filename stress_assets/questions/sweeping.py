"""`bankstress sweep`: the points that a user asks for, and every bank's lowest ratio at each."""

from collections.abc import Sequence
from itertools import product
from math import prod

import pandas as pd

from stress_assets import limits
from stress_assets.assets.stress_test import stressed_cet1_paths
from stress_assets.errors import StudyError
from stress_assets.importing.scenario_axes import Axis, axes_of, design_at
from stress_assets.importing.scenario_origins import SERIES, Design, Origin
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.stress_test import sweep as model
from stress_assets.models.stress_test.new_scenarios import REPLAY_STEPS
from stress_assets.pipeline.standing import outdated
from stress_assets.questions import sweep_notes
from stress_assets.questions.rebuilding import rebuilt_chooser
from stress_assets.snapshot.opening import open_snapshot
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.snapshot.swept import REPLAY, Sweep
from stress_assets.study import Study
from stress_assets.tables import INPUTS
from stress_assets.text.commands import command
from stress_assets.text.quarters import quarter_range, shift
from stress_assets.text.wording import listed, plural


def _require_few(points: int, banks: int) -> None:
    if points > limits.SWEEP_POINTS or points * banks > limits.SWEEP_PATHS:
        raise StudyError(
            f"A sweep takes at most {limits.SWEEP_POINTS:,} points, and {limits.SWEEP_PATHS:,} points times "
            f"banks. This one has {points:,} points and {plural(banks, 'bank')}."
        )


def _jump_off(snapshot: Snapshot, every: pd.DataFrame, like: str | None) -> tuple[str, str]:
    """The latest that has scenarios, and the scenario's name as it is written."""
    if every.empty:
        raise StudyError(
            f"The study has no scenario that starts in {snapshot.quarter} or earlier. Choose a later "
            "quarter, or add one to inputs/scenarios.csv and run the study."
        )
    quarter = every["quarter"].max()
    names = list(every.loc[every["quarter"] == quarter, "scenario"].unique())
    wanted = like or next((each for each in snapshot.scenarios if each in names), names[0])
    return quarter, next(
        (each for each in every["scenario"].unique() if squeezed(each) == squeezed(wanted)), wanted
    )


def _replays(
    origin: Origin, every: pd.DataFrame, past: pd.DataFrame, jump_off: str
) -> tuple[list[model.Point], pd.DataFrame]:
    """The points, and what each is. The scenario itself comes last."""
    firsts = [
        each for each in past.index if set(quarter_range(each, shift(each, REPLAY_STEPS))) <= set(past.index)
    ]
    if not firsts:
        raise StudyError(f"A replay needs {REPLAY_STEPS + 1} quarters in a row in inputs/macro_history.csv.")
    origins = [*Origin.replays(firsts, every, past, jump_off, origin.trend_pct), origin]
    return [each.economies(Design()) for each in origins], pd.DataFrame({REPLAY: [*firsts, origin.name]})


def _grid(origin: Origin, axes: Sequence[Axis], over: int | None) -> tuple[list[model.Point], pd.DataFrame]:
    grid = pd.DataFrame(product(*(each.values for each in axes)), columns=[each.series for each in axes])
    try:
        return [origin.economies(design_at(axes, values, over)) for values in grid.to_numpy().tolist()], grid
    except StudyError as error:
        advice = " In a sweep, a change has a sign, as in SERIES=+1:+5:5." * ("--shift" in str(error))
        raise StudyError(f"One of the points cannot be written as a scenario. {error}{advice}") from None


def sweep(
    study: Study,
    like: str | None,
    vary: Sequence[str],
    history: bool,
    over: int | None,
    quarter: str | None,
    banks: Sequence[str] = (),
) -> Sweep:
    axes, settings = axes_of(vary, history), study.settings
    if history and over is not None:
        raise StudyError("--over gives the steps of a change, and --history has none.")
    with open_snapshot(Snapshot, study, quarter, banks=banks) as snapshot:
        _require_few(prod(len(each.values) for each in axes), len(snapshot.names))

        def stored(name: str) -> pd.DataFrame:
            return snapshot.warehouse.window(INPUTS[name], "0000Q1", snapshot.quarter)

        sources = [*stressed_cet1_paths.upstream, "capital_requirements"]
        every = pd.concat([stored("scenarios"), stored("country_scenarios")], ignore_index=True)
        if stale := outdated(study, snapshot.ledger, names=sources, only=sorted(set(every["quarter"]))[-1:]):
            raise StudyError(
                f"A sweep starts from the study's results. {stale[0]} First {command('run', study.root)}."
            )
        jump_off, like = _jump_off(snapshot, every, like)
        past, notes = stored("macro_history").set_index("quarter")[SERIES].loc[:jump_off], list[str]()
        origin = Origin.like(like, every, past, jump_off, settings.top_down.trend_growth_pct, notes)
        chooser, names = rebuilt_chooser(snapshot, jump_off), snapshot.names
        required = latest(stored("capital_requirements"), jump_off)
    points, grid = _replays(origin, every, past, jump_off) if history else _grid(origin, axes, over)
    _require_few(len(points), len(names))
    found = model.outcomes(chooser, points, required, settings.stress)
    if found.banks.empty:
        raise StudyError(
            f"No model takes any bank through these points. {command('check', study.root)} names what is "
            "lacking."
        )
    if without := [each for each in snapshot.asked_for if each not in found.banks.index]:
        raise StudyError(f"No model takes {listed(without)} through any of these points.")
    warnings = [*sweep_notes.idle_series(axes, found), *sweep_notes.own_loss_rates(chooser, like, names)]
    notes += [*sweep_notes.how_made(axes, like, over), *sweep_notes.limits(chooser, found)]
    notes += sweep_notes.added_unemployment(chooser, like, points)
    return Sweep(settings, like, jump_off, warnings, notes, axes, grid, found, names, snapshot.asked_for)
