"""Which series of a scenario a study's models would read, judged from its inputs before any run.

Where only a run can tell whether a model has enough data, the model counts as reading its series.
"""

from functools import cache

import pandas as pd

from stress_assets.inputs import as_of
from stress_assets.models.loan_classes import economy
from stress_assets.models.loan_classes.coefficients import BASES
from stress_assets.models.rates.books import is_whole
from stress_assets.models.rates.repricing import Rates
from stress_assets.models.stress_test.economies import Economy
from stress_assets.models.stress_test.scenario_effects import SERIES_READ
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.models.top_down import severity
from stress_assets.study import Study
from stress_assets.tables import INPUTS
from stress_assets.tables.spillovers import CLAIMS, HOLDINGS

_GDP = "real_gdp_growth_pct"
_OF_TOP_DOWN = (("cet1_capital", "tier1_capital"), ("net_income", "pre_provision_revenue"))


def series_read(
    study: Study, quarter: str, name: str, steps: pd.DataFrame, same_test: pd.DataFrame
) -> set[str]:
    """Of the scenario `name`, whose economy is `steps`. `same_test` has the rows of the jump-off's other
    scenarios."""

    @cache
    def rows(table: str) -> pd.DataFrame:
        loaded = as_of.load(study, INPUTS[table]).rows
        return loaded[loaded["quarter"] <= quarter]

    def published(table: str) -> bool:
        return bool(((rows(table)["quarter"] == quarter) & (rows(table)["scenario"] == name)).any())

    filings, models = rows("balance_sheets"), list[str]()
    if len(rows("loan_books")):
        models += [basis for basis in BASES if economy.fault(steps, basis) is None]
    has_items = (filings[list(each)].notna().any().any() for each in _OF_TOP_DOWN)
    if all(has_items) and not severity.lacks(Economy(name, steps)):
        models += ["top_down", *["top_down with loan books"] * bool(len(rows("loan_books")))]
    if published("stress_disclosures") and study.settings.cet1_paths.imputation == "severity":
        models.append("severity")
    has_paths = bool(models) or published("stress_disclosures") or published("stress_projections")
    if has_paths and filings["short_term_wholesale_funding"].notna().any():
        models.append("macroprudential")
    if has_paths and Rates.of(Economy(name, steps), 0) and is_whole(filings).any():
        models.append("rates")
    read = {series for model in models for series in SERIES_READ[model]}

    # The spillovers' memo on the economy holds each scenario's real GDP against the baseline's.
    others = same_test[same_test[_GDP].notna() & (same_test["scenario"] != name)]
    compared = len(others) > 0 if name == BASELINE else has_paths and BASELINE in set(others["scenario"])
    if compared and any(len(rows(table)) for table in (*HOLDINGS, *CLAIMS)):
        read.add(_GDP)
    return read
