"""Bring a study up to date: load what changed among its inputs, then compute what is stale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stress_assets import report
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
    reports: list[Path] = field(default_factory=list)


def _execute(publisher: Publisher, span: Span | None, tables: Iterable[str], tags: dict[str, str]) -> None:
    """One Dagster run, recorded where the UI reads it."""
    import dagster as dg

    from stress_assets.graph import JOB, asset_graph
    from stress_assets.resources.run_history import HOLDS_TURN_TAG, fail_abandoned_runs, open_instance

    job = asset_graph(publisher, span).resolve_job_def(JOB)
    with open_instance(publisher.study) as instance:
        fail_abandoned_runs(instance, with_turn=True)
        result = job.execute_in_process(
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in tables],
            tags=tags | {HOLDS_TURN_TAG: "true"},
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


def _compute(
    publisher: Publisher, targets: Sequence[str], quarters: Sequence[str], force: bool, tags: dict[str, str]
) -> Stale:
    freshness = publisher.freshness()
    for name, obsolete in freshness.obsolete(RECIPES).items():
        publisher.remove(name, obsolete)
    needed = freshness.needed(RECIPES, targets, quarters)
    if force:
        stale = {name: dict.fromkeys(each, "forced") for name, each in needed.items() if each}
    else:
        stale = freshness.stale(RECIPES, needed)
    if stale:
        publisher.compute.check()
        publisher.progress.planned(stale)
        everything = [quarter for each in stale.values() for quarter in each]
        purpose = purpose_tags(targets if len(targets) < len(RESULTS) else [], quarters)
        _execute(
            publisher, freshness.span, stale, tags | purpose | range_tags(min(everything), max(everything))
        )
    return stale


def _write_reports(publisher: Publisher, quarters: Sequence[str], force: bool) -> list[Path]:
    freshness = publisher.freshness()
    due = report.due(freshness.ledger, quarters)
    for quarter in due:
        if force or not report.is_current(publisher.study, freshness.ledger, quarter):
            _execute(publisher, freshness.span, [report.NAME], range_tags(quarter, quarter))
    return [report.path_of(publisher.study, quarter) for quarter in due]


def run(
    study: Study,
    quarters: Sequence[str] | None = None,
    select: Sequence[str] = (),
    *,
    force: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Compute what is missing or stale of the selected tables in these quarters, and of all they rest on.

    By default that is every table in every quarter, and the reports that are due. Raises `StudyError` if a
    table fails its checks.
    """
    for name in select:
        if name not in TABLES and name != report.NAME:
            raise StudyError(f"There is no table '{name}'. {did_you_mean(name, [*TABLES, report.NAME])}")
    publisher = Publisher.of(study, progress, scheduler)
    everything = not select or report.NAME in select
    targets = [name for name in RESULTS if everything or name in select]
    # Results need every input, because together the inputs set the study's span.
    loaded = [name for name in TABLES if name not in RESULTS] if targets else select
    tags = {} if force else {ONLY_STALE_TAG: "true"}
    with publisher.warehouse.writing_turn(publisher.progress.waiting):
        inputs = _stale_inputs(publisher, loaded, force)
        if inputs or scheduler:
            publisher.compute.check()
        if inputs:
            publisher.progress.planned(inputs)
            _execute(publisher, None, inputs, tags)
        span = publisher.freshness().span
        if not targets:
            return RunResult(span, stale=inputs)
        chosen = [each for each in (span.quarters if span else []) if quarters is None or each in quarters]
        if quarters and not chosen:
            raise StudyError(
                f"The study covers {span or 'no quarter yet'}, so {describe(quarters)} is outside it."
            )
        stale = _compute(publisher, targets, chosen, force, tags)
        return RunResult(
            span, chosen, inputs | stale, _write_reports(publisher, chosen, force) if everything else []
        )
