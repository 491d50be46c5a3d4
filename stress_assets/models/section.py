"""What every group of settings shares. Each model declares its own beside its code."""

from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict

from stress_assets.errors import StudyError
from stress_assets.text.quarters import parse_quarter


def _quarter(text: str) -> str:
    try:
        return parse_quarter(text)
    except StudyError:
        raise ValueError('write a quarter as "2008Q3"') from None


def _in_percent(ratio: float) -> float:
    if 0 < ratio < 0.5:
        raise ValueError("give it in percent, 7 for 7 %")
    return ratio


Quarter = Annotated[str, AfterValidator(_quarter)]
Ratio = Annotated[float, AfterValidator(_in_percent)]
"""A capital ratio in percent."""


class Section(BaseModel):
    """A group of settings. An asset that names a section is recomputed when that section changes."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _in_order(self, lesser: str, greater: str) -> Self:
        low, high = getattr(self, lesser), getattr(self, greater)
        if low is not None and high is not None and low > high:
            raise ValueError(f"{lesser} ({low}) must not exceed {greater} ({high})")
        return self
