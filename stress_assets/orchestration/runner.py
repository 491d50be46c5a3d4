"""Bring a study up to date: load what changed among its inputs, then compute what is stale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stress_assets import report
from stress_assets.assets import RECIPES
from stress_assets.assets.preparing import PREPARATIONS
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.orchestration.collecting import seldom_collecting
from stress_assets.orchestration.run_tags import ONLY_STALE_TAG, purpose_tags, range_tags
from stress_assets.pipeline import remarks
from stress_assets.pipeline.freshness import Stale
from stress_assets.pipeline.publisher import Progress, Publisher
from stress_assets.pipeline.span import Span
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.tables.frames import WHOLE
from stress_assets.text.quarters import describe

_MANY_RESULTS, _MANY_BYTES = 150, 1_000_000
"""Quarters of tables to compute, and the size of the input files, from which worker processes pay."""


@dataclass(frozen=True)
class RunResult:
    span: Span | None
    quarters: list[str] = field(default_factory=list, repr=False)
    """The quarters asked for."""
    stale: Stale = field(default_factory=dict, repr=False)
    """What was found stale, and why."""
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """The study's quarantined rows, data findings, warnings and fallbacks, a line each."""


def _execute(publisher: Publisher, span: Span | None, tables: Iterable[str], tags: dict[str, str]) -> None:
    # Dagster takes seconds to import, and a study that is up to date does without it.
    from stress_assets.orchestration.execution import execute

    with publisher.warehouse.keeping_open():
        execute(publisher, span, tables, tags)


def _expect_much(publisher: Publisher) -> None:
    if (
        sum(path.stat().st_size for path in publisher.study.inputs.rglob("*") if path.is_file())
        >= _MANY_BYTES
    ):
        publisher.compute.expect_much(PREPARATIONS)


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
        if sum(map(len, stale.values())) >= _MANY_RESULTS:
            _expect_much(publisher)
        publisher.progress.planned(stale)
        publisher.agenda.plan(RECIPES, stale)
        publisher.work_ahead(force=force)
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


def _warnings(publisher: Publisher) -> list[str]:
    warehouse = publisher.warehouse
    with warehouse.reading():
        rejected, notices = warehouse.query("FROM ledger.rejected_rows"), warehouse.notices()
        findings = warehouse.query("FROM data_findings")
    return remarks.quarantined(rejected) + remarks.found(findings) + remarks.warned(publisher.study, notices)


@seldom_collecting()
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
    warehouse = publisher.warehouse
    with warehouse, warehouse.writing_turn(publisher.progress.waiting), publisher.compute.session():
        inputs = _stale_inputs(publisher, loaded, force)
        if inputs or scheduler:
            publisher.compute.check()
        if everything and inputs:
            _expect_much(publisher)
        if inputs:
            publisher.progress.planned(inputs)
            _execute(publisher, None, inputs, tags)
        span = publisher.freshness().span
        if not targets:
            return RunResult(span, stale=inputs, warnings=_warnings(publisher))
        chosen = [each for each in (span.quarters if span else []) if quarters is None or each in quarters]
        if quarters and not chosen:
            raise StudyError(
                f"The study covers {span or 'no quarter yet'}, so {describe(quarters)} is outside it."
            )
        stale = _compute(publisher, targets, chosen, force, tags)
        reports = _write_reports(publisher, chosen, force) if everything else []
        return RunResult(span, chosen, inputs | stale, reports, _warnings(publisher))
