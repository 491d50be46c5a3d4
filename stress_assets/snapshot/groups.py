"""The groups that a reader can pick: the user's own, and those by country, state and size."""

from typing import NamedTuple

import numpy as np
import pandas as pd

_SIZES = ("under 1 billion", "1 to 10 billion", "10 to 100 billion", "over 100 billion")
_BOUNDS_MILLIONS = (0, 1e3, 1e4, 1e5, np.inf)
KINDS = ("group", "country", "state", "size")


class Group(NamedTuple):
    kind: str
    label: str

    def __str__(self) -> str:
        return self.label if self.kind == "group" else f"{self.kind} {self.label}"


def memberships(banks: pd.DataFrame, total_assets: pd.Series, million: float) -> pd.DataFrame:
    """By bank, its label of each kind."""
    rows = banks.set_index("bank_id").reindex(columns=KINDS[:-1]).astype("str")
    sizes = pd.cut(total_assets.reindex(rows.index).astype(float) / million, _BOUNDS_MILLIONS, labels=_SIZES)
    return rows.assign(size=sizes.astype("str"))


def groups_of(members: pd.DataFrame) -> list[Group]:
    """Those that some bank is in."""
    found = {kind: members[kind].dropna().unique() for kind in KINDS}
    return [
        Group(kind, label)
        for kind, labels in found.items()
        for label in sorted(labels, key=_SIZES.index if kind == "size" else str)
    ]
