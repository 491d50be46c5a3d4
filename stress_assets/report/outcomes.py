"""Each bank's one leading figure from the stress test, which the report, the terminal and `explain` share.

It is the lowest CET1 ratio after the scenario, the leading funding add-on and the spillovers.
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from stress_assets import sql
from stress_assets.models.stress_test.methods import leading_method
from stress_assets.report.parts import number
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.tables import TABLES
from stress_assets.text.quarters import shift

PARTS = {
    "scenario_part": "Scenario",
    "funding_part": "Funding",
    "fire_sale_part": "Fire sales",
    "interbank_part": "Interbank",
}
"""They add up to the change from the starting ratio to the leading figure, in points."""

_PATH_NOTES = {
    "anchored_instead": "the timing of its path is assumed",
    "macro_gap": "the timing of its path follows one series alone",
}
_SOURCE_NOTES = {"top_down": "from the mild top-down model", "loan_classes": "modelled from its filing"}


def harshest_scenario(warehouse: Warehouse, jump_off: str | None) -> str | None:
    found = warehouse.query(sql.text("harshest_scenario"), quarter=jump_off or "")
    return next(iter(found["scenario"]), None)


def _cause(table: str, status: str) -> str:
    """A status's meaning as a phrase."""
    meaning = TABLES[table].all_statuses[status].replace("`", "").partition(": ")
    sentence = (meaning[2] or meaning[0]).partition(". ")[0].removesuffix(".")
    return sentence[0].lower() + sentence[1:]


def _notes(bank: Any) -> Iterator[str]:
    if pd.isna(bank.lowest_pct):
        yield f"no result, since {_cause('stressed_cet1_paths', bank.path_status)}"
        return
    if bank.addon_no_estimate:
        yield "no estimate: its funding costs do not settle"
    elif bank.spillover_no_estimate:
        yield "no estimate: it rests on funding costs that do not settle"
    if pd.notna(bank.method) and pd.isna(bank.cet1_min_after_pct):
        yield f"without funding costs, since {_cause('funding_addons', bank.addon_status)}"
    elif bank.distance_source == "peers":
        yield "its funding costs follow the traded banks'"
    if pd.notna(bank.poor_fit):
        yield f"the model does not fit: {bank.poor_fit}"
    if bank.outside_calibration is True and pd.notna(bank.band_low_pct):
        low, high = number(bank.band_low_pct), number(bank.band_high_pct)
        yield f"a small bank, whose ratio may fall by {low} to {high} points"
    elif bank.outside_calibration is True:
        yield "a small bank, for which the model has no record"
    if bank.lowest_pct > bank.cet1_start_pct:
        yield "it never falls below its start"
    elif (
        bank.source == "loan_classes" and bank.lowest_step == bank.last_step and pd.isna(bank.exhausted_step)
    ):
        yield "still falling when the scenario ends"
    yield from filter(None, (_SOURCE_NOTES.get(bank.source), _PATH_NOTES.get(bank.path_status)))


def shown_ratio(bank: Any) -> str:
    """A bank's lowest ratio or, if its capital is gone, the quarter of that."""
    if pd.notna(bank.exhausted_step):
        return f"exhausted in {shift(bank.quarter, int(bank.exhausted_step))}"
    return number(bank.lowest_pct)


def bank_outcomes(
    study: Study, warehouse: Warehouse, jump_off: str | None, scenario: str | None
) -> pd.DataFrame:
    """A row for each bank of the scenario, the largest shortfall first and then the lowest ratio.

    `shown` is the leading figure as text, and `notes` lists what a reader must know about it.
    """
    test, settings = {"quarter": jump_off or "", "scenario": scenario or ""}, study.settings
    addons = warehouse.query(
        "SELECT method, status, max(addon_bp) AS addon_bp FROM funding_addons "
        "WHERE quarter = $quarter AND scenario = $scenario GROUP BY ALL",
        **test,
    )
    rows = warehouse.query(
        sql.text("bank_outcomes"),
        method=leading_method(addons, settings.stress.headline_method),
        min_banks=settings.system.min_banks,
        hurdle=settings.stress.hurdle_pct,
        **test,
    )
    banks = list(rows.itertuples())
    return rows.assign(
        shown=pd.Series([shown_ratio(bank) for bank in banks], dtype="str"),
        notes=pd.Series([list(_notes(bank)) for bank in banks], dtype=object),
    )


def split_notes(notes: pd.Series) -> tuple[pd.Series, str]:
    """Each row's own notes as text, and a sentence for those that all rows share."""
    shared = [note for note in notes.iloc[0] if all(note in each for each in notes)] if len(notes) > 1 else []
    own = notes.map(lambda each: "; ".join(note for note in each if note not in shared))
    return own, f"For every bank: {'; '.join(shared)}." if shared else ""
