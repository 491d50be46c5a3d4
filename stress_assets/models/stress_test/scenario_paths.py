"""One scenario's CET1 paths as bank-by-step arrays, and what a dearer funding rate takes from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats, Statuses
from stress_assets.models.labels import looked_up
from stress_assets.models.stress_test.cet1_paths import PUBLISHED

BASELINE = "baseline"


def by_bank_and_step(rows: pd.DataFrame, columns: Sequence[str], banks: pd.Index, steps: int) -> Floats:
    """Each column as an array of these banks and steps, with NaN where there is no row."""
    bank, step = banks.get_indexer(rows["bank_id"]), rows["step"].to_numpy(dtype=int)
    grids, inside = np.full((len(columns), len(banks), steps), np.nan), (bank >= 0) & (step < steps)
    grids[:, bank[inside], step[inside]] = [rows[name].to_numpy(dtype=float)[inside] for name in columns]
    return grids


@dataclass(frozen=True)
class ScenarioPaths:
    """Row i is `banks[i]` and column j is step j. Steps beyond the end of a bank's path hold NaN."""

    scenario: str
    banks: pd.Index
    ratio_pct: Floats
    rwa: Floats
    net_income: Floats
    present: Flags
    baseline_ratio_pct: Floats
    baseline_rwa: Floats
    baseline_net_income: Floats
    standing: Floats | None = None
    """Per bank: 0 with a published or adjusted path, 1 if modelled within the calibration, else 2."""

    @classmethod
    def of(cls, paths: pd.DataFrame, scenario: str) -> "ScenarioPaths":
        rows = paths[paths["scenario"] == scenario].assign(present=1.0)
        banks, steps = pd.Index(rows["bank_id"].unique()).sort_values(), int(rows["step"].max()) + 1
        columns = ("cet1_ratio_pct", "rwa", "net_income")
        ratio, rwa, income, present = by_bank_and_step(rows, (*columns, "present"), banks, steps)
        unstressed, standing = paths[paths["scenario"] == BASELINE], None
        if "source" in paths:
            own = rows.drop_duplicates("bank_id").set_index("bank_id").reindex(banks)
            modelled = own["source"] == "loan_classes"
            # A modelled baseline serves only the paths that are that model's own.
            alike = unstressed["source"] == looked_up(unstressed["bank_id"], own["source"])
            alike &= (unstressed["source"] != "adjusted") | (scenario == BASELINE)
            unstressed = unstressed[unstressed["source"].isin(PUBLISHED) | alike]
            outside = own.get("outside_calibration", pd.Series(True, banks)).fillna(True).astype(bool)
            within = modelled & ~outside
            standing = np.select([own["source"].isin([*PUBLISHED, "adjusted"]), within], [0.0, 1.0], 2.0)
        base_ratio, base_rwa, base_income = by_bank_and_step(unstressed, columns, banks, steps)
        return cls(
            scenario, banks, ratio, rwa, income, present == 1, base_ratio, base_rwa, base_income, standing
        )

    @property
    def steps(self) -> Floats:
        return np.arange(self.ratio_pct.shape[1], dtype=float)

    @property
    def computed(self) -> Flags:
        return ~np.isnan(self.ratio_pct[:, 0])

    def system_of(self, min_banks: int, among: Flags | bool = True) -> Flags:
        """The banks that set what is common to all: those of the best standing, and of the next while they
        are too few. Modelled banks would otherwise move the results of the tested ones."""
        if self.standing is not None:
            for worst in (0, 1):
                if (banks := self.computed & among & (self.standing <= worst)).sum() >= min_banks:
                    return banks
        return self.computed & among

    def lowered(self, points: float) -> "ScenarioPaths":
        return replace(self, ratio_pct=self.ratio_pct - points)

    def scaled_pct(self, multiple: Floats) -> Floats:
        """The ratios with every change since the jump-off multiplied."""
        return self.ratio_pct[:, :1] + multiple * (self.ratio_pct - self.ratio_pct[:, :1])

    def scalable_loss(self) -> Floats:
        """The capital that each step loses for one more multiple, 0 at the jump-off."""
        return self.increments((self.ratio_pct[:, :1] - self.ratio_pct) * self.rwa / 100)

    def increments(self, cumulative: Floats) -> Floats:
        """What each step of a bank's path adds to a cumulative amount."""
        return np.nan_to_num(np.diff(cumulative, prepend=0)) * self.present

    def lowest(self, ratios: Floats) -> Floats:
        """Each bank's least value after the jump-off; NaN if any of its steps has none."""
        least = np.where(self.present, ratios, np.inf)[:, 1:].min(axis=1, initial=np.inf)
        return np.where(self.computed, least, np.nan)

    def last(self, values: Floats) -> Floats:
        return values[np.arange(len(values)), self.present.sum(axis=1) - 1]

    def profit_gap(self) -> Floats:
        """Baseline minus stressed net income at each step, 0 at the jump-off.

        Where either path lacks net income, both use their change in CET1 capital. Without a baseline, or
        beyond its end, the baseline is flat.
        """
        stressed = np.diff(self.ratio_pct * self.rwa) / 100
        baseline = np.diff(self.baseline_ratio_pct * self.baseline_rwa) / 100
        income, baseline_income = self.net_income[:, 1:], self.baseline_net_income[:, 1:]
        lacking = (np.isnan(income) & ~np.isnan(stressed)) | (np.isnan(baseline_income) & ~np.isnan(baseline))
        by_capital = lacking.any(axis=1, keepdims=True)
        gap = np.nan_to_num(np.where(by_capital, baseline, baseline_income)) - np.where(
            by_capital, stressed, income
        )
        return np.pad(np.nan_to_num(gap), ((0, 0), (1, 0)))

    def effect_bp(self, addon_bp: Floats, funding: Floats, tax_relief: float) -> Floats:
        """The cumulative cost of paying `addon_bp` a year more on `funding`, over each step's RWA.
        The funding is one amount per bank, or by bank and step."""
        return (
            np.cumsum(addon_bp * funding.reshape(len(funding), -1) / 4, axis=1) * (1 - tax_relief) / self.rwa
        )

    def rows(self, addon_bp: Floats, effect_bp: Floats, status: Statuses, **others: object) -> pd.DataFrame:
        """A row per bank and step. Each of `others` is a constant, one value per bank, or bank by step."""
        bank, step = np.nonzero(self.present)
        values = others | {
            "addon_bp": np.where(np.isnan(effect_bp), np.nan, addon_bp),
            "cet1_effect_bp": effect_bp,
            "cet1_after_pct": self.ratio_pct - effect_bp / 100,
            "status": np.where(self.computed, status, "no_path"),
        }
        columns = {
            name: value[(bank, step)[: value.ndim]] if isinstance(value, np.ndarray) else value
            for name, value in values.items()
        }
        return pd.DataFrame({"scenario": self.scenario, "bank_id": self.banks[bank], "step": step} | columns)
