"""The days of the panel, and the books, that a data finding withholds."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags
from stress_assets.text.quarters import last_day

STATUS = "suspect_data"


def withheld(panel: pd.DataFrame, *, with_volatility: bool = False) -> Flags:
    """With the volatility, also the days whose window holds one. A panel without the column has none."""
    if "withheld" not in panel:
        return np.zeros(len(panel), dtype=bool)
    causes = panel["withheld"].array
    return ~pd.isna(causes) if with_volatility else np.asarray(causes == "day")


def withheld_books(data_findings: pd.DataFrame, quarter: str) -> pd.Series:
    """The banks whose latest filing is withheld at the quarter's end."""
    wrong = data_findings[(data_findings["status"] == "withheld") & (data_findings["withholds"] == "books")]
    return wrong.loc[wrong["last_date"] >= pd.Timestamp(last_day(quarter)), "bank_id"]
