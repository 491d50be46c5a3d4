"""What the structural models of default have in common.

Each has two unknowns: a level (of assets or of collateral, in units of debt) and its volatility.
Working in units of debt keeps every result independent of the money unit. The level is kept as a
logarithm, because very volatile collateral has a mean beyond any floating-point number.
"""

from typing import NamedTuple, Protocol

from stress_assets.models.arrays import Flags, Floats


class Solution(NamedTuple):
    log_level: Floats
    vol: Floats
    exists: Flags
    """False where no parameters can produce the inputs, as opposed to where none were found."""


class Prices(NamedTuple):
    equity: Floats
    equity_risk: Floats
    """Equity times its volatility."""
    asset_value: Floats
    asset_vol: Floats
    distance: Floats


class StructuralModel(Protocol):
    def solve(self, equity: Floats, equity_vol: Floats, rate: Floats, horizon: Floats) -> Solution:
        """The level and volatility that reproduce equity and its volatility."""

    def price(self, log_level: Floats, vol: Floats, rate: Floats, horizon: Floats) -> Prices:
        """The model run forward."""
