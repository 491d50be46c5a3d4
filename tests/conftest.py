import gc
import math
import os
import subprocess

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from stress_assets.orchestration.collecting import THRESHOLDS
from stress_assets.pipeline import updating
from tests.driver import COMMAND, Driver, bankstress
from tests.shared_data import copy_study

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(*THRESHOLDS)


@pytest.fixture(scope="session", autouse=True)
def without_worker_processes():
    """The tests fill the cores already. The demo, and the tests of the workers, still start them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(updating, "MANY_BYTES", math.inf)
        yield


def first_run(name, root):
    if name == "demo":
        return subprocess.check_output([*COMMAND, "demo", root], stderr=subprocess.STDOUT, encoding="utf-8")
    if name == "small":
        Driver.simulated(root)
    else:
        copy_study(name, root)
    return bankstress("run", root)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Gives a study by name, run once for all test processes. Tests that change it take a copy."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def study(name):
        root, log = base / name, base / f"{name}.log"
        with FileLock(base / f"{name}.lock"):
            if not log.exists():
                assert not root.exists(), f"the run of {name} failed in an earlier test"
                log.write_text(first_run(name, root), encoding="utf-8")
        driver = Driver(root)
        driver.output = log.read_text(encoding="utf-8")
        return driver

    return study


@pytest.fixture
def small(finished, tmp_path):
    """A finished study of four simulated banks over 2024Q3..2025Q4, for one test to change."""
    return finished("small").copy(tmp_path / "small")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of a long study stay in one process, so that no other waits for its run. Quick tests come
    last, so that the processes finish together."""
    for item in items:
        if "finished" in item.fixturenames:
            item.add_marker(pytest.mark.runs_a_study)
        for name in ("us", "europe", "demo", "fdic", "us_2023", "fed_tests"):
            if name in item.fixturenames:
                item.add_marker(pytest.mark.xdist_group(name))
    items.sort(key=lambda item: "small" not in item.fixturenames and item.path.name != "test_ui.py")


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
