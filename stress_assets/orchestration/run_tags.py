"""The tags by which a Dagster run is told what it is for."""

from collections.abc import Sequence

from stress_assets.text.quarters import describe, first_day

ONLY_STALE_TAG = "bankstress/only_stale"
"""Set on runs that pass over what is up to date. Launched by hand, an asset computes what it is asked."""
TARGETS_TAG, QUARTERS_TAG = "bankstress/targets", "bankstress/quarters"
"""What a planned run is for. Each asset computes just the quarters of the run's range that this needs."""
WHOLE_STUDY_TAG = "bankstress/whole_study"
"""Set on a run that named no partition, and was therefore given them all."""


def partition_key(quarter: str) -> str:
    return first_day(quarter).isoformat()


def range_tags(first: str, last: str) -> dict[str, str]:
    """Dagster's own tags for a range of partitions as one run."""
    return {
        "dagster/asset_partition_range_start": partition_key(first),
        "dagster/asset_partition_range_end": partition_key(last),
    }


def purpose_tags(targets: Sequence[str], quarters: Sequence[str]) -> dict[str, str]:
    """Without targets, the run is for every result."""
    return {QUARTERS_TAG: describe(quarters)} | ({TARGETS_TAG: ",".join(targets)} if targets else {})
