"""The loan classes, the model's coefficients and its settings."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from stress_assets.errors import did_you_mean
from stress_assets.models.section import Section

Basis = Literal["supervisory", "historical"]
BASES: tuple[Basis, ...] = ("supervisory", "historical")
Coefficients = Mapping[str, float]

CLASSES = {
    "first_lien": "residential",
    "junior_lien": "residential",
    "business": "business",
    "cre": "cre",
    "cards": "cards",
    "other_consumer": "cards",
    "other": "business",
}
"""Each class, and the equation that its charge-offs follow."""
DRIVERS = {
    "residential": ("house", "unemployment"),
    "cre": ("property", "house"),
    "business": ("unemployment",),
    "cards": ("unemployment",),
}

_EQUATIONS = {
    "residential": (0.93, -0.012, 0.053, 0.288),
    "cre": (0.89, -0.034, 0.063, 0.042),
    "business": (0.83, 0.052, 0.710),
    "cards": (0.87, 0.458, 1.836),
}
_CLASS_TERMS = {
    "first_lien": (0.81, 0.421, 1.828),
    "junior_lien": (1.87, 0.811, 0.435),
    "business": (1.0, 1.211, 0.574),
    "cre": (1.0, 2.036, 0.0),
    "cards": (1.0, 0.449, 0.076),
    "other_consumer": (0.35, 0.187, 0.109),
    "other": (0.49, 0.722, 0.277),
}


def named(subject: str, terms: tuple[str, ...], values: tuple[Any, ...]) -> dict[str, Any]:
    return {f"{subject}_{term}": value for term, value in zip(terms, values, strict=True)}


def _built_in() -> dict[str, float]:
    found = {"h": 0.156, "k": 3.224}
    for equation, values in _EQUATIONS.items():
        found |= named(equation, ("rho", "alpha", *DRIVERS[equation]), values)
    for loan_class, values in _CLASS_TERMS.items():
        found |= named(loan_class, ("lambda", "m", "g"), values)
    return found


BUILT_IN: Coefficients = _built_in()
"""As `scripts.loan_class_coefficients` derives them."""
BUILT_IN_RESULTS, BUILT_IN_UNTIL, BUILT_IN_SMALLEST_MILLIONS = 306, "2025Q4", 79_239.654
"""How many of the Federal Reserve's results they rest on, the last jump-off, and the smallest bank's
assets."""


class LoanClassSettings(Section):
    """The loan-class model."""

    basis: Basis = "supervisory"
    """Which basis gives the CET1 paths: the one that imitates the Federal Reserve, or what banks really
    lost."""
    coefficients: Literal["auto", "built_in"] = "auto"
    """`auto` calibrates on the study's earlier stress tests, once it has 30 results with loss rates."""
    common_dividends: Literal["auto", "always", "never"] = "auto"
    """When banks pay common dividends. With `auto` they do on the historical basis, and in a scenario whose
    unemployment stays within a point of the baseline's and whose property prices stay within 5 %."""
    replace: dict[str, float] = Field({}, examples=[{"cre_m": 1.5, "k": 4.0}])
    """Coefficients of your own, by their terms in `loan_class_coefficients`."""

    @field_validator("replace")
    @classmethod
    def _known(cls, given: dict[str, float]) -> dict[str, float]:
        for term, value in given.items():
            if term not in BUILT_IN:
                raise ValueError(f"'{term}' is no coefficient. {did_you_mean(term, BUILT_IN)[:-1]}")
            if term.endswith("_rho") and not 0 <= value < 1:
                raise ValueError(f"{term} must be at least 0 and below 1")
            if not term.endswith("_alpha") and value < 0:
                raise ValueError(f"{term} must be at least 0, or stress would turn losses into gains")
        return given

    def pays_common(self, basis: Basis, scenario: str, stressed: bool = True) -> bool:
        """`stressed` says whether the scenario has signs of stress against the baseline."""
        usually = basis == "historical" or scenario == "baseline" or not stressed
        return usually if self.common_dividends == "auto" else self.common_dividends == "always"
