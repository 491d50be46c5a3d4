"""Bring a study up to date: load what changed among its inputs, then compute what is stale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from stress_assets.assets import RECIPES
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.pipeline.freshness import Stale
from stress_assets.pipeline.publisher import Progress, Publisher
from stress_assets.pipeline.run_tags import ONLY_STALE_TAG, purpose_tags, range_tags
from stress_assets.pipeline.span import Span
from stress_assets.quarters import describe
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE


@dataclass(frozen=True)
class RunResult:
    span: Span | None
    quarters: list[str] = field(default_factory=list)
    """The quarters asked for."""
    stale: Stale = field(default_factory=dict)
    """What was found stale, and why."""


def _execute(publisher: Publisher, span: Span | None, tables: Iterable[str], tags: dict[str, str]) -> None:
    """One Dagster run, recorded where the UI reads it."""
    import dagster as dg

    from stress_assets.definitions import JOB, build_definitions
    from stress_assets.resources.run_history import open_instance

    job = build_definitions(publisher.study, span, publisher).resolve_job_def(JOB)
    with open_instance(publisher.study) as instance:
        result = job.execute_in_process(
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in tables],
            tags=tags,
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            raise_on_error=False,
        )
    causes = []
    for event in result.get_step_failure_events():
        failure = event.step_failure_data
        if not failure.user_failure_data:
            if failure.error and failure.error.cls_name == "DagsterExecutionInterruptedError":
                raise KeyboardInterrupt
            raise RuntimeError(f"{event.step_key} failed unexpectedly.\n{failure.error}")
        causes.append(failure.user_failure_data.description or "")
    if causes:
        raise StudyError("\n\n".join(dict.fromkeys(causes)) + "\n\nNothing that rests on this was changed.")
    if not result.success:
        raise KeyboardInterrupt


def _stale_inputs(publisher: Publisher, targets: Sequence[str], force: bool) -> Stale:
    wanted = set(targets)
    for recipe in reversed(RECIPES):
        wanted |= set(recipe.upstream) if recipe.name in wanted else set()
    freshness, stale = publisher.freshness(), Stale()
    for recipe in RECIPES:
        if recipe.name not in RESULTS and recipe.name in wanted:
            inherited = next((f"{name} changed" for name in recipe.upstream if name in stale), None)
            if why := "forced" if force else freshness.why_stale(recipe) or inherited:
                stale[recipe.name] = {WHOLE: why}
    return stale


def run(
    study: Study,
    quarters: Sequence[str] | None = None,
    select: Sequence[str] = (),
    *,
    force: bool = False,
    progress: Progress | None = None,
) -> RunResult:
    """Compute what is missing or stale of the selected tables in these quarters, and of all they rest on.

    By default that is every table in every quarter. Raises `StudyError` if a table fails its checks.
    """
    for name in select:
        if name not in TABLES:
            raise StudyError(f"There is no table '{name}'. {did_you_mean(name, TABLES)}")
    publisher = Publisher.of(study, progress)
    targets = [name for name in select or RESULTS if name in RESULTS]
    # Results need every input, because together the inputs set the study's span.
    loaded = [name for name in TABLES if name not in RESULTS] if targets else select
    tags = {} if force else {ONLY_STALE_TAG: "true"}
    with publisher.warehouse.writing_turn(publisher.progress.waiting):
        if inputs := _stale_inputs(publisher, loaded, force):
            publisher.progress.planned(inputs)
            _execute(publisher, None, inputs, tags)
        freshness = publisher.freshness()
        if not targets:
            return RunResult(freshness.span, stale=inputs)
        span = freshness.span
        chosen = [each for each in (span.quarters if span else []) if quarters is None or each in quarters]
        if quarters and not chosen:
            raise StudyError(
                f"The study covers {span or 'no quarter yet'}, so {describe(quarters)} is outside it."
            )
        needed = freshness.needed(RECIPES, targets, chosen)
        stale = (
            {name: dict.fromkeys(each, "forced") for name, each in needed.items() if each}
            if force
            else freshness.stale(RECIPES, needed)
        )
        if stale:
            publisher.progress.planned(stale)
            everything = [quarter for each in stale.values() for quarter in each]
            tags |= range_tags(min(everything), max(everything)) | purpose_tags(
                targets if select else [], chosen
            )
            _execute(publisher, span, stale, tags)
        for name, obsolete in freshness.obsolete(RECIPES).items():
            publisher.remove(name, obsolete)
    return RunResult(span, chosen, inputs | stale)
