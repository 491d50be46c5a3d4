"""The choices that the methods leave open, with their defaults: the sections of a study's settings."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from stress_assets.errors import StudyError
from stress_assets.models.distance import Assumptions
from stress_assets.quarters import parse_quarter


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
Measure = Literal[
    "merton",
    "solvency_adjusted",
    "barrier",
    "option_on_options",
    "inverse_volatility",
    "market_solvency",
    "naive",
]


class Section(BaseModel):
    """A group of settings. An asset that names a section is recomputed when that section changes."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    def _in_order(self, lesser: str, greater: str) -> Self:
        low, high = getattr(self, lesser), getattr(self, greater)
        if low is not None and high is not None and low > high:
            raise ValueError(f"{lesser} ({low}) must not exceed {greater} ({high})")
        return self


class PanelSettings(Section):
    """The daily panel."""

    volatility_window: int = Field(63, ge=5, le=1260)
    """Daily returns in an equity volatility."""
    volatility_min_returns: int | None = Field(None, ge=3, examples=[40])
    """Fewest returns that give a volatility. By default 40, or two thirds of a window shorter than 60."""

    @property
    def min_returns(self) -> int:
        return self.volatility_min_returns or min(40, 2 * self.volatility_window // 3)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return self._in_order("volatility_min_returns", "volatility_window")


class DistanceSettings(Section):
    """The structural distance measures."""

    horizon: float = Field(5.0, gt=0, le=30)
    """Years to the debt's maturity."""
    solvency_probability: float = Field(0.05, ge=1e-6, le=0.5)
    """`solvency_adjusted`: the chance that losses exceed the capital that a bank must hold."""
    solvency_years: float = Field(1.0, gt=0, le=10)
    """`solvency_adjusted`: the years of losses that this capital covers."""
    wind_down_years: float = Field(1.0, gt=0, le=10)
    """`barrier`: the years over which a failed bank is wound down."""
    loan_spread_pct: float = Field(6.0, gt=0, le=50)
    """`option_on_options`: the loans' face value grows at the risk-free rate plus this."""
    collateral_correlation: float = Field(0.5, ge=0.05, le=0.95)
    """`option_on_options`: the correlation between the collateral of any two loans."""

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(**self.model_dump())


class SystemicRiskSettings(Section):
    """The systemic risk indicator."""

    horizon: float = Field(1.0, gt=0, le=30)
    """Years to the debt's maturity."""
    min_implied_share: float = Field(0.9, gt=0, le=1)
    """Share of the weight that must have implied volatilities for a day to use them."""
    acute_below: float = 0.1
    """A spread below this counts towards the state `acute`."""
    acute_days: int = Field(3, ge=1, le=250)
    """Days running that it takes."""
    elevated_below: float = 0.5
    """A spread below this counts towards the state `elevated`."""
    elevated_days: int = Field(20, ge=1, le=250)
    """Days running that it takes."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return self._in_order("acute_below", "elevated_below")


class FixedParameters(Section):
    """Parameters of one sector that are not calibrated. Give either or both."""

    lgd: float | None = Field(None, gt=0, le=1, examples=[0.4139])
    """Loss given default."""
    maturity: float | None = Field(None, ge=0.05, le=100, examples=[4.95])
    """Debt maturity in years."""


class LelandToftSettings(Section):
    """The Leland–Toft model and its calibration to CDS spreads."""

    tax_rate: float = Field(0.25, ge=0, lt=1)
    """The corporate tax rate."""
    rate_floor_pct: float = Field(0.25, ge=0.01, le=5)
    """Least risk-free rate and bond yield used, because the formulas divide by the rate."""
    coupon_spread_pct: float = Field(1.0, ge=0, le=20)
    """The coupon over the risk-free rate, where there is no bond yield."""
    window: int = Field(250, ge=20, le=1250)
    """Days in an asset volatility."""
    calibration_quarters: int = Field(10, ge=1, le=80)
    """Quarters of CDS quotes in a calibration."""
    risk_premium_pct: float = Field(5.0, ge=0, le=20)
    """The market's risk premium, in the distance that weights the quotes."""
    min_lgd: float = Field(0.01, ge=0.001, le=1)
    """Lower bound on the calibrated loss given default."""
    max_lgd: float = Field(0.9, ge=0.001, le=1)
    """Its upper bound."""
    min_maturity: float = Field(0.5, ge=0.05, le=100)
    """Lower bound on the calibrated debt maturity, in years."""
    max_maturity: float = Field(15.0, ge=0.05, le=100)
    """Its upper bound."""
    fixed: dict[str, FixedParameters] = {}

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_lgd == self.max_lgd or self.min_maturity == self.max_maturity:
            raise ValueError(
                "a lower and an upper bound are equal. Fix a parameter under [leland_toft.fixed.SECTOR]"
            )
        return self._in_order("min_lgd", "max_lgd")._in_order("min_maturity", "max_maturity")


class ShortfallSettings(Section):
    """Systemic shortfall."""

    quarters: int = Field(4, ge=1, le=40)
    """Quarters of daily returns in each measure."""
    tail: float = Field(0.05, gt=0, le=0.5)
    """The share of days that count as the market's worst."""
    capital_ratio: float = Field(0.08, gt=0, lt=1)
    """SRISK: the capital that a bank needs, as a share of its assets."""
    market_fall: float = Field(0.4, gt=0, lt=1)
    """SRISK: the fall of the market in a crisis."""


class FundingRegressionSettings(Section):
    """The regressions of funding costs on distance."""

    first_quarter: Quarter | None = Field(None, examples=["2008Q1"])
    """First quarter of the sample. By default, the first with data."""


class SolvencyAddonSettings(Section):
    """The solvency add-on."""

    measure: Measure = "naive"
    """The distance measure that the loss lowers."""
    coefficients: Literal["auto", "estimated", "published", "danish"] = "auto"
    """`auto` takes the study's own estimate where it is sound and the published one otherwise. `danish` is
    the linear model of Danish banks, for the naive distance."""
    slope: float | None = Field(None, le=0, examples=[-2.34])
    """A slope of your own, in points of funding cost per unit of distance. It overrides `coefficients`."""
    deposit_slope: float = 0.0
    """Added to `slope`, times the bank's deposit share."""
    form: Literal["lin_log", "lin_lin"] = "lin_log"
    """Whether `slope` applies to the logarithm of the distance or to its level."""
    discount_rate_pct: float = Field(8.0, ge=0, le=50)
    """Yearly rate at which losses are discounted to the jump-off."""
    ceiling_pct: float = Field(2.0, gt=0, le=50)
    """Most that the rate on market funding can rise, in points."""
    deposits_repriced: float = Field(0.2, ge=0, le=1)
    """Share of deposits that must also be paid the ceiling."""
    repricing_years: float | None = Field(None, gt=0, le=30, examples=[3.0])
    """Years until all funding pays the higher rate. By default it does at once."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.slope is None and (self.deposit_slope or self.form != "lin_log"):
            raise ValueError("deposit_slope and form apply to a slope of your own, so set slope too")
        if self.coefficients == "danish" and self.measure != "naive":
            raise ValueError('the Danish model was fitted to the naive distance, so set measure = "naive"')
        return self


class WholesaleAddonSettings(Section):
    """The prudential and macroprudential add-ons."""

    shock_bp: float = Field(100.0, ge=0, le=5000)
    """`prudential`: the rise in the cost of short-term wholesale funding."""
    shock_quarters: int = Field(4, ge=1, le=120)
    """`prudential`: how long it lasts."""
    coefficients: Literal["auto", "estimated", "published"] = "auto"
    """`auto` takes the study's own spread regression where it is sound and the published one otherwise."""
    own_coefficients: list[float] | None = Field(
        None, min_length=4, max_length=4, examples=[[8.512, -1.651, 0.082, -0.045]]
    )
    """Your own intercept and slopes on CET1, its square and GDP growth. They override `coefficients`."""
    floor_at_zero: bool = False
    """Whether a macroprudential shock is kept from turning negative."""
    low_capital_pct: float = Field(2.0, ge=0, le=20)
    """`macroprudential_low_capital`: points by which every path is lower."""


class PathSettings(Section):
    """The stressed CET1 paths."""

    imputation: Literal["severity", "anchored"] = "severity"
    """How a disclosure becomes a path: with the macro scenario, or through start, minimum and end."""
    trough_step: int = Field(4, ge=1, le=8)
    """`anchored`: the step of the minimum, for a bank that recovers from it."""
    payout_share: float = Field(0.3, ge=0, le=1)
    """`top_down`: the share of a quarter's profit that is paid out."""


class StressSettings(Section):
    """What all add-ons share."""

    hurdle_pct: Annotated[float, AfterValidator(_in_percent)] = Field(4.5, ge=0, le=50)
    """The CET1 ratio that a bank must stay above."""
    tax_relief: float = Field(0.0, ge=0, lt=1)
    """Share of an extra funding cost that comes back as lower tax."""
