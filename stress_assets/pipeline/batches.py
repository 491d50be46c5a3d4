"""Compute, then validate: from a recipe and its sources to a batch that may be published."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from stress_assets.inputs import as_of, one_currency
from stress_assets.inputs.folder import files_digest, private_copy
from stress_assets.pipeline.computation import Computation
from stress_assets.pipeline.freshness import Freshness, fingerprint
from stress_assets.pipeline.recipes import REJECTED, Added, Recipe
from stress_assets.pipeline.tasks import Frames
from stress_assets.resources.gate import Verdict, admit
from stress_assets.resources.ledger import Notice, Publication
from stress_assets.resources.warehouse import Batch
from stress_assets.tables import Table
from stress_assets.tables.frames import NOTHING, WHOLE, conform, contents, empty, in_key_order, release_memory


def _records(table: Table, rows: pd.DataFrame, sources: Mapping[str, Mapping[str, str]]) -> list[Publication]:
    """One for each quarter of `sources`."""
    return [
        Publication(table.name, quarter, held.row_count, held.digest, sources[quarter], held.filled)
        for quarter, held in contents(rows, sources).items()
    ]


def _with_added(table: Table, verdict: Verdict, added: Added, context: Frames) -> Verdict:
    """They pass the same gate as the rows of a file."""
    rows = conform(added.rows, table).assign(
        file=f"the added {table.name}", row=range(1, len(added.rows) + 1), unread=pd.Series(dtype="str")
    )
    further = admit(table, rows, **context)
    notices = [Notice(table.name, quarter, "added", 0, note) for quarter, note in added.notes]
    return Verdict(
        pd.concat([verdict.accepted, further.accepted], ignore_index=True),
        [*verdict.notices, *further.notices, *notices],
        pd.concat([verdict.rejected, further.rejected]),
    )


def input_batch(recipe: Recipe, upstream: Frames, freshness: Freshness) -> Batch:
    """An input table, read whole from its files."""
    table, study = recipe.table, freshness.study
    limit = study.settings.inputs.max_file_mb
    # The fingerprint is of the very bytes that are read, whatever happens to the files meanwhile.
    with private_copy(study.inputs, table.name, limit) as folder:
        sources = freshness.sources(recipe) | {"files": files_digest(folder, table.name, limit)}
        loaded = as_of.load(study, table, upstream.get("banks"), folder)
    one_currency.require(study, table, loaded)
    context = {**upstream, **(recipe.call(upstream, study.settings, rows=loaded.rows) or {})}
    release_memory()
    verdict, notes = admit(table, loaded.rows, **context), loaded.notes
    del loaded
    if added := recipe.added(upstream, study.settings, verdict.accepted):
        verdict = _with_added(table, verdict, added, context)
    rows, verdict = conform(verdict.accepted, table), replace(verdict, accepted=empty(table))
    release_memory()
    rows = in_key_order(rows, table)
    release_memory()
    if len(verdict.rejected):
        sources[REJECTED] = fingerprint([verdict.rejected.to_csv(index=False)])
    if table.quarterly:
        records = _records(table, rows, {each: {} for each in rows["quarter"].unique()})
        whole = Publication(
            table.name, WHOLE, len(rows), fingerprint(each.digest for each in records), sources, []
        )
    else:
        records, whole = [], _records(table, rows, {WHOLE: sources})[0]
    if rows.empty:
        whole = whole._replace(reason=f"no rows in inputs/{table.name}.csv")
    notices = verdict.notices + [Notice(table.name, WHOLE, "file", 0, note) for note in notes]
    return Batch(table, rows, [whole, *records], None, notices, verdict.rejected)


def whole_batch(recipe: Recipe, upstream: Frames, freshness: Freshness) -> Batch:
    """A table without quarters."""
    rows = in_key_order(conform(recipe.call(upstream, freshness.study.settings), recipe.table), recipe.table)
    verdict = admit(recipe.table, rows)
    records = _records(recipe.table, rows, {WHOLE: freshness.sources(recipe)})
    return Batch(recipe.table, rows, records, None, verdict.notices)


def result_batch(computation: Computation, first_quarter: str, advance: Callable[[int], None]) -> Batch:
    """Some quarters of a result. `advance` hears how many more have been computed."""
    table, parts = computation.recipe.table, []
    for part in computation.parts():
        parts.append(part)
        advance(len(part.contents))
    advance(len(computation.reasons))
    rows = pd.concat([part.rows for part in parts], ignore_index=True) if parts else empty(table)
    held = {quarter: each for part in parts for quarter, each in part.contents.items()}
    headlines = {quarter: each for part in parts for quarter, each in part.headlines.items()}
    parts.clear()
    verdict, records = admit(table, rows), []
    for quarter, sources in computation.sources.items():
        count, digest, filled = held.get(quarter, NOTHING)
        reason = None if count else computation.reasons.get(quarter, "too little data in the quarter")
        records.append(
            Publication(table.name, quarter, count, digest, sources, filled, headlines.get(quarter), reason)
        )
    return Batch(table, rows, records, computation.quarters, verdict.notices, first_quarter=first_quarter)
