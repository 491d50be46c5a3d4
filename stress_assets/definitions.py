"""Where Dagster's own commands find a study: give them `-m stress_assets.definitions`."""

from stress_assets.orchestration.automation import (
    AFTER_FILINGS,
    SETTLED_SECONDS,
    build_definitions,
    from_environment,
)

__all__ = ["AFTER_FILINGS", "SETTLED_SECONDS", "build_definitions", "from_environment"]
