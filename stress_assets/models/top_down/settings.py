"""The top-down model's coefficients. Money is in percent of a bank's starting RWA, and flows are yearly."""

from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from stress_assets.models.section import Section
from stress_assets.models.stress_test.new_scenarios import TREND_PCT

LAST_STEP = 12


class BasisTerms(Section):
    """The terms of one basis."""

    loss_factor: float = Field(ge=0)
    """f: the factor on stress losses."""
    revenue_cut: float = Field(ge=0, le=1)
    """q: the share of revenue that a fully adverse scenario takes."""
    other_losses: float = Field(ge=0)
    """k: the losses outside net income in such a scenario."""
    low_constant: float
    """The constant of the range's low end."""
    low_slope: float
    """Its slope on the fall."""
    high_constant: float
    """The constant of the range's high end."""
    high_slope: float
    """Its slope on the fall."""


def _basis(name: str, purpose: str, *values: float) -> type[BasisTerms]:
    """With these defaults, so that a study can change one term and keep the others."""
    fields = zip(BasisTerms.model_fields.items(), values, strict=True)
    own: dict[str, Any] = {key: (Annotated[float, field], value) for (key, field), value in fields}
    return create_model(name, __base__=BasisTerms, __doc__=purpose, __module__=__name__, **own)


Historical = _basis(
    "Historical", "The top-down model on what banks really lost.", 1.0, 0.0, 0.0, -0.47, 0.11, 1.97, 1.5
)
Supervisory = _basis(
    "Supervisory", "The top-down model as the EBA's test would be.", 0.59, 0.54, 1.4, -0.72, 0.62, 2.46, 0.91
)


class TopDownSettings(Section):
    """The top-down model. Money is in percent of a bank's starting RWA, and flows are yearly."""

    basis: Literal["historical", "supervisory"] = "historical"
    """Which basis gives the CET1 paths: what banks really lost, or what the EBA's test would show."""
    trend_growth_pct: float = Field(TREND_PCT, ge=-5, le=20)
    """Normal real growth. A fast-growing country should raise it. `scenario --times` scales from it too."""
    gdp_weight: float = Field(0.34, ge=0)
    """Severity for each percent that GDP falls short of its trend."""
    unemployment_weight: float = Field(0.19, ge=0)
    """Severity for each point of unemployment."""
    property_weight: float = Field(0.066, ge=0)
    """Severity for each percent off property prices."""
    unemployment_per_gdp: float = Field(0.43, ge=0)
    """The rise in unemployment for each percent of GDP, in a scenario that lacks it."""
    property_per_gdp: float = Field(1.2, ge=0)
    """The same for the fall in property prices."""
    booking_speed: float = Field(1 / 3, gt=0, le=1)
    """The share of the losses still to come that is booked in a step."""
    mild_severity: float = Field(1.0, ge=0)
    """The severity up to which a scenario is not adverse at all."""
    adverse_span: float = Field(3.0, gt=0)
    """How much more makes it fully adverse."""
    normal_provisions: float = Field(0.37, ge=0)
    """Provisions in normal times."""
    most_provisions: float = Field(10.0, ge=0)
    """The most of its own provisions that a bank starts from."""
    most_risk_provisions: float = Field(3.0, ge=0)
    """The most of them that count towards its riskiness."""
    risk_constant: float = Field(0.22, gt=0)
    """The riskiness of a bank without provisions or construction loans."""
    construction_weight: float = Field(0.061, ge=0)
    """Riskiness for each unit of construction loans."""
    usual_construction: float = Field(10.0, ge=0)
    """The construction loans of the peers, and of a bank that gives none."""
    most_exposure: float = Field(50.0, ge=0)
    """The most that counts of construction loans, and of uncovered bad loans."""
    provisions_persistence: float = Field(0.82, ge=0, le=1)
    """What a step leaves of the gap between a bank's provisions and the normal ones."""
    revenue_persistence: float = Field(0.95, ge=0, le=1)
    """What a step leaves of the gap between its revenue and its peers'."""
    uncovered_loss: float = Field(0.19, ge=0, le=1)
    """The share of uncovered bad loans that is provided for over 12 steps."""
    revenue_squeeze: float = Field(0.16, ge=0)
    """The revenue that is lost for each unit of stress losses so far."""
    tax_rate: float = Field(0.25, ge=0, lt=1)
    """The tax on a profit so far."""
    rwa_rise: float = Field(0.4, ge=0)
    """On internal models: the rise in RWA for each unit that their density lies below `rwa_density`."""
    rwa_density: float = Field(0.65, ge=0)
    """RWA over assets from which risk weights do not rise."""
    rwa_steps: int = Field(8, ge=1)
    """The steps over which they rise."""
    assumed_density: float = Field(0.7, gt=0)
    """RWA over assets of a bank that files none."""
    historical: Historical = Historical()  # type: ignore[valid-type,call-arg]
    supervisory: Supervisory = Supervisory()  # type: ignore[valid-type,call-arg]

    def terms(self, basis: str) -> BasisTerms:
        return getattr(self, basis)
