"""The assumptions on interest rates and deposit runs."""

from pydantic import Field

from stress_assets.models.section import Ratio, Section


class RateRiskSettings(Section):
    """Interest-rate losses and deposit runs."""

    run_pct: float = Field(50.0, ge=0, le=100)
    """The share of uninsured and foreign deposits that leaves."""
    loan_discount_pct: float = Field(0.0, ge=0, le=100)
    """What a hurried sale of loans loses, beyond their value at market yields."""
    failure_pct: Ratio = Field(0.0, ge=0, le=50)
    """Tier 1 capital over assets at which a run has broken the bank. US law closes banks near 2."""
    prepayment_pct: float = Field(6.0, ge=0, le=100)
    """The share of loans and mortgage pass-throughs that is repaid early each year."""
    book_years: float = Field(4.0, ge=0.25, le=30)
    """The years of past yields whose mean is taken as the book's coupon."""
    basel_bp: list[float] = Field([200.0, 300.0, 225.0], min_length=3, max_length=3)
    """The sizes of Basel's parallel, short and long shocks. These are for dollars, from 2026."""
    custom_bp: list[float] | None = Field(None, min_length=3, max_length=3, examples=[[500, 308, 246]])
    """A shock of your own, `custom`: the changes in yields at 3 months, 5 years and 10 years."""
