"""What the study holds, as Dagster's materializations. A data version is the ledger's digest."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from stress_assets import report
from stress_assets.assets import RECIPES
from stress_assets.orchestration import metadata
from stress_assets.orchestration.file_assets import file_asset_name, file_version
from stress_assets.orchestration.internals import pointer_tags, version_tags
from stress_assets.orchestration.run_tags import partition_key
from stress_assets.pipeline.freshness import code_fingerprint, fingerprint, libraries_fingerprint
from stress_assets.pipeline.publisher import Publisher
from stress_assets.resources.ledger import Ledger
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.tables.frames import WHOLE

PARENTS = {recipe.name: list(recipe.upstream) for recipe in RECIPES}
"""Of each asset, those that it is made from."""
PARENTS[report.NAME] = [name for name in PARENTS if not any(name in parents for parents in PARENTS.values())]
for _name in INPUTS:
    PARENTS[_name].append(file_asset_name(_name))


def code_version() -> str:
    return fingerprint([code_fingerprint(), libraries_fingerprint()])


def _digest(ledger: Ledger, table: str, quarter: str) -> str:
    publication = ledger.get(table, quarter if table in RESULTS else WHOLE)
    return publication.digest if publication else "none"


def versions(study: Study, ledger: Ledger, name: str, quarter: str) -> dict[str, str]:
    """The tags that give the version of an asset's quarter, which is up to date, and of its sources."""
    sources = {parent: _digest(ledger, parent, quarter) for parent in PARENTS[name] if parent in TABLES}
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


def materializations(
    publisher: Publisher, instance: dg.DagsterInstance, name: str, quarters: Sequence[str], computed: str
) -> list[dg.AssetMaterialization]:
    """One for each of these quarters, or for the `WHOLE`. `computed` says what work stands behind them."""
    ledger, found = publisher.warehouse.ledger(), []
    pointers = pointer_tags(instance, PARENTS[name])
    for quarter in quarters:
        entries = _metadata(publisher, ledger, name, quarter) | {"computed": computed}
        # The UI shows an asset by its last materialization, so that one has the preview.
        if quarter == quarters[-1] and name in TABLES:
            rows = publisher.warehouse.preview(
                TABLES[name], [quarter] if quarter else [], metadata.SHOWN_ROWS
            )
            entries["preview"] = metadata.as_table(rows)
        tags = versions(publisher.study, ledger, name, quarter) | pointers
        partition = None if quarter == WHOLE else partition_key(quarter)
        found.append(dg.AssetMaterialization(name, metadata=entries, partition=partition, tags=tags))
    return found
