"""A study beside a user's own assets, on an instance that is not ours."""

import os
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg
import pytest

from stress_assets.definitions import definitions_of
from tests.browser import free_port, server, wait_until
from tests.driver import assert_same
from tests.orchestration.picture import revise_prices
from tests.shared_data import require

pytestmark = pytest.mark.slow

UNTOUCHED = """
import sys, warnings, dagster._core.storage.event_log, dagster._core.storage.schedules.sqlite
import dagster._core.storage.runs.sqlite, dagster._core.execution.plan.active

def state():
    modules = {name: each for name, each in sys.modules.items() if name.startswith("dagster.")}
    found = {(name, key): value for name, each in modules.items() for key, value in vars(each).items()}
    classes = {place: each for place, each in found.items() if isinstance(each, type)}
    members = {(*place, key): value for place, each in classes.items() for key, value in vars(each).items()}
    # Dagster's records compile their own constructors on first use.
    return found | {place: value for place, value in members.items() if not place[-1].endswith("new__")}

before = state()
from stress_assets.definitions import definitions_of
after = state()
print([place for place, value in before.items() if after[place] is not value])
filters = list(warnings.filters)
definitions_of(sys.argv[1])
print([each for each in warnings.filters if each not in filters and "dagster" in each[2].__module__])
"""


@pytest.fixture
def postgres():
    programs = next(Path("/usr/lib/postgresql").glob("*/bin"), None)
    require(programs, "needs Debian's PostgreSQL")
    # The server refuses to run as root.
    user, port = {"user": "postgres"} if os.getuid() == 0 else {}, free_port()
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, "postgres")
        creation = [programs / "initdb", "-D", folder, "-U", "test", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(creation, check=True, capture_output=True, cwd=folder, **user)
        address = ["-h", "127.0.0.1", "-p", str(port)]
        with server(
            [programs / "postgres", "-D", folder, *address, "-k", "", "-F"], port, cwd=folder, **user
        ):
            wait_until(lambda: subprocess.run([programs / "pg_isready", "-q", *address]).returncode == 0)
            yield {"postgres": {"postgres_url": f"postgresql+psycopg2://test@127.0.0.1:{port}/postgres"}}


@pytest.fixture(params=["sqlite", "postgres"])
def instance(request, tmp_path):
    (tmp_path / "home").mkdir()
    storage = {"storage": request.getfixturevalue("postgres")} if request.param == "postgres" else {}
    with dg.DagsterInstance.local_temp(str(tmp_path / "home"), overrides=storage) as foreign:
        yield foreign


def beside_our_own(study):
    @dg.asset(deps=["banks"], required_resource_keys={"warehouse"})
    def ours():
        return dg.MaterializeResult(metadata={"rows": 1})

    own = dg.Definitions([ours], resources={"warehouse": object()}, executor=dg.multiprocess_executor)
    return dg.Definitions.merge(definitions_of(study.root), own)


def test_importing_and_loading_change_nothing_in_dagster(small):
    assert subprocess.check_output([sys.executable, "-c", UNTOUCHED, small.root], text=True) == "[]\n[]\n"


def test_sensors_checks_and_jobs_work_and_record_there(small, instance, tmp_path):
    def observe():
        with dg.build_sensor_context(instance=instance) as context:
            return defs.resolve_sensor_def("observe_study")(context).skip_message

    def passes(name):
        key = dg.AssetCheckKey(dg.AssetKey(name), "up_to_date")
        return instance.get_latest_asset_check_evaluation_record(key).evaluation.passed

    defs = beside_our_own(small)
    with small.history() as own:
        runs = own.get_runs_count()
    assert observe() == "All is up to date."
    assert len(instance.get_materialized_partitions(dg.AssetKey("distance_measures"))) == 6
    revise_prices(small)
    assert "stale" in observe() and not passes("distance_measures")

    result = defs.resolve_job_def("bring_up_to_date").execute_in_process(instance=instance)
    made = instance.all_logs(result.run_id, of_type=dg.DagsterEventType.ASSET_MATERIALIZATION)
    steps = {each.dagster_event.asset_key.path[0]: each.step_key for each in made}
    assert steps["distance_measures"] == "update_solvency" and steps["report"] == "update_reports"
    assert "rate_marks" not in steps and passes("distance_measures") and observe() == "All is up to date."
    assert_same(small.tables(), small.afresh(tmp_path / "fresh").tables())

    revise_prices(small)
    when = datetime(2026, 2, 20, 6, tzinfo=UTC)
    with dg.build_schedule_context(instance, when, repository_def=defs.get_repository_def()) as context:
        (request,) = defs.resolve_schedule_def("quarterly").evaluate_tick(context).run_requests
    defs.resolve_job_def("stress_test").execute_in_process(instance=instance, tags=request.tags)
    assert passes("report")

    mixed = defs.resolve_implicit_global_asset_job_def().execute_in_process(
        instance=instance, asset_selection=[dg.AssetKey("banks"), dg.AssetKey("ours")]
    )
    for name in ("banks", "ours"):
        assert instance.get_latest_materialization_event(dg.AssetKey(name)).run_id == mixed.run_id
    with small.history() as own:
        assert own.get_runs_count() == runs
