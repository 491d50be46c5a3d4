"""The publishers that `[fetch]` names, as the first assets of the graph. Materializing one fetches it."""

from collections.abc import Iterator

import dagster as dg

from stress_assets import fetching
from stress_assets.fetching.visit import Source
from stress_assets.orchestration import steps
from stress_assets.study import Study


def source_asset_name(source: Source) -> str:
    return f"{source.name}_download"


def fetch_now(study: Study, only: list[str] | None = None) -> list[fetching.Fetched]:
    """Under the settings as they are now, which may be newer than the definitions."""
    return fetching.fetch(fetching.remember(Study.open(study.root), {}), only=only)


def metadata_of(fetched: fetching.Fetched) -> dict[str, str]:
    return {
        "changed inputs": ", ".join(fetched.written) or "none",
        "notes": "\n".join(fetched.remarks()) or "none",
    }


def source_assets(study: Study) -> list[dg.AssetsDefinition]:
    sources = {
        dg.AssetKey(source_asset_name(each)): each for each in fetching.configured(study.settings.fetch)
    }
    if not sources:
        return []
    specs = [
        dg.AssetSpec(key, description=source.description, group_name="publishers", skippable=True)
        for key, source in sources.items()
    ]

    @dg.multi_asset(specs=specs, can_subset=True, config_schema={})
    def download(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        with steps.failing_plainly():
            results = fetch_now(study, [sources[key].name for key in context.selected_asset_keys])
            for fetched in (each for each in results if not each.error):
                yield dg.MaterializeResult(
                    asset_key=source_asset_name(fetched.source), metadata=metadata_of(fetched)
                )
            fetching.require_success(results)

    return [download]
