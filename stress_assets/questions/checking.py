"""The inputs through their gates, with nothing written. What the last run has checked, and would find the
same again, is taken from the warehouse."""

from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from stress_assets.assets import RECIPES
from stress_assets.assets.quality import data_findings
from stress_assets.errors import StudyError
from stress_assets.pipeline.batches import input_batch, result_batch
from stress_assets.pipeline.computation import Computation
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.standing import stale_inputs
from stress_assets.resources.compute import Compute
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Batch, Warehouse
from stress_assets.study import Study
from stress_assets.tables import INPUTS, Table
from stress_assets.tables.frames import empty


@dataclass
class Checked:
    batches: dict[str, Batch] = field(default_factory=dict)
    """The inputs that passed."""
    faults: dict[str, str] = field(default_factory=dict)
    """Why the others did not. One that rests on those is in neither."""
    findings: pd.DataFrame | None = None
    """The rows of `data_findings`, if its sources passed."""

    @property
    def ledger(self) -> Ledger:
        return Ledger(each for batch in self.batches.values() for each in batch.publications)


def _as_stored(warehouse: Warehouse, ledger: Ledger, table: Table) -> Batch:
    records = list(ledger.holdings(table.name).by_quarter.values())
    rows = warehouse.window(table) if ledger.row_count(table.name) else empty(table)
    return Batch(table, rows, records, None, warehouse.notices(table), warehouse.rejected([table.name]))


def _last_run(study: Study) -> dict[str, Batch]:
    """Its findings, and its inputs that are up to date. Nothing, if the warehouse cannot be read as it is."""
    with suppress(StudyError), Warehouse(study.warehouse) as warehouse:
        if warehouse.is_in_todays_format():
            with warehouse.reading():
                freshness = Freshness(study, warehouse.ledger())
                stale = stale_inputs(freshness, INPUTS)
                kept = [
                    table for name, table in INPUTS.items() if freshness.ancestors([name]).isdisjoint(stale)
                ]
                return {
                    table.name: _as_stored(warehouse, freshness.ledger, table)
                    for table in (*kept, data_findings.table)
                }
    return {}


def _series_findings(study: Study, checked: Checked, stored: Batch | None) -> pd.DataFrame:
    ledger = checked.ledger.replacing(data_findings.name, None, stored.publications if stored else [])
    freshness, rows = Freshness(study, ledger), stored.rows if stored else empty(data_findings.table)
    if not freshness.span:
        return empty(data_findings.table)
    stale = freshness.to_compute(data_findings, freshness.span.quarters, ())
    upstream = {name: checked.batches[name].rows for name in data_findings.upstream}
    compute = Compute(study.settings.compute.cores)
    with compute.session():
        started = Computation(data_findings, stale, lambda *_: upstream, freshness, compute.workers)
        new = result_batch(started, freshness.span.first, lambda _: None).rows
    kept = rows[rows["quarter"].isin(set(freshness.span.quarters) - set(stale))]
    return pd.concat([kept, new]).sort_values("quarter", kind="stable", ignore_index=True)


def check(study: Study) -> Checked:
    checked, stored = Checked(), _last_run(study)
    for recipe in RECIPES:
        if recipe.table.is_input and all(name in checked.batches for name in recipe.upstream):
            upstream = {name: checked.batches[name].rows for name in recipe.upstream}
            try:
                checked.batches[recipe.name] = stored.get(recipe.name) or input_batch(
                    recipe, upstream, Freshness(study, Ledger())
                )
            except StudyError as error:
                checked.faults[recipe.name] = str(error)
    if all(name in checked.batches for name in data_findings.upstream):
        checked.findings = _series_findings(study, checked, stored.get(data_findings.name))
    return checked
