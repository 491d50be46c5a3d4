"""What each bank's failure would cost the others, through their claims alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.spillovers.claims import Positions
from stress_assets.models.spillovers.fixed_point import MOST_ROUNDS, SETTLED, Spillover, System
from stress_assets.models.spillovers.interbank import Interbank

_CELLS_AT_ONCE = 50_000
"""Banks times the failures that are tried together. So many fit in a processor's cache."""


class Impacts(NamedTuple):
    """By failing bank, over the others at the last step, less the run without that failure."""

    loss_to_others: Floats
    system_effect_bp: Floats
    largest_effect_bp: Floats
    further_failures: Floats


def _one_step(
    network: Interbank, capital: Floats, failure_capital: Floats, rwa: Floats, forced: Flags
) -> tuple[Floats, Flags]:
    """The losses and failures at one step, with a column for each set of `forced` failures."""
    lost, failed, moving = np.zeros(forced.shape), forced.copy(), np.arange(forced.shape[1])
    for _ in range(MOST_ROUNDS):
        before = lost[:, moving]
        failed[:, moving] |= capital - before <= failure_capital
        now = network.losses(
            network.write_downs(capital - before, before, failure_capital, failed[:, moving])
        )
        lost[:, moving] = now
        if not len(moving := moving[(np.abs(now - before) / rwa).max(axis=0) >= SETTLED]):
            break
    lost[:, moving] = np.nan
    return lost, failed


def _impacts(system: System, base: Spillover, failing: Positions) -> Impacts:
    """Earlier steps reach the last only through failures. So the last is solved for all these banks at once,
    and the whole path only where a step as bad as each bank's worst would fail one that the last does not."""
    assert system.network
    own, rwa = np.arange(len(system.capital))[:, None] == failing, system.rwa[:, -1:]
    forced = own | base.failed[:, -1:]
    lost, failed = _one_step(
        system.network, system.capital[:, -1:], system.failure_capital[:, -1:], rwa, forced
    )
    worst = (
        system.capital[:, 1:].min(axis=1, keepdims=True),
        system.failure_capital.max(axis=1, keepdims=True),
    )
    _, failed_at_worst = _one_step(system.network, *worst, rwa, forced)
    for column in np.flatnonzero((failed_at_worst & ~failed).any(axis=0)):
        whole = system.solve(forced=own[:, column])
        lost[:, column] = whole.interbank[:, -1] if whole.converged else np.nan
        failed[:, column] = whole.failed[:, -1]
    extra = np.maximum(lost - base.interbank[:, -1:], 0) * ~own
    others_rwa = rwa.sum() - rwa[failing, 0]
    return Impacts(
        extra.sum(axis=0),
        1e4 * extra.sum(axis=0) / np.where(others_rwa > 0, others_rwa, np.inf),
        1e4 * (extra / rwa).max(axis=0),
        (failed & ~forced).sum(axis=0).astype(float),
    )


def impacts(system: System, failing: Positions | None = None) -> Impacts:
    """Of each of the `failing` banks in turn: by default, of every bank."""
    system, banks = replace(system, markets=None), len(system.capital)
    failing = np.arange(banks) if failing is None else failing
    base, at_once = system.solve(), max(_CELLS_AT_ONCE // banks, 1)
    found = np.empty((len(Impacts._fields), len(failing)))
    for first in range(0, len(failing), at_once):
        found[:, first : first + at_once] = _impacts(system, base, failing[first : first + at_once])
    return Impacts(*found)
