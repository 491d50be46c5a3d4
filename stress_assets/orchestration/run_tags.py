"""The tags by which a Dagster run is told what it is for."""

from collections.abc import Mapping
from datetime import date

from stress_assets.pipeline.span import Span
from stress_assets.pipeline.updating import Request
from stress_assets.tables import RESULTS
from stress_assets.text.quarters import describe, first_day, parse_range, quarter_of

ONLY_STALE_TAG = "bankstress/only_stale"
"""Set on runs that pass over what is up to date. Launched by hand, an asset computes what it is asked."""
TARGETS_TAG, QUARTERS_TAG = "bankstress/targets", "bankstress/quarters"
"""What a run of the command line is for. Each asset computes just the quarters that this needs."""
WHOLE_STUDY_TAG = "bankstress/whole_study"
"""Set on a run that is for every quarter: one of the schedule, or one that named no partition."""
HOLDS_TURN_TAG = "bankstress/holds_turn"
"""Set on a run of the command line, which has the study's writing turn from start to end. Its value is the
run's id, so that it says nothing of a run that repeats it."""


def partition_key(quarter: str) -> str:
    return first_day(quarter).isoformat()


def quarter_of_partition(key: str) -> str:
    return quarter_of(date.fromisoformat(key))


def range_tags(first: str, last: str) -> dict[str, str]:
    """Dagster's own tags for a range of partitions as one run."""
    return {
        "dagster/asset_partition_range_start": partition_key(first),
        "dagster/asset_partition_range_end": partition_key(last),
    }


def request_tags(request: Request) -> dict[str, str]:
    tags = {} if request.force else {ONLY_STALE_TAG: "true"}
    if request.quarters:
        tags[QUARTERS_TAG] = describe(request.quarters)
        if len(request.targets) < len(RESULTS):
            tags[TARGETS_TAG] = ",".join(request.targets)
    return tags


def tagged_request(tags: Mapping[str, str], span: Span) -> Request | None:
    """What the tags ask for, or `None` for a launch by hand on some partitions."""
    if QUARTERS_TAG in tags:
        quarters = parse_range(tags[QUARTERS_TAG])
    elif WHOLE_STUDY_TAG in tags:
        quarters = span.quarters
    else:
        return None
    targets = tags[TARGETS_TAG].split(",") if TARGETS_TAG in tags else list(RESULTS)
    return Request(targets, quarters, force=ONLY_STALE_TAG not in tags)
