"""Compute, then validate: from a recipe and its sources to a batch that may be published."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from stress_assets import sql
from stress_assets.inputs import as_of
from stress_assets.pipeline.freshness import Freshness, fingerprint
from stress_assets.pipeline.recipes import Recipe
from stress_assets.resources.compute import Compute
from stress_assets.resources.gate import Gate
from stress_assets.resources.ledger import Notice, Publication
from stress_assets.resources.warehouse import Batch
from stress_assets.tables import TABLES, Table
from stress_assets.tables.frames import WHOLE, between, conform, contents, in_key_order

Frames = Mapping[str, pd.DataFrame]


def _records(table: Table, rows: pd.DataFrame, sources: Mapping[str, Mapping[str, str]]) -> list[Publication]:
    """One for each quarter of `sources`."""
    return [
        Publication(table.name, quarter, held.row_count, held.digest, sources[quarter], held.filled)
        for quarter, held in contents(rows, sources).items()
    ]


def input_batch(recipe: Recipe, upstream: Frames, freshness: Freshness, gate: Gate) -> Batch:
    """An input table, read whole from its files."""
    table, study = recipe.table, freshness.study
    # Fingerprint first: if a file is saved meanwhile, the next run sees a change.
    sources = freshness.sources(recipe)
    loaded = as_of.load(study, table, upstream.get("banks"))
    context = recipe.call(upstream, study.settings, rows=loaded.rows) or {}
    verdict = gate.admit(table, loaded.rows, **upstream, **context)
    rows = in_key_order(conform(verdict.accepted, table), table)
    if table.quarterly:
        records = _records(table, rows, {each: {} for each in rows["quarter"].unique()})
        whole = Publication(
            table.name, WHOLE, len(rows), fingerprint(each.digest for each in records), sources, []
        )
    else:
        records, whole = [], _records(table, rows, {WHOLE: sources})[0]
    if rows.empty:
        whole = whole._replace(reason=f"no rows in inputs/{table.name}.csv")
    notices = verdict.notices + [Notice(table.name, WHOLE, "file", 0, note) for note in loaded.notes]
    return Batch(table, rows, [whole, *records], None, notices, verdict.rejected)


def whole_batch(recipe: Recipe, rows: pd.DataFrame, freshness: Freshness, gate: Gate) -> Batch:
    """A table without quarters."""
    rows = in_key_order(conform(rows, recipe.table), recipe.table)
    verdict = gate.admit(recipe.table, rows)
    records = _records(recipe.table, rows, {WHOLE: freshness.sources(recipe)})
    return Batch(recipe.table, rows, records, None, verdict.notices)


def _headlines(table: Table, rows: pd.DataFrame) -> dict[str, float]:
    if not table.headline or rows.empty:
        return {}
    found = sql.evaluate(
        f"SELECT quarter, ({table.headline[1]})::DOUBLE AS headline FROM this GROUP BY 1", this=rows
    )
    return found.dropna().set_index("quarter")["headline"].to_dict()


def _tagged(quarter: str, task: Callable[[], pd.DataFrame]) -> tuple[str, pd.DataFrame]:
    return quarter, task()


def result_batch(
    recipe: Recipe,
    quarters: Sequence[str],
    upstream: Frames,
    freshness: Freshness,
    gate: Gate,
    compute: Compute,
    on_quarter: Callable[[], None],
) -> Batch:
    """Some quarters of a result. Each is computed from its own windows alone, so it comes out the same
    whichever others run with it, and cannot see a later row."""
    assert freshness.span
    table, settings, reasons = recipe.table, freshness.study.settings, {}

    def tasks() -> Iterator[Callable[[], tuple[str, pd.DataFrame]]]:
        for quarter in quarters:
            if lacking := freshness.lacking(recipe, quarter):
                reasons[quarter] = f"cannot be computed without {lacking}"
            elif recipe.over and not any(
                freshness.ledger.with_rows(name, quarter, quarter) for name in recipe.over
            ):
                reasons[quarter] = f"no {' or '.join(recipe.over)} for the quarter"
            else:
                frames = {
                    name: between(frame, recipe.window_start(name, quarter, settings), quarter)
                    if TABLES[name].quarterly
                    else frame
                    for name, frame in upstream.items()
                }
                call = partial(recipe.call, frames, settings, quarter=quarter)
                yield from (partial(_tagged, quarter, task) for task in (call() if recipe.heavy else [call]))

    computed, reached = [], 0
    for quarter, frame in (compute.anywhere if recipe.heavy else compute.locally)(tasks()):
        computed += [frame.assign(quarter=quarter)] if len(frame) else []
        while quarters[reached] < quarter:
            reached += 1
            on_quarter()
    for _ in quarters[reached:]:
        on_quarter()
    rows = in_key_order(conform(pd.concat(computed) if computed else pd.DataFrame(), table), table)
    verdict = gate.admit(table, rows)
    headlines = _headlines(table, rows)
    records = []
    for record in _records(
        table, rows, {quarter: freshness.sources(recipe, quarter) for quarter in quarters}
    ):
        reason = None if record.row_count else reasons.get(record.quarter, "too little data in the quarter")
        records.append(record._replace(headline=headlines.get(record.quarter), reason=reason))
    return Batch(table, rows, records, quarters, verdict.notices, first_quarter=freshness.span.first)
