"""What the reader of a sweep must know beside its figures."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.importing.scenario_axes import Axis
from stress_assets.importing.scenario_shifts import OVER
from stress_assets.models.loan_classes.economy import unemployment_added
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.models.stress_test.sweep import Outcomes, Point, lowest_by_loss_rates
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, words


def idle_series(axes: Sequence[Axis], found: Outcomes) -> Iterator[str]:
    """A map that is flat for want of a model would pass for an all-clear."""
    lowest = np.nan_to_num(found.lowest_pct).reshape(*(len(each.values) for each in axes), -1)
    idle = [each.series for at, each in enumerate(axes) if np.ptp(lowest, axis=at).max() < 1e-9]
    if idle:
        finding = f"No bank's lowest ratio responds to {listed(idle, conjunction='or')} at these points"
        if len(idle) == len(axes):
            raise StudyError(f"{finding}, so there is nothing to map. Vary a series that the models read.")
        yield f"{finding}, so the sweep says nothing of that risk."


def own_loss_rates(chooser: Chooser, like: str, names: pd.Series) -> Iterator[str]:
    if len(lowest := lowest_by_loss_rates(chooser, like)):
        gap = (lowest["own"] - lowest["modelled"]).abs().fillna(0)
        bank = gap.idxmax()
        yield (
            f"This is another test than the report's. Your loss rates belong to the {words(like)} scenario "
            f"alone, so here the models' own losses stand in for them at {plural(len(lowest), 'bank')}. In "
            f"that scenario itself, your rates take {names.get(bank, bank)} to {number(lowest['own'][bank])} "
            f"%, and the models to {number(lowest['modelled'][bank])} %."
        )


def added_unemployment(chooser: Chooser, like: str, points: Sequence[Point]) -> Iterator[str]:
    count = sum(any(unemployment_added(macro).any() for macro in each.values()) for each in points)
    if count and any(group.model == "loan_classes" for group in chooser.plan(like, as_new=True)[0]):
        yield (
            f"At {plural(count, 'point')} unemployment rises too little for the fall in GDP, so the "
            "loan-class model adds to it."
        )


def how_made(axes: Sequence[Axis], like: str, over: int | None) -> Iterator[str]:
    if not axes:
        yield "Each replay is what the command scenario would write with --replay QUARTER."
        return
    if shifted := [each.series for each in axes if each.is_shift]:
        yield (
            f"A change in {listed(shifted)} counts from the start, takes {plural(over or OVER, 'quarter')}, "
            "and stays. It replaces the scenario's own move, and does not come on top of it."
        )
    flags = " ".join([*(each.flag for each in axes), *[f"--over {over}"] * (over is not None)])
    yield f"Each point is what the command scenario would write with --like {like} {flags}."


def limits(chooser: Chooser, found: Outcomes) -> Iterator[str]:
    yield "The figures are those of the scenario alone, before funding costs and spillovers."
    published = pd.Index(chooser.published.dropna(subset="cet1_ratio_pct")["bank_id"].unique(), dtype="str")
    if count := len(published.intersection(found.banks.index)):
        yield (
            f"They are modelled, even for the {plural(count, 'bank')} with a published path. The adjustment "
            "to that path sets in as a point nears the published scenario, which can make a step in a bank's "
            "ratio."
        )
    if left_out := len(chooser.start.filings.index.union(published).difference(found.banks.index)):
        yield f"No model takes {plural(left_out, 'other bank')} through any point."
    if gaps := int(np.isnan(found.lowest_pct).any(axis=1).sum()):
        yield f"At {plural(gaps, 'point')} some banks or all have no path, for lack of a series."
