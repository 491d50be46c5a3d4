"""Which bank, scenario or group a user means."""

from collections.abc import Sequence

import pandas as pd

from stress_assets.errors import StudyError, closest
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.snapshot.groups import groups_of
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.text.wording import listed


def bank_called(banks: pd.DataFrame, wanted: str) -> str:
    """By its id, else in any case by its id, ticker or name."""
    if wanted in set(banks["bank_id"]):
        return wanted
    labels = (
        banks.set_index("bank_id", drop=False)[["bank_id", "ticker", "name"]].stack().dropna().str.casefold()
    )
    found = labels[labels == wanted.casefold()].index.unique("bank_id")
    if len(found) == 1:
        return str(found[0])
    match = closest(wanted, labels) or next((label for label in labels if wanted.casefold() in label), None)
    hint = (
        f"Did you mean {' or '.join(labels[labels == match].index.unique('bank_id'))}?"
        if match
        else "See inputs/banks.csv."
    )
    raise StudyError(f"No single bank is called '{wanted}'. {hint}")


def _one_of(known: Sequence[str], wanted: str) -> str | None:
    """As it is written, else without regard to case, spaces and punctuation."""
    alike = [each for each in known if squeezed(wanted) and squeezed(each) == squeezed(wanted)]
    return wanted if wanted in known else alike[0] if len(alike) == 1 else None


def scenario_called(snapshot: Snapshot, wanted: str) -> str:
    if found := _one_of(snapshot.scenarios, wanted):
        return found
    lacks = dict(snapshot.unanswered[["scenario", "lacks"]].to_numpy())
    if found := _one_of(list(lacks), wanted):
        raise StudyError(f"No bank gets a path in the scenario {found}. {lacks[found]}")
    if not snapshot.scenarios:
        raise StudyError(
            f"The study has no stress test up to {snapshot.quarter}, and so no scenario '{wanted}'."
        )
    raise StudyError(
        f"The stress test of {snapshot.jump_off} has no scenario '{wanted}'. It has "
        f"{listed(snapshot.scenarios, 20)}."
    )


def group_called(snapshot: Snapshot, wanted: str) -> str:
    """As `state CA` or, where no other kind has that label, as `CA`. The user's own come first."""
    groups = groups_of(snapshot.memberships)
    if found := _one_of([str(each) for each in groups], wanted):
        return found
    alike = [str(each) for each in groups if squeezed(each.label) == squeezed(wanted)]
    if len(alike) == 1:
        return alike[0]
    if alike:
        raise StudyError(f"'{wanted}' may be {listed(alike, conjunction='or')}. Say which.")
    known = f"The groups are {listed([str(each) for each in groups], 20)}. " if groups else ""
    raise StudyError(
        f"No bank is in a group '{wanted}'. {known}Any of your own go into the column group of "
        "inputs/banks.csv."
    )
