import gc
import math
import os
import subprocess
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from stress_assets.cli import waiting
from stress_assets.orchestration import runner
from stress_assets.orchestration.collecting import THRESHOLDS
from stress_assets.pipeline import updating
from stress_assets.resources import compute
from tests import network_guard
from tests.driver import COMMAND, WHAT_IF, Driver, bankstress, without_dagster
from tests.shared_data import as_in_the_reference, copy_study

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(*THRESHOLDS)

LONG_STUDIES = (
    "demo",
    "us",
    "europe",
    "us_2023",
    "fed_tests",
    "us_2021",
    "us_2007",
    "us_insured",
    "dfast",
    "fdic",
)
"""The longest first, with all their tests."""
SHARED_STUDIES = (*LONG_STUDIES, "tested_twice")
THROUGH_DAGSTER = runner._execute


def pytest_addoption(parser):
    parser.addoption(
        "--studies", type=Path, help="a folder in which several test runs share finished studies"
    )


@pytest.fixture(scope="session", autouse=True)
def quick_runs():
    """A run in a test's own process does without Dagster, unless the test asks for `through_dagster`. It
    takes one core and starts no worker processes, since the tests fill the cores already, and prints the same
    however long it takes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(updating, "MANY_BYTES", math.inf)
        patch.setattr(compute, "available_cores", lambda: 1)
        patch.setattr(runner, "_execute", without_dagster)
        patch.setattr(waiting, "QUIET_SECONDS", math.inf)
        patch.setenv("PYTHONPATH", str(Path(__file__).parent / "startup"), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session", autouse=True)
def only_this_machine():
    """A test fails if its process looks up or connects to another machine."""
    with pytest.MonkeyPatch.context() as patch:
        network_guard.install(patch)
        yield


@pytest.fixture
def through_dagster(monkeypatch):
    monkeypatch.setattr(runner, "_execute", THROUGH_DAGSTER)


def first_run(name, root, finished):
    if name == "what-if":
        return finished("small").copy(root)("what-if", "then", "--set", *WHAT_IF)
    if name == "demo":
        return subprocess.check_output(
            [*COMMAND, "demo", root, "--details"], stderr=subprocess.STDOUT, encoding="utf-8"
        )
    if name == "small":
        Driver.simulated(root)
    elif name == "tested-twice":
        Driver.tested_twice(root)
    else:
        copy_study(name, root)
    if name == "dfast-2026":
        Driver(root).configure(as_in_the_reference())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "_execute", THROUGH_DAGSTER if name == "small" else without_dagster)
        return bankstress("run", root)


@pytest.fixture(scope="session")
def finished(tmp_path_factory, pytestconfig):
    """Gives a study by name, run once for all test processes. Tests that change it take a copy."""
    base = tmp_path_factory.getbasetemp()
    base = pytestconfig.getoption("studies") or (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base)

    def study(name):
        root, log = base / name, base / f"{name}.log"
        with FileLock(base / f"{name}.lock"):
            if not log.exists():
                assert not root.exists(), f"the run of {name} failed in an earlier test"
                log.write_text(first_run(name, root, study), encoding="utf-8")
        driver = Driver(root)
        driver.output = log.read_text(encoding="utf-8")
        return driver

    return study


@pytest.fixture
def small(finished, tmp_path):
    """A finished study of four simulated banks over 2024Q3..2025Q4, for one test to change."""
    return finished("small").copy(tmp_path / "small")


@pytest.fixture
def what_if(finished):
    """The variant of `small` under the settings `WHAT_IF`, run in the plainest way."""
    return Driver(finished("what-if").root / "variants" / "then")


@pytest.fixture
def tested_twice(finished):
    return finished("tested-twice")


def shared_study(item):
    return next((name for name in SHARED_STUDIES if name in item.fixturenames), None)


def turn(item):
    """Long work starts first, so that all processes finish together."""
    if study := shared_study(item):
        return 0, SHARED_STUDIES.index(study)
    return 1 if item.get_closest_marker("slow") else 2, "finished" not in item.fixturenames


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests on the demo or a real study are slow. Those of one study stay in one process, so that no
    other waits for its run."""
    for item in items:
        if "finished" in item.fixturenames:
            item.add_marker(pytest.mark.runs_a_study)
        if set(LONG_STUDIES) & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if study := shared_study(item):
            item.add_marker(pytest.mark.xdist_group(study))
    items.sort(key=turn)


@pytest.fixture
def us(finished):
    return finished("us")


@pytest.fixture
def europe(finished):
    return finished("europe")


@pytest.fixture
def dfast(finished):
    return finished("dfast-2026")


@pytest.fixture
def fdic(finished):
    return finished("fdic")


@pytest.fixture
def demo(finished):
    return finished("demo")


@pytest.fixture
def us_2023(finished):
    return finished("us-2023")


@pytest.fixture
def fed_tests(finished):
    return finished("fed-tests")


@pytest.fixture
def us_insured(finished):
    return finished("us-insured")


@pytest.fixture
def us_2007(finished):
    return finished("us-2007")


@pytest.fixture
def us_2021(finished):
    return finished("us-2021")
