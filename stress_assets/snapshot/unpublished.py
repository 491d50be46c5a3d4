"""The conclusions of a study that holds their sources and not them, as after `run --select` or an upgrade.

They follow from the stored rows by the assets' own functions, and whoever shows them says that the study is
half-finished.
"""

import pandas as pd

from stress_assets.assets import RECIPES
from stress_assets.pipeline import tasks
from stress_assets.pipeline.recipes import REJECTED
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Settings
from stress_assets.tables import RESULTS, TABLES

_CONCLUSIONS = {recipe.name: recipe for recipe in RECIPES if recipe.table.stage == "conclusions"}


def stored_or_derived(
    warehouse: Warehouse, ledger: Ledger, settings: Settings, name: str, first: str, last: str
) -> pd.DataFrame:
    """A table's rows in these quarters."""
    frames = [warehouse.window(TABLES[name], first, last)]
    if not (recipe := _CONCLUSIONS.get(name)):
        return frames[0]
    if recipe.over:
        possible = {each.quarter for source in recipe.over for each in ledger.with_rows(source)}
    else:
        possible = {quarter for source in RESULTS for quarter in ledger.quarters(source)}
    for quarter in sorted(each for each in possible if first <= each <= last and not ledger.get(name, each)):
        upstream = {REJECTED: warehouse.rejected(recipe.rejects)} if recipe.rejects else {}
        upstream |= {
            source: stored_or_derived(
                warehouse, ledger, settings, source, recipe.window_start(source, quarter, settings), quarter
            )
            for source in recipe.reads
        }
        frames.append(tasks.compute(recipe, upstream, [quarter], settings).rows)
    return pd.concat(frames).sort_values("quarter", kind="stable", ignore_index=True)
