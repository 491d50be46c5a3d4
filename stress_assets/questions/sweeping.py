"""`bankstress sweep`: the points that a user asks for, and every bank's lowest ratio at each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from stress_assets import limits
from stress_assets.assets.stress_test import stressed_cet1_paths
from stress_assets.errors import StudyError
from stress_assets.importing import scenario_shifts, scenario_targets
from stress_assets.importing.scenario_origins import SERIES, Design, Origin
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.stress_test import sweep as model
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.models.stress_test.new_scenarios import RATES, REPLAY_STEPS
from stress_assets.pipeline.standing import outdated
from stress_assets.questions.rebuilding import rebuilt_chooser
from stress_assets.snapshot.opening import open_snapshot
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.snapshot.swept import REPLAY, Sweep
from stress_assets.study import Study
from stress_assets.tables import INPUTS
from stress_assets.text.commands import command
from stress_assets.text.quarters import quarter_range, shift
from stress_assets.text.wording import listed, plural

TIMES = "times"
_EXAMPLE = "SERIES=FROM:TO:COUNT, as in unemployment_pct=6:14:9, rates=-1:+4:11 or times=0.5:2:7"


@dataclass(frozen=True)
class Axis:
    series: str
    values: list[float]
    is_shift: bool
    unit: str

    @classmethod
    def of(cls, text: str) -> "Axis":
        name, _, span = text.replace("\N{MINUS SIGN}", "-").partition("=")
        if len(parts := [each.strip() for each in span.split(":")]) != 3 or not re.fullmatch(
            "[0-9]{1,9}", parts[2]
        ):
            raise StudyError(f"--vary {text}: write {_EXAMPLE}.")
        (series, first, first_pct), (_, last, last_pct) = (
            scenario_targets.split("--vary", f"{name}={each}", [*SERIES, RATES, TIMES], _EXAMPLE)
            for each in parts[:2]
        )
        if not 2 <= (count := int(parts[2])) <= limits.SWEEP_POINTS or first == last:
            raise StudyError(
                f"--vary {text}: give two different ends, and 2 to {limits.SWEEP_POINTS:,} points."
            )
        if first_pct != last_pct and first and last:
            raise StudyError(f"--vary {text}: give both ends with %, or neither.")
        is_shift = series == RATES or (series != TIMES and any(each[0] in "+-" for each in parts[:2]))
        return cls(
            series, np.linspace(first, last, count).round(9).tolist(), is_shift, "%" * (first_pct or last_pct)
        )

    @property
    def label(self) -> str:
        if self.series == TIMES:
            return "Multiple of the scenario"
        how = "change" if self.is_shift else "furthest change" if self.unit else "furthest level"
        return f"{self.series}: its {how}{', %' * bool(self.unit)}"

    @property
    def flag(self) -> str:
        return (
            "--times X"
            if self.series == TIMES
            else f"--{'shift' if self.is_shift else 'set'} {self.series}=X{self.unit}"
        )


def _design(axes: Sequence[Axis], values: Sequence[float], over: int | None) -> Design:
    given = [(axis, f"{axis.series}={value!r}{axis.unit}") for axis, value in zip(axes, values, strict=True)]
    return Design(
        next((value for axis, value in zip(axes, values, strict=True) if axis.series == TIMES), None),
        scenario_targets.parse(
            [text for axis, text in given if not axis.is_shift and axis.series != TIMES], SERIES
        ),
        scenario_shifts.parse([text for axis, text in given if axis.is_shift], SERIES),
        over,
    )


def _axes(vary: Sequence[str], history: bool) -> list[Axis]:
    axes = [Axis.of(each) for each in vary]
    if history == bool(axes) or len(axes) > 2 or len({each.series for each in axes}) < len(axes):
        raise StudyError(f"Give either --history, or --vary for one series or two: {_EXAMPLE}.")
    return axes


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
            "The study has no scenario to start from. Add one to inputs/scenarios.csv, and run it."
        )
    quarter = every["quarter"].max()
    names = list(every.loc[every["quarter"] == quarter, "scenario"].unique())
    wanted = like or next((each for each in snapshot.scenarios if each in names), names[0])
    return quarter, next(
        (each for each in every["scenario"].unique() if squeezed(each) == squeezed(wanted)), wanted
    )


def _notes(chooser: Chooser, found: model.Outcomes, like: str) -> list[str]:
    notes = ["The figures are those of the scenario alone, before funding costs and spillovers."]
    filers = chooser.start.filings.index.union(pd.Index(chooser.published["bank_id"].unique(), dtype="str"))
    if left_out := len(filers.difference(found.banks.index)):
        notes.append(f"No model takes {plural(left_out, 'other bank')} through any point.")
    if gaps := int(np.isnan(found.lowest_pct).any(axis=1).sum()):
        notes.append(f"At {plural(gaps, 'point')} some banks or all have no path, for lack of a series.")
    if like in set(chooser.start.loss_rates["scenario"]):
        notes.append(f"Your loss rates for {like} do not scale, so the models' losses stand in for them.")
    return notes


def sweep(
    study: Study,
    like: str | None,
    vary: Sequence[str],
    history: bool,
    over: int | None,
    quarter: str | None,
    banks: Sequence[str] = (),
) -> Sweep:
    axes, settings = _axes(vary, history), study.settings
    if history and over is not None:
        raise StudyError("--over gives the steps of a change, and --history has none.")
    with open_snapshot(Snapshot, study, quarter, banks=banks) as snapshot:
        _require_few(prod(len(each.values) for each in axes), len(snapshot.names))

        def stored(name: str) -> pd.DataFrame:
            return snapshot.warehouse.window(INPUTS[name], "0000Q1", snapshot.quarter)

        sources = [*stressed_cet1_paths.upstream, "capital_requirements"]
        every = pd.concat([stored("scenarios"), stored("country_scenarios")], ignore_index=True)
        if stale := outdated(
            study, snapshot.ledger, names=sources, only=list(every["quarter"].unique()[-1:])
        ):
            raise StudyError(
                f"A sweep starts from the study's results. {stale[0]} First {command('run', study.root)}."
            )
        jump_off, like = _jump_off(snapshot, every, like)
        past, notes = stored("macro_history").set_index("quarter")[SERIES].loc[:jump_off], list[str]()
        origin = Origin.like(like, every, past, jump_off, settings.top_down.trend_growth_pct, notes)
        chooser, names = rebuilt_chooser(snapshot, jump_off), snapshot.names
        required = latest(stored("capital_requirements"), jump_off)
    if history:
        firsts = [
            each
            for each in past.index
            if set(quarter_range(each, shift(each, REPLAY_STEPS))) <= set(past.index)
        ]
        if not firsts:
            raise StudyError(
                f"A replay needs {REPLAY_STEPS + 1} quarters in a row in inputs/macro_history.csv."
            )
        origins = [*Origin.replays(firsts, every, past, jump_off, origin.trend_pct), origin]
        points, grid = [each.economies(Design()) for each in origins], pd.DataFrame({REPLAY: [*firsts, like]})
        notes.append("Each replay is what the command scenario would write with --replay QUARTER.")
    else:
        grid = pd.DataFrame(product(*(each.values for each in axes)), columns=[each.series for each in axes])
        try:
            points = [origin.economies(_design(axes, values, over)) for values in grid.to_numpy().tolist()]
        except StudyError as error:
            raise StudyError(f"One of the points cannot be written as a scenario. {error}") from None
        flags = " ".join([*(each.flag for each in axes), *[f"--over {over}"] * (over is not None)])
        notes.append(f"Each point is what the command scenario would write with --like {like} {flags}.")
    found = model.outcomes(chooser, points, required, settings.stress)
    if found.banks.empty:
        raise StudyError(
            f"No model takes any bank through these points. {command('check', study.root)} names what is "
            "lacking."
        )
    if without := [each for each in snapshot.asked_for if each not in found.banks.index]:
        raise StudyError(f"No model takes {listed(without)} through any of these points.")
    labels = {each.series: each.label for each in axes} or {REPLAY: "First quarter of the replay"}
    return Sweep(
        settings,
        like,
        jump_off,
        [*notes, *_notes(chooser, found, like)],
        grid,
        labels,
        found,
        names,
        snapshot.asked_for,
    )
