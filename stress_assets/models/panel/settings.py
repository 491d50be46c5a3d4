"""The windows of the daily panel."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stress_assets.models.section import Section

Debt = Literal["liabilities", "borrowings"]
"""What counts towards a default barrier."""


class PanelSettings(Section):
    """The daily panel."""

    volatility_window: int = Field(63, ge=5, le=1260)
    """Daily returns over which a share's volatility is measured."""
    volatility_min_returns: int | None = Field(None, ge=3, examples=[40])
    """Fewest returns that give a volatility. By default 40, or two thirds of a window shorter than 60."""

    @property
    def min_returns(self) -> int:
        return self.volatility_min_returns or min(40, 2 * self.volatility_window // 3)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return self._in_order("volatility_min_returns", "volatility_window")
