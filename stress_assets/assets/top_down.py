"""Capital paths for any bank, from one filing and a scenario's GDP."""

from dataclasses import replace
from typing import Annotated

import pandas as pd
from pandas import DataFrame

from stress_assets.assets.loan_classes import FILINGS, SCENARIOS, START
from stress_assets.models.banking_system import SystemSettings
from stress_assets.models.loan_classes.coefficients import BASES, LoanClassSettings
from stress_assets.models.loan_classes.leverage import as_leverage
from stress_assets.models.loan_classes.path_model import LoanClasses
from stress_assets.models.stress_test.addon import LeverageHurdle
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.models.stress_test.path_model import Start
from stress_assets.models.top_down.results import TopDown
from stress_assets.models.top_down.settings import TopDownSettings
from stress_assets.pipeline.arguments import Sections
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.registry import Plugins
from stress_assets.tables import top_down as tables

_SECTIONS = (TopDownSettings, PathSettings, SystemSettings)


def _projections(start: Start) -> DataFrame:
    model = TopDown.at(start)
    frames = [
        model.rows(banks, economy, basis)
        for banks, economy in start.economies.of_banks(model.terms.index)
        for basis in BASES
    ]
    return pd.concat([DataFrame(), *frames])


@quarterly_table(tables.TOP_DOWN_PROJECTIONS, over=SCENARIOS, lookback=FILINGS, given=START)
def top_down_projections(
    start: Start, loss_rates: DataFrame, sections: Annotated[Sections, _SECTIONS]
) -> DataFrame:
    return _projections(replace(start, loss_rates=loss_rates, settings=sections))


def for_all_models(
    start: Start,
    loss_rates: DataFrame,
    loan_class_coefficients: DataFrame,
    sections_of_paths: Annotated[Sections, (*_SECTIONS, LoanClassSettings)],
) -> Start:
    return replace(
        start, loss_rates=loss_rates, coefficients=loan_class_coefficients, settings=sections_of_paths
    )


@quarterly_table(
    tables.LEVERAGE_PATHS,
    over=SCENARIOS,
    lookback=FILINGS,
    given=(*START, for_all_models),
    working_columns=("outside_calibration", "severity", "own_loss_rates", "income_from", "follows_gdp"),
)
def leverage_paths(
    for_all_models: Start,
    hurdle: LeverageHurdle,
    top_down: TopDownSettings,
    loan_classes: LoanClassSettings,
    plugins: Plugins,
) -> DataFrame:
    own = replace(for_all_models, on_leverage=True)
    runs = LoanClasses.at(own).runs(own.economies) if len(own.coefficients) else ()
    frames = [run.projections().assign(source="loan_classes") for run in runs]
    frames.append(_projections(own).rename(columns={"lacks": "scenario_lacks"}).assign(source="top_down"))
    if (rows := pd.concat(frames, ignore_index=True)).empty:
        return DataFrame()
    chooser = Chooser(own, plugins.path_models, DataFrame())
    key = ["scenario", "bank_id", "step", "source"]
    chosen = pd.concat(chooser.modelled(name) for name in own.economies.scenarios)
    basis = rows["source"].map({"top_down": top_down.basis, "loan_classes": loan_classes.basis})
    is_chosen = pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(chosen[key]))
    leads = is_chosen & (rows["basis"] == basis) & (rows["status"] == "ok")
    leads &= rows["bank_id"].isin(chosen.loc[chosen["step"] > 0, "bank_id"].unique())
    return as_leverage(rows.assign(leads=leads), hurdle.leverage_hurdle_pct)
