"""What every model of capital paths is given, and what it offers."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

PATH_COLUMNS = ["bank_id", "step", "cet1_ratio_pct", "rwa", "net_income"]


@dataclass(frozen=True)
class Start:
    """What is known of the banks at a jump-off."""

    quarter: str
    filings: pd.DataFrame
    """By bank id, the latest figures of each bank that has not failed."""


@dataclass(frozen=True)
class PathModel:
    name: str
    """The `source` of its paths."""
    label: str
    """As in a sentence: "from the loan-class model"."""
    paths: Callable[[Start, pd.DataFrame], pd.DataFrame]
    """From the start and one scenario's economy by step, the `PATH_COLUMNS` of the banks that it can take,
    from step 0 on. `net_income` may be left out."""
