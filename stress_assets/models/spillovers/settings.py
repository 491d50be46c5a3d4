"""The spillovers' assumptions."""

from typing import Literal

from pydantic import Field

from stress_assets.models.section import Ratio, Section


class SpilloverSettings(Section):
    """Fire sales, interbank losses and the feedback through the economy."""

    rule: Literal["cet1", "leverage"] = "cet1"
    """Why a bank sells: to keep its CET1 requirement, or to keep its leverage at `max_leverage`."""
    max_leverage: float = Field(33.0, gt=1)
    """`leverage`: the most assets per unit of capital."""
    impact_multiple: float = Field(5.0, ge=0)
    """The price impact: a price falls by this many daily volatilities when a day's volume is sold."""
    requirement_pct: Ratio = Field(7.0, ge=0, le=50)
    """The CET1 requirement of a bank that has none in `capital_requirements`, unless its minimum is
    higher."""
    failure_pct: Ratio = Field(0.0, ge=0, le=50)
    """The CET1 ratio at which a bank has failed."""
    network: Literal["estimated", "concentrated"] = "estimated"
    """The network as given or estimated, or the worst one within the exposure limit."""
    exposure_limit_pct: float = Field(25.0, ge=0)
    """`concentrated`: the most that a bank lends to one other, in percent of its capital."""
    default_cost_pct: float = Field(40.0, ge=0, le=100)
    """What a default destroys of the creditors' claims."""
    equity_vol_pct: float = Field(30.0, ge=0, le=500)
    """The volatility of equity, from which claims are written down before a default. At 0 they are not."""
    shock_pct: float = Field(1.0, gt=0, lt=100)
    """The loss on all assets behind `fire_sale_vulnerability`."""
    gdp_gap_pct: float | None = Field(None, gt=0, lt=100, examples=[12.9])
    """For a test without macro paths: the most that its real GDP falls below the baseline's."""
