"""The quarterly schedule of a study with `[fetch]`: it fetches, runs and reports until a quarter is in."""

from datetime import date, timedelta

import dagster as dg

from stress_assets import fetching
from stress_assets.orchestration.run_history import UNFINISHED
from stress_assets.orchestration.source_assets import fetch_now, metadata_of, source_asset_name
from stress_assets.study import Study
from stress_assets.text.quarters import first_day, quarter_of, shift

FETCH_JOB = "fetch_and_run"
DUE_TAG = "bankstress/due_quarter"
SOURCES_TAG = "bankstress/sources"
"""On a run that fetches only these."""
AWAITED_TAG = "bankstress/awaited_from"
"""On a run that found the due quarter's filings not yet published."""
_EVERY_MORNING = "0 6 * * *"
_PATIENCE = timedelta(days=45)
"""A bank that has not filed by then may never, as after a merger."""


def _due_on(quarter: str) -> date:
    """The 20th of the second month after it, as in a study without `[fetch]`."""
    start = first_day(shift(quarter, 1))
    return start.replace(month=start.month + 1, day=20)


def _due_quarter(today: date) -> str:
    closed = shift(quarter_of(today), -1)
    return closed if today >= _due_on(closed) else shift(closed, -1)


def fetch_for_run(context: dg.OpExecutionContext, study: Study) -> list[fetching.Fetched]:
    only = context.run.tags.get(SOURCES_TAG)
    results, due = fetch_now(study, only.split() if only else None), context.run.tags.get(DUE_TAG)
    for fetched in results:
        if fetched.error:
            context.log.error(fetched.error)
        else:
            name = source_asset_name(fetched.source)
            context.log_event(dg.AssetMaterialization(name, metadata=metadata_of(fetched)))
    if awaited := ", ".join(each.source.name for each in results if due and each.awaits(due)):
        context.log.warning(f"Filings of {due} are not published yet, and are awaited from: {awaited}.")
        context.instance.add_run_tags(context.run.run_id, {AWAITED_TAG: awaited})
    return results


def fetch_schedule(job: dg.JobDefinition) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=job,
        cron_schedule=_EVERY_MORNING,
        description="Once a quarter's filings are due, fetches, computes what is stale and writes the "
        "report. It tries again each day while the filings are not published or the run fails.",
    )
    def quarterly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        today = context.scheduled_execution_time.date()
        due = _due_quarter(today)
        runs = context.instance.get_runs(dg.RunsFilter(job_name=FETCH_JOB, tags={DUE_TAG: due}))
        if runs and runs[0].status in UNFINISHED:
            return dg.SkipReason(f"The last run for {due} is still at work.")
        succeeded = [run for run in runs if run.is_success]
        if any(AWAITED_TAG not in run.tags for run in succeeded):
            return dg.SkipReason(f"{due} is done. The next quarter is due on {_due_on(shift(due, 1))}.")
        if succeeded and today > _due_on(due) + _PATIENCE:
            return dg.SkipReason(f"Some filings of {due} have not come in {_PATIENCE.days} days.")
        return dg.RunRequest(tags={DUE_TAG: due})

    return quarterly
