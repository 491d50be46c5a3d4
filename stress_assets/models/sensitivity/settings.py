"""The sizes of the single shocks."""

from typing import Annotated

from pydantic import Field

from stress_assets.models.section import Section

Share = Annotated[float, Field(ge=0, le=100)]


class SensitivitySettings(Section):
    """Single shocks and days of cash. The sizes are conventions, and no forecasts."""

    coverage_pct: Share = 50.0
    """The share of a bad loan that must be provided for."""
    bad_loans_pct: Share = 10.0
    """The share of performing loans that turns bad."""
    class_pct: Share = 20.0
    """The share of one class of loans that turns bad."""
    borrowers: int = Field(3, ge=1, le=1000)
    """How many of a bank's largest borrowers default."""
    collateral_discount_pct: Share = 25.0
    """What their collateral loses in a sale."""
    depreciation_pct: float = Field(30.0, ge=0, le=1000)
    """How much dearer foreign currency becomes."""
    rate_rise_pct: float = Field(2.0, ge=-20, le=50)
    """The rise in all yields, in points. A fall is negative."""
    assumed_yield_pct: float = Field(4.0, ge=-5, le=100)
    """The yields that they start from in a study without `market_indicators`."""
    daily_outflow_pct: float = Field(3.0, gt=0, lt=100)
    """The share of its remaining deposits that leaves a bank each day."""
    securities_discount_pct: Share = 10.0
    """What its securities lose in a hurried sale."""
