"""The coefficients of the failure score, and its settings. A study never refits them."""

from pydantic import Field, field_validator

from stress_assets.errors import did_you_mean
from stress_assets.models.section import Section

SCORE = {
    "constant": -3.866,
    "equity": -0.373,
    "nonperforming": 1.665,
    "return": -0.392,
    "construction": 0.080,
    "brokered": 0.028,
    "liquid": -0.025,
}
"""`python -m scripts.failure_score_coefficients` derives them."""


class SmallBankSettings(Section):
    """The failure score."""

    grades_pct: list[float] = Field([1.0, 5.0, 20.0], min_length=3, max_length=3)
    """The scores from which a bank's grade is `raised`, `high` and `severe`."""
    replace: dict[str, float] = Field({}, examples=[{"score_equity": -0.4}])
    """Coefficients of your own. A name is `score_` and then the term."""

    @field_validator("grades_pct")
    @classmethod
    def _rising(cls, grades: list[float]) -> list[float]:
        if not 0 < grades[0] < grades[1] < grades[2] < 100:
            raise ValueError("they must rise strictly, between 0 and 100")
        return grades

    @field_validator("replace")
    @classmethod
    def _known(cls, given: dict[str, float]) -> dict[str, float]:
        known = [f"score_{term}" for term in SCORE]
        for name in given.keys() - set(known):
            raise ValueError(f"'{name}' is no coefficient. {did_you_mean(name, known)[:-1]}")
        return given

    @property
    def coefficients(self) -> dict[str, float]:
        return {term: self.replace.get(f"score_{term}", value) for term, value in SCORE.items()}
