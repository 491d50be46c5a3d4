"""Where Dagster finds a study: give its commands `-m stress_assets.definitions`, or merge `definitions_of` a
folder into your own."""

from stress_assets.orchestration.automation import build_definitions, definitions_of, from_environment

__all__ = ["build_definitions", "definitions_of", "from_environment"]
