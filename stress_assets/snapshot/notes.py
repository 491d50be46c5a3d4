"""What a reader must know about a row of `bank_outcomes`, in the report and in `explain`."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd

from stress_assets.models.sensitivity.shocks import CLASS
from stress_assets.settings import Settings
from stress_assets.tables import TABLES
from stress_assets.text.figures import number
from stress_assets.text.quarters import shift
from stress_assets.text.wording import words

PARTS = {
    "scenario_part": "Scenario",
    "funding_part": "Dearer funding",
    "fire_sale_part": "Fire sales",
    "interbank_part": "Interbank losses",
}
"""They add up to the change from the starting ratio to the lowest, in points."""
BRIDGE = {"economy_part": "Scenario", "rate_part": "Interest rates"} | dict(list(PARTS.items())[1:])
"""The same, with the scenario's interest rates apart from the rest of it."""

_SOURCES = {
    "projection": "projected by the supervisor or the bank",
    "disclosure": "drawn through the start and the minimum that the supervisor disclosed",
    "loan_classes": "from the loan-class model, and no supervisor's result",
    "top_down": "from the top-down model, and no supervisor's result",
    "adjusted": "its published path in another scenario, moved by what a model says the difference costs",
}


def origin(source: str, settings: Settings) -> str:
    """Where a path is from, as a sentence has it."""
    added = {model.name: f"from {model.label}" for model in settings.in_use.path_models}
    return (added | _SOURCES).get(source, f"from {source}")


_PATH_NOTES = {
    "anchored_instead": "the timing of its losses is assumed",
    "not_adjusted": "it cannot be compared with its published result",
    "macro_gap": "the timing of its losses follows unemployment or house prices alone",
}
_SOURCE_NOTES = {
    "top_down": "modelled top-down",
    "adjusted": "adjusted from its published path",
    "loan_classes": "modelled from its filing",
}


MEASURES = {
    "merton": "Merton distance",
    "solvency_adjusted": "Solvency-adjusted distance",
    "barrier": "Barrier distance",
    "option_on_options": "Option-on-options distance",
    "inverse_volatility": "Inverse volatility",
    "market_solvency": "Market solvency",
    "naive": "Naive distance",
}


def in_a_sentence(measure: str) -> str:
    return MEASURES[measure] if measure == "merton" else MEASURES[measure].lower()


@cache
def cause(table: str, status: str) -> str:
    """A status's declared meaning as a phrase."""
    meaning = TABLES[table].all_statuses[status].replace("`", "").partition(". ")[0].removesuffix(".")
    for model in ("Loan classes: ", "Top-down: "):
        meaning = meaning.removeprefix(model)
    starts_with_a_name = meaning.split()[0][1:] != meaning.split()[0][1:].lower()
    return meaning if starts_with_a_name else meaning[0].lower() + meaning[1:]


def rates_left_out(status: Any) -> str | None:
    """The note on a modelled path that does not count the scenario's interest rates."""
    if pd.isna(status) or status == "ok":
        return None
    return f"interest rates are left out, since {cause('rate_paths', status)}"


def _notes(bank: Any) -> Iterator[str]:
    if pd.isna(bank.lowest_pct):
        yield f"no result, since {cause('bank_outcomes', bank.status)}"
        return
    if bank.funding_unsettled:
        yield "funding costs do not settle, and only their first round counts"
    if pd.notna(bank.method) and pd.isna(bank.funding_part):
        yield f"without funding costs, since {cause('funding_addons', bank.addon_status)}"
    elif bank.distance_source == "peers":
        yield "it has no share price, so its funding costs follow the traded banks'"
    if pd.notna(bank.poor_fit):
        yield f"the model does not fit: {bank.poor_fit}"
    if left_out := rates_left_out(bank.rates_status):
        yield left_out
    if bank.loss_is_typical is True:
        yield "its filing gives only a net loss, which the model takes for its typical provisions"
    if bank.own_loss_rates is True:
        yield "its losses follow your own loss rates"
    if pd.notna(bank.band_low_pct):
        low, high = number(bank.band_low_pct), number(bank.band_high_pct)
        span = f"{low} to {high}" if bank.band_low_pct >= 0.05 else f"up to {high}"
        yield (
            f"its ratio may fall by {span} points" if bank.band_high_pct >= 0.05 else "its range has no fall"
        )
    elif bank.outside_calibration is True:
        yield "a small bank, for which the model has no record"
    if bank.lowest_pct > bank.cet1_start_pct:
        yield "it never falls below its start"
    elif (
        bank.source in ("loan_classes", "top_down")
        and bank.lowest_step == bank.last_step
        and pd.isna(bank.exhausted_step)
    ):
        yield "its ratio is still falling when the scenario ends"
    yield from filter(
        None,
        (
            _SOURCE_NOTES.get(bank.source, "modelled by a plug-in" * (bank.source not in _SOURCES)),
            _PATH_NOTES.get(bank.status),
        ),
    )


def shown_ratio(lowest_pct: float, exhausted_step: float, hurdle_pct: float, jump_off: str) -> str:
    """A bank's lowest ratio or, if its capital is gone, the quarter of that."""
    if pd.notna(exhausted_step):
        return f"exhausted in {shift(jump_off, int(exhausted_step))}"
    rounding_hides_a_breach = lowest_pct < hurdle_pct <= round(lowest_pct, 1)
    return number(lowest_pct, 2 if rounding_hides_a_breach else 1)


def shown_leverage(bank: Any, hurdle_pct: float) -> str:
    return shown_ratio(bank.lowest_leverage_pct, bank.leverage_exhausted_step, hurdle_pct, bank.quarter)


def with_notes(outcomes: pd.DataFrame) -> pd.DataFrame:
    """With each bank's lowest ratio as text in `shown`, and in `note` what a reader must know about it."""
    banks = list(outcomes.astype(object).itertuples())
    shown = [
        shown_ratio(each.lowest_pct, each.exhausted_step, each.hurdle_pct, each.quarter) for each in banks
    ]
    return outcomes.assign(
        shown=pd.array(shown, dtype="str"),
        note=pd.array(["; ".join(_notes(bank)) for bank in banks], dtype="str"),
    )


_SHOCKS = {
    "provisioning": "provisions for bad loans",
    "bad_loans": "new bad loans",
    "largest_borrowers": "largest borrowers",
    "rates": "interest rates",
}


def shock_name(test: str) -> str:
    """As a sentence has it."""
    return f"class {words(test.removeprefix(CLASS))}" if test.startswith(CLASS) else _SHOCKS.get(test, test)
