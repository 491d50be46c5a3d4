"""A model's path, adjusted to a published one. That keeps what the supervisor knows and the model does
not."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.stress_test.path_model import Paths


class Adjustment(NamedTuple):
    """For some banks, each at the one multiple 1. Where rates are left out, their part is 0 here."""

    published: Paths
    """A."""
    published_baseline: Paths
    """NaN for a bank that has none."""
    in_baseline: Paths
    """M₀, the model's path in the baseline."""
    in_published: Paths
    """M₁, the model's path in the published scenario."""

    def of(self, banks: np.ndarray, last_step: int) -> "Adjustment":
        return Adjustment(*(Paths(*(each[:, banks] for each in paths)).until(last_step) for paths in self))

    @property
    def errors(self) -> Paths:
        """e, the model's errors under stress."""
        return Paths(*np.subtract(self.published, self.in_published))

    @property
    def calm_errors(self) -> Paths:
        """e₀, its errors in the baseline. Where none is published, the baseline keeps the error of the
        start, and is no worse than the published stress."""
        gap, at_start = Paths(*np.subtract(self.published, self.in_baseline)), self.errors.until(0)
        assumed = (
            np.maximum(gap.ratio_pct, at_start.ratio_pct),
            at_start.rwa,
            np.maximum(gap.net_income, 0),
            gap.rate_part,
        )
        known = np.subtract(self.published_baseline, self.in_baseline)
        return Paths(
            *(np.where(np.isnan(own), other, own) for own, other in zip(known, assumed, strict=True))
        )

    def weight(self, ratio_pct: Floats) -> Floats:
        """v: how far a scenario has gone from the baseline towards the published one."""
        whole = self.in_baseline.ratio_pct - self.in_published.ratio_pct
        gone = self.in_baseline.ratio_pct - ratio_pct
        return np.clip(np.divide(gone, whole, out=np.ones_like(gone), where=whole != 0), 0, 1)

    def applied(self, modelled: Paths) -> Paths:
        """M + e₀ + v·(e − e₀), in an order in which a copy of the published scenario gives A to the last
        bit. A published path has no part of its own for rates, so the result's is the difference that they
        make."""
        rest = 1 - self.weight(modelled.ratio_pct)
        terms = zip(self.published, modelled, self.in_published, self.calm_errors, self.errors, strict=True)
        return Paths(
            *(given + (own - there) + rest * (calm - error) for given, own, there, calm, error in terms)
        )
