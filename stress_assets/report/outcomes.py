"""Each bank's one figure from the stress test, which the report, the terminal and `explain` share.

It is the lowest CET1 ratio after the scenario, the headline funding add-on and the spillovers.
"""

from collections.abc import Iterator
from functools import cache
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
    "funding_part": "Dearer funding",
    "fire_sale_part": "Fire sales",
    "interbank_part": "Interbank losses",
}
"""They add up to the change from the starting ratio to the lowest, in points."""

OUTCOME_TABLES = "stressed_cet1_paths, funding_addons and spillover_addons"
"""Those that the lowest ratio and its parts are from."""

SOURCES = {
    "projection": "projected by the supervisor or the bank",
    "disclosure": "drawn through the start and the minimum that the supervisor disclosed",
    "loan_classes": "from the loan-class model, and no supervisor's result",
    "top_down": "from the top-down model, which is much milder than a supervisor's",
}
"""Where a bank's path is from."""

_PATH_NOTES = {
    "anchored_instead": "the timing of its losses is assumed",
    "macro_gap": "the timing of its losses follows unemployment or house prices alone",
}
_SOURCE_NOTES = {"top_down": "from the mild top-down model", "loan_classes": "modelled from its filing"}


@cache
def cause(table: str, status: str) -> str:
    """A status's declared meaning as a phrase."""
    meaning = TABLES[table].all_statuses[status].replace("`", "").partition(". ")[0].removesuffix(".")
    for model in ("Loan classes: ", "Top-down: "):
        meaning = meaning.removeprefix(model)
    starts_with_a_name = meaning.split()[0][1:] != meaning.split()[0][1:].lower()
    return meaning if starts_with_a_name else meaning[0].lower() + meaning[1:]


def _notes(bank: Any) -> Iterator[str]:
    if pd.isna(bank.lowest_pct):
        yield f"no result, since {cause('stressed_cet1_paths', bank.path_status)}"
        return
    if bank.addon_no_estimate:
        yield "no estimate: its funding costs do not settle"
    elif bank.spillover_no_estimate:
        yield "no estimate: it rests on funding costs that do not settle"
    if pd.notna(bank.method) and pd.isna(bank.cet1_min_after_pct):
        yield f"without funding costs, since {cause('funding_addons', bank.addon_status)}"
    elif bank.distance_source == "peers":
        yield "it has no share price, so its funding costs follow the traded banks'"
    if pd.notna(bank.poor_fit):
        yield f"the model does not fit: {bank.poor_fit}"
    if bank.outside_calibration is True and pd.notna(bank.band_low_pct):
        low, high = number(bank.band_low_pct), number(bank.band_high_pct)
        span = f"{low} to {high}" if bank.band_low_pct >= 0.05 else f"up to {high}"
        yield f"a small bank, whose ratio may fall by {span} points"
    elif bank.outside_calibration is True:
        yield "a small bank, for which the model has no record"
    if bank.lowest_pct > bank.cet1_start_pct:
        yield "it never falls below its start"
    elif (
        bank.source == "loan_classes" and bank.lowest_step == bank.last_step and pd.isna(bank.exhausted_step)
    ):
        yield "its ratio is still falling when the scenario ends"
    yield from filter(None, (_SOURCE_NOTES.get(bank.source), _PATH_NOTES.get(bank.path_status)))


def shown_ratio(bank: Any, hurdle: float) -> str:
    """A bank's lowest ratio or, if its capital is gone, the quarter of that."""
    if pd.notna(bank.exhausted_step):
        return f"exhausted in {shift(bank.quarter, int(bank.exhausted_step))}"
    rounding_hides_a_breach = bank.lowest_pct < hurdle <= round(bank.lowest_pct, 1)
    return number(bank.lowest_pct, 2 if rounding_hides_a_breach else 1)


def _on_steps(name: str) -> str:
    return sql.text(name).replace("{outcome_steps}", sql.text("outcome_steps"))


def bank_outcomes(
    study: Study, warehouse: Warehouse, jump_off: str | None, scenario: str | None
) -> pd.DataFrame:
    """A row for each bank of the scenario, the largest shortfall first and then the lowest ratio.

    `shown` is its lowest ratio as text, and `note` says what a reader must know about it.
    """
    test, settings = {"quarter": jump_off or "", "scenario": scenario or ""}, study.settings
    addons = warehouse.query(
        "SELECT method, status, max(addon_bp) AS addon_bp FROM funding_addons "
        "WHERE quarter = $quarter AND scenario = $scenario GROUP BY ALL",
        **test,
    )
    rows = warehouse.query(
        _on_steps("bank_outcomes"),
        method=leading_method(addons, settings.stress.headline_method),
        min_banks=settings.system.min_banks,
        hurdle=settings.stress.hurdle_pct,
        **test,
    )
    banks = list(rows.astype(object).itertuples())
    return rows.assign(
        shown=pd.Series([shown_ratio(bank, settings.stress.hurdle_pct) for bank in banks], dtype="str"),
        note=pd.Series(["; ".join(_notes(bank)) for bank in banks], dtype="str"),
    )


def joint_path(
    study: Study,
    warehouse: Warehouse,
    jump_off: str | None,
    scenario: str | None,
    method: str | None,
    group: str | None,
) -> pd.DataFrame:
    """By step, the joint ratio in the scenario alone and with all else, and the `PARTS` of its change."""
    rows = warehouse.query(
        _on_steps("joint_path"),
        quarter=jump_off or "",
        scenario=scenario or "",
        method=method,
        min_banks=study.settings.system.min_banks,
        group=group,
    ).set_index("step")
    return rows.assign(scenario_part=rows["scenario_pct"] - rows["scenario_pct"].get(0, float("nan")))
