"""What each bank's CET1 ratio is held against."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats


def own_ratio_pct(requirements: pd.DataFrame, column: str, banks: pd.Index) -> Floats:
    """From the rows of `capital_requirements` that are in force. NaN for a bank without one."""
    return requirements.set_index("bank_id")[column].reindex(banks).to_numpy(dtype=float)


def hurdles_pct(requirements: pd.DataFrame, banks: pd.Index, least_pct: float) -> Floats:
    """The larger of each bank's own minimum and the study's hurdle."""
    return np.fmax(own_ratio_pct(requirements, "cet1_minimum_pct", banks), least_pct)
