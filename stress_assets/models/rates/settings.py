"""The assumptions on interest rates and deposit runs."""

from typing import Annotated

from pydantic import Field

from stress_assets.models.section import Ratio, Section

Years = Annotated[float, Field(gt=0, le=50)]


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
    term_scale: float = Field(0.64, gt=0, le=2)
    """The factor on a bucket's term when yields move. Securities lose less than their terms imply."""
    bad_loan_loss: float = Field(0.5, ge=0, le=1)
    """The share of nonperforming assets that their sale loses, before the allowance."""

    short_rate_weight: float = Field(0.21, ge=0, le=1)
    """The three-month rate's weight, beside the ten-year rate's, in a scenario without a five-year rate."""
    cash_years: Years = 0.125
    """In a scenario: the years until the interest on cash reprices."""
    loan_years: Years = 1.5
    """The same for loans."""
    securities_years: Years = 2.5
    """The same for securities."""
    deposit_years: Years = 1.0
    """The same for deposits."""
    other_liability_years: Years = 0.125
    """The same for other liabilities."""
    deposit_pass_through: float = Field(0.66, ge=0, le=2)
    """The share of a change in the three-month rate that depositors get in the end."""
    other_pass_through: float = Field(0.53, ge=0, le=2)
    """The same for other liabilities."""
    bucket_weight: float = Field(0.5, ge=0, le=1)
    """The weight of a bank's own buckets of loans and securities in its interest income."""
    securities_value_years: Years = 4.3
    """The term that gives the value of securities without buckets."""
    loan_value_years: Years = 2.2
    """The same for loans."""
    booked_securities_years: Years = 2.4
    """The term of the securities for sale of a bank whose capital counts their losses."""
    gain_share: float = Field(0.51, gt=0, le=1)
    """The share of a gain in value that appears, since borrowers refinance."""
    capital_share: float = Field(0.79, ge=0, le=1)
    """The share of a loss on those securities that reaches capital, after tax."""
    run_steps: int = Field(9, ge=1, le=40)
    """The last step of a scenario at which a run is tried."""
