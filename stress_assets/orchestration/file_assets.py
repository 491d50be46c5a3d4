"""The files of `inputs/` as the sources of the graph. Dagster observes them, and never writes them."""

from collections.abc import Iterator

import dagster as dg

from stress_assets.inputs.folder import files_digest, files_of
from stress_assets.orchestration.internals import version_tags
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.study import Study
from stress_assets.tables import INPUTS


def file_asset_name(table: str) -> str:
    return f"{table}_file"


def file_version(digests: str) -> str:
    """The data version of an input's files, from their names and digests as the ledger keeps them."""
    return fingerprint([digests])


def _version_now(study: Study, table: str) -> str:
    return file_version(files_digest(study.inputs, table, study.settings.inputs.max_file_mb))


def _metadata(study: Study, table: str) -> dict[str, str]:
    return {"files": ", ".join(f"inputs/{path.name}" for path in files_of(study.inputs, table)) or "none"}


def observation(study: Study, table: str) -> dg.AssetObservation:
    tags = version_tags(_version_now(study, table))
    return dg.AssetObservation(file_asset_name(table), metadata=_metadata(study, table), tags=tags)


def file_assets(study: Study) -> dg.AssetsDefinition:
    # A run of the command line has no such assets, and does without the publishers' libraries.
    from stress_assets.fetching import configured
    from stress_assets.orchestration.source_assets import source_asset_name

    tables = {dg.AssetKey(file_asset_name(name)): name for name in INPUTS}
    sources = configured(study.settings.fetch)
    specs = [
        dg.AssetSpec(
            key,
            description=f"The file `inputs/{name}.csv`, or another of that name.",
            group_name="files",
            deps=[source_asset_name(source) for source in sources if name in source.fills],
        )
        for key, name in tables.items()
    ]

    @dg.multi_observable_source_asset(specs=specs, can_subset=True)
    def observe_files(context: dg.AssetExecutionContext) -> Iterator[dg.ObserveResult]:
        for key in context.selected_asset_keys:
            version = dg.DataVersion(_version_now(study, tables[key]))
            yield dg.ObserveResult(
                asset_key=key, metadata=_metadata(study, tables[key]), data_version=version
            )

    return observe_files
