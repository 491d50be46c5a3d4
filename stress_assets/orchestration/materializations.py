"""What the study holds, as Dagster's materializations. A data version is the ledger's digest."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from stress_assets import report
from stress_assets.orchestration import metadata
from stress_assets.orchestration.file_assets import file_asset_name, file_version
from stress_assets.orchestration.internals import pointer_tags, store, version_tags
from stress_assets.orchestration.run_tags import partition_key
from stress_assets.pipeline.freshness import code_fingerprint, fingerprint, libraries_fingerprint
from stress_assets.pipeline.publisher import Publisher
from stress_assets.resources.ledger import Ledger
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.tables.frames import WHOLE
from stress_assets.text.wording import plural


def parents(study: Study, name: str) -> list[str]:
    """The assets that this one is made from."""
    upstream = {recipe.name: recipe.upstream for recipe in study.settings.in_use.recipes}
    if name == report.NAME:
        used = {parent for own in upstream.values() for parent in own}
        return [each for each in upstream if each not in used]
    return [*upstream[name], *[file_asset_name(name)] * (name in INPUTS)]


def code_version() -> str:
    return fingerprint([code_fingerprint(), libraries_fingerprint()])


def _digest(ledger: Ledger, table: str, quarter: str) -> str:
    publication = ledger.get(table, quarter if table in RESULTS else WHOLE)
    return publication.digest if publication else "none"


def versions(
    study: Study, ledger: Ledger, name: str, quarter: str, made_from: Sequence[str]
) -> dict[str, str]:
    """The tags that give the version of an asset's quarter, which is up to date, and of its sources."""
    sources = {parent: _digest(ledger, parent, quarter) for parent in made_from if parent in TABLES}
    if name == report.NAME:
        return version_tags(report.stamp_of(study, ledger, quarter), code_version(), sources)
    if name in INPUTS and (publication := ledger.get(name)):
        sources[file_asset_name(name)] = file_version(publication.sources["files"])
    return version_tags(_digest(ledger, name, quarter), code_version(), sources)


def _metadata(publisher: Publisher, ledger: Ledger, name: str, quarter: str) -> dict[str, Any]:
    if name == report.NAME:
        return {"quarter": quarter, "file": dg.MetadataValue.path(report.path_of(publisher.study, quarter))}
    publication = ledger.get(name, quarter)
    assert publication, "only what the warehouse holds is materialized"
    entries: dict[str, Any] = {"dagster/row_count": ledger.row_count(name)}
    if name in INPUTS:
        entries["files and their digests"] = publication.sources["files"] or "none"
    return entries if quarter == WHOLE else entries | metadata.of_quarter(TABLES[name], publication)


def _preview(publisher: Publisher, ledger: Ledger, name: str, quarter: str) -> dict[str, Any]:
    """Of the latest quarter that has rows, up to this one."""
    table = TABLES[name]
    filled = ledger.with_rows(name, "0000Q1" if table.quarterly else WHOLE, quarter or "9999Q4")
    if not filled:
        return {}
    rows = publisher.warehouse.preview(table, filled[-1].quarter, metadata.SHOWN_ROWS)
    cut = filled[-1].row_count - len(rows)
    shown = f"{plural(len(rows), 'row')} of {filled[-1].quarter or 'the table'}"
    return {"preview": metadata.as_table(rows), "preview shows": shown + f", and cuts {cut:,}" * (cut > 0)}


def record(
    publisher: Publisher,
    instance: dg.DagsterInstance,
    name: str,
    quarters: Sequence[str],
    computed: str,
    context: dg.AssetExecutionContext | dg.OpExecutionContext | None = None,
) -> list[dg.DagsterEvent]:
    """One for each of these quarters, or for the `WHOLE`. `computed` says what work stands behind them."""
    ledger, found, sources = publisher.warehouse.ledger(), [], parents(publisher.study, name)
    pointers = pointer_tags(instance, sources)
    for quarter in quarters:
        entries = _metadata(publisher, ledger, name, quarter) | {"computed": computed}
        # The UI shows an asset by its last materialization, so that one has the preview.
        if quarter == quarters[-1] and name in TABLES:
            entries |= _preview(publisher, ledger, name, quarter)
        tags = versions(publisher.study, ledger, name, quarter, sources) | pointers
        partition = None if quarter == WHOLE else partition_key(quarter)
        found.append(dg.AssetMaterialization(name, metadata=entries, partition=partition, tags=tags))
    return store(instance, found, context)
