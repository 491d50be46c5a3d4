"""Bring Dagster's picture of a study into line with its files and its warehouse.

Dagster knows only what its runs did. It does not see a file change, and it keeps a failure on show after the
file that caused it was restored. So what differs is recorded here, as events that belong to no run.
"""

import dagster as dg

from stress_assets import report
from stress_assets.errors import StudyError
from stress_assets.orchestration import checks, internals
from stress_assets.orchestration.file_assets import observation
from stress_assets.orchestration.materializations import parents, record, versions
from stress_assets.orchestration.run_tags import partition_key, quarter_of_partition
from stress_assets.orchestration.steps import quarterly_partitions
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.span import Span
from stress_assets.pipeline.standing import Standing
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.tables.frames import WHOLE


def _observe_files(publisher: Publisher, instance: dg.DagsterInstance) -> None:
    for name in INPUTS:
        now = observation(publisher.study, name)
        last = instance.fetch_observations(now.asset_key, limit=1).records
        if not last or not last[0].asset_observation or last[0].asset_observation.tags != now.tags:
            instance.report_runless_asset_event(now)


def _shown_as_failed(instance: dg.DagsterInstance, name: str, span: Span | None) -> list[str]:
    if name in TABLES and name not in RESULTS:
        return [WHOLE] if internals.shows_as_failed(instance, name) else []
    if not internals.has_unmet_plans(instance, name):
        return []
    keys = [partition_key(quarter) for quarter in (span.quarters if span else [])]
    statuses = instance.get_status_by_partition(dg.AssetKey(name), keys, quarterly_partitions(span)) or {}
    return [
        quarter_of_partition(key) for key, status in statuses.items() if status and status.name == "FAILED"
    ]


def _record_current(
    publisher: Publisher, instance: dg.DagsterInstance, name: str, current: list[str], completed: set[str]
) -> None:
    """Of the quarters that are up to date, record those that Dagster would show as anything else.

    It may show them as failed, or lack them. It calls them unsynced if an input changed in other quarters,
    since it sees an input as one whole, and if it has only now heard of a source's quarter. `completed`
    gathers the assets of which it lacked any.
    """
    freshness = publisher.freshness()
    failed, sources = _shown_as_failed(instance, name, freshness.span), parents(publisher.study, name)
    recorded = {
        quarter_of_partition(partition) if partition else WHOLE: tags
        for partition, tags in internals.latest_tags(instance, name).items()
    }

    def is_shown(quarter: str) -> bool:
        wanted = versions(publisher.study, freshness.ledger, name, quarter, sources)
        return quarter not in failed and wanted.items() <= recorded.get(quarter, {}).items()

    has_new_source = not completed.isdisjoint(sources)
    if unshown := [quarter for quarter in current if has_new_source or not is_shown(quarter)]:
        # The UI describes an asset by its last materialization, which should stay the latest quarter's.
        quarters = sorted({*unshown, current[-1]})
        record(publisher, instance, name, quarters, "nothing: found up to date")
    if not recorded.keys() >= set(current):
        completed.add(name)


def _record_checks(instance: dg.DagsterInstance, name: str, results: list[dg.AssetCheckResult]) -> None:
    keys = [dg.AssetCheckKey(dg.AssetKey(name), str(result.check_name)) for result in results]
    shown = internals.shown_checks(instance, keys)
    for result in results:
        last = shown.get(str(result.check_name))
        if not last or (last.passed, last.description) != (result.passed, result.description):
            internals.record_check_without_run(instance, name, result)


def _reconcile_table(
    publisher: Publisher, instance: dg.DagsterInstance, name: str, standing: Standing, completed: set[str]
) -> None:
    freshness = publisher.freshness()
    covered = freshness.span.quarters if freshness.span else []
    quarters = covered if name in RESULTS else [WHOLE]
    held = [quarter for quarter in quarters if freshness.ledger.get(name, quarter)]
    results = [checks.up_to_date(standing.reasons(name))]
    if current := standing.current(name, held):
        _record_current(publisher, instance, name, current, completed)
        results += checks.of_contents(TABLES[name], publisher.warehouse)
    if held or instance.get_latest_materialization_event(dg.AssetKey(name)):
        _record_checks(instance, name, results)


def _reconcile_report(publisher: Publisher, instance: dg.DagsterInstance, completed: set[str]) -> bool:
    """Returns whether the reports, and so the whole study, are up to date."""
    freshness = publisher.freshness()
    result = checks.report_up_to_date(freshness)
    if result.passed and freshness.span:
        quarters = freshness.span.quarters
        current = [each for each in quarters if report.is_current(publisher.study, freshness.ledger, each)]
        _record_current(publisher, instance, report.NAME, current, completed)
        # The other quarters' reports are not due, so no run would ever clear an earlier failure from them.
        if failed := _shown_as_failed(instance, report.NAME, freshness.span):
            internals.forget_plans(instance, report.NAME, [partition_key(quarter) for quarter in failed])
    if instance.get_latest_materialization_event(dg.AssetKey(report.NAME)):
        _record_checks(instance, report.NAME, [result])
    return result.passed


def warn_everywhere(study: Study, instance: dg.DagsterInstance, error: StudyError) -> None:
    """The settings cannot be used or the warehouse is missing, so nothing is up to date."""
    for name in (*(each.name for each in study.settings.in_use.recipes), report.NAME):
        _record_checks(instance, name, [checks.up_to_date([str(error)])])


def reconcile(publisher: Publisher, instance: dg.DagsterInstance) -> bool:
    """Record what Dagster shows wrongly, during a writing turn. Returns whether the study is up to date."""
    _observe_files(publisher, instance)
    if is_own := isinstance(instance.event_log_storage, internals.EventLog):
        publisher.study.mark_unreconciled()
    report.mark_superseded(publisher)
    with publisher.warehouse.reading():
        try:
            standing = Standing(publisher.freshness())
        except StudyError as error:
            warn_everywhere(publisher.study, instance, error)
            return False
        completed: set[str] = set()
        for recipe in publisher.freshness().recipes:
            _reconcile_table(publisher, instance, recipe.name, standing, completed)
        is_current = _reconcile_report(publisher, instance, completed)
    if is_current and is_own:
        publisher.study.unreconciled.unlink()
    return is_current
