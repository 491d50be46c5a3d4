"""The days of the panel that a data finding withholds."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags

STATUS = "suspect_data"


def withheld(panel: pd.DataFrame, *, with_volatility: bool = False) -> Flags:
    """With the volatility, also the days whose window holds one. A panel without the column has none."""
    if "withheld" not in panel:
        return np.zeros(len(panel), dtype=bool)
    return (panel["withheld"].notna() if with_volatility else panel["withheld"] == "day").to_numpy()
