"""A clean file of two million rows, against pandas.read_csv with date parsing."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds, show
from stress_assets.inputs import canonical
from stress_assets.settings import InputSettings
from stress_assets.tables import INPUTS

BANKS, DAYS = 800, 2500


def main() -> None:
    random = np.random.default_rng(1)
    banks = pd.DataFrame({"bank_id": [f"B{number:03d}" for number in range(BANKS)]})
    rows = pd.DataFrame({"date": pd.bdate_range("2007-01-01", periods=DAYS)}).merge(banks, how="cross")
    rows["price"] = random.lognormal(3, 1, len(rows)).round(4)
    rows["market_cap"] = random.lognormal(9, 1, len(rows)).round(2)
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "market_data.csv"
        rows.to_csv(path, index=False)
        ours = best_seconds(
            lambda: canonical.load(path.parent, INPUTS["market_data"], InputSettings(), banks)
        )
        theirs = best_seconds(lambda: pd.read_csv(path, parse_dates=["date"]))
    show(
        f"Reading {len(rows):,} rows",
        ["bankstress, s", "read_csv, s", "Ratio"],
        [[f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"]],
    )


if __name__ == "__main__":
    main()
