"""The jobs that do what `bankstress fetch` and `bankstress run` do, with a step for each stage."""

from collections.abc import Sequence
from itertools import groupby

import dagster as dg

from stress_assets import fetching, report
from stress_assets.errors import InputError, StudyError
from stress_assets.orchestration import checks, internals, steps
from stress_assets.orchestration.fetch_schedule import FETCH_JOB, fetch_for_run
from stress_assets.orchestration.file_assets import observation
from stress_assets.orchestration.materializations import record
from stress_assets.orchestration.reconciling import reconcile
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.updating import Request, plan_inputs, plan_results
from stress_assets.resources.gate import GateError
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS
from stress_assets.tables.frames import WHOLE
from stress_assets.text.quarters import describe

_IN_TURN = {"ins": {"before": dg.In(dg.Nothing)}, "out": dg.Out(dg.Nothing), **steps.OPTIONS}


def _refresh(context: dg.OpExecutionContext, publisher: Publisher, name: str, stale: dict[str, str]) -> None:
    freshness = publisher.freshness()
    recipe = next(each for each in freshness.recipes if each.name == name)
    try:
        if name in RESULTS:
            computed = publisher.refresh_quarters(recipe, sorted(stale))
        else:
            computed = publisher.refresh_whole(recipe, force=False)
    except (GateError, InputError) as error:
        internals.record_check_without_run(context.instance, name, checks.failed_expectations(error))
        raise
    shown = [each for each in computed if each == WHOLE or (freshness.span and each >= freshness.span.first)]
    record(publisher, context.instance, name, shown, describe(computed) or "all", context)


@dg.op(**_IN_TURN)
def fetch_sources(context: dg.OpExecutionContext) -> None:
    """Fetch every source. Unless all fail, the run goes on with what has come."""
    work = steps.work_of(context)
    with steps.failing_plainly():
        results = fetch_for_run(context, Study.open(work.root))
        try:
            fetching.require_success(results)
        except StudyError as error:
            if all(each.error for each in results):
                raise
            work.fetch_error = error


@dg.op(**_IN_TURN)
def update_inputs(context: dg.OpExecutionContext) -> None:
    """Read the files that have changed."""
    with steps.publishing(context) as publisher:
        everything = Request([*INPUTS, "quarantine"])
        for name, stale in plan_inputs(publisher, everything, before_everything=True).items():
            if name in INPUTS:
                context.log_event(observation(publisher.study, name))
            _refresh(context, publisher, name, stale)


def _stage_op(stage: str, names: Sequence[str]) -> dg.OpDefinition:
    @dg.op(name=f"update_{stage}", description=f"Compute what is stale of {', '.join(names)}.", **_IN_TURN)
    def update(context: dg.OpExecutionContext) -> None:
        with steps.publishing(context) as publisher:
            work, freshness = steps.work_of(context), publisher.freshness()
            if work.stale is None:
                quarters = freshness.span.quarters if freshness.span else []
                work.stale = plan_results(publisher, Request(freshness.results, quarters))
            for name in (name for name in names if name in work.stale):
                _refresh(context, publisher, name, work.stale[name])

    return update


@dg.op(**_IN_TURN)
def update_reports(context: dg.OpExecutionContext) -> None:
    """Write the reports that are due, and bring every asset's checks up to date."""
    with steps.publishing(context) as publisher:
        publisher.compute.dismiss_processes()
        span = publisher.freshness().span
        for quarter in report.unwritten(publisher.freshness(), span.quarters if span else []):
            report.write_in_run(publisher, quarter)
            record(publisher, context.instance, report.NAME, [quarter], "all", context)
        reconcile(publisher, context.instance)
        if error := steps.work_of(context).fetch_error:
            raise error


def _job(study: Study, name: str, description: str, ops: Sequence[dg.OpDefinition]) -> dg.JobDefinition:
    @dg.job(
        name=name,
        description=description,
        resource_defs={steps.RESOURCE: steps.resource(study)},
        executor_def=dg.in_process_executor,
    )
    def job() -> None:
        done = ops[0]()
        for op in ops[1:]:
            done = op(before=done)

    return job


def update_jobs(study: Study) -> list[dg.JobDefinition]:
    """`bring_up_to_date`, and with `[fetch]` set, `fetch_and_run`."""
    results = (each for each in study.settings.in_use.recipes if each.name in RESULTS)
    stages = groupby(results, lambda each: each.table.stage)
    ops = [
        update_inputs,
        *(_stage_op(stage, [each.name for each in own]) for stage, own in stages),
        update_reports,
    ]
    updating = "read the inputs, compute every stale table and quarter, and write the reports."
    jobs = [_job(study, checks.UPDATE_JOB, updating.capitalize(), ops)]
    if fetching.configured(study.settings.fetch):
        jobs.append(_job(study, FETCH_JOB, f"Fetch every source, {updating}", [fetch_sources, *ops]))
    return jobs
