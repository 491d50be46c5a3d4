"""The coefficients of the failure score and of the band, and their settings. A study never refits them."""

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
BAND = {
    "low": {"constant": -0.523, "fall": 0.095, "nonperforming": 0.029, "construction": 0.194},
    "central": {"constant": -0.221, "fall": 0.359, "nonperforming": 0.107, "construction": 0.952},
    "high": {"constant": 1.034, "fall": 1.000, "nonperforming": 0.380, "construction": 5.308},
}
_EQUATIONS = {"score": SCORE, **BAND}


class SmallBankSettings(Section):
    """The failure score, and the band for small banks."""

    grades_pct: list[float] = Field([1.0, 5.0, 20.0], min_length=3, max_length=3)
    """The scores from which a bank's grade is `raised`, `high` and `severe`."""
    replace: dict[str, float] = Field({}, examples=[{"score_equity": -0.4, "high_construction": 6.0}])
    """Coefficients of your own. A name is `score`, `low`, `central` or `high`, and then the term."""

    @field_validator("grades_pct")
    @classmethod
    def _rising(cls, grades: list[float]) -> list[float]:
        if not 0 < grades[0] < grades[1] < grades[2] < 100:
            raise ValueError("they must rise strictly, between 0 and 100")
        return grades

    @field_validator("replace")
    @classmethod
    def _known(cls, given: dict[str, float]) -> dict[str, float]:
        known = [f"{equation}_{term}" for equation, terms in _EQUATIONS.items() for term in terms]
        for name in given.keys() - set(known):
            raise ValueError(f"'{name}' is no coefficient. {did_you_mean(name, known)[:-1]}")
        return given

    def coefficients(self, equation: str) -> dict[str, float]:
        """Of the `score`, or of the band's `low`, `central` or `high` line."""
        built_in = _EQUATIONS[equation]
        return {term: self.replace.get(f"{equation}_{term}", value) for term, value in built_in.items()}
