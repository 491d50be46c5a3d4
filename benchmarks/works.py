"""What a user asks of bankstress. Each work takes the program's command and an empty folder, and yields a
name and a cost for every run that it makes."""

import os
import shutil

import numpy as np

from benchmarks.measuring import ATTEMPTS, measure
from stress_assets.demo.simulation import simulate
from stress_assets.importing.new_scenario import add_scenario
from tests.driver import Driver
from tests.shared_data import SHARED, copy_study

DEMO, FIRST_DEMO = "The demo", "The demo, compiling the solvers"
WHOLE_US, NEW_QUARTER, UNCHANGED = "us", "us, one new quarter", "us, nothing changed"
SWEPT = ["unemployment_pct=+0:+10:20", "rates=-1:+5:20"]


def has_study(name):
    found = (SHARED / "studies" / name / "inputs").is_dir()
    if not found:
        print(f"Skipped: no study {name} in {SHARED / 'studies'}.")
    return found


def demo(command, folder):
    """As an installation's first run, and as a later one."""
    for attempt in (folder / str(number) for number in ATTEMPTS):
        cold = os.environ | {"NUMBA_CACHE_DIR": str(attempt / "numba")}
        yield FIRST_DEMO, measure(*command, "demo", attempt / "first", env=cold)
        yield DEMO, measure(*command, "demo", attempt / "later", env=cold)


def whole_study(name, command, folder):
    """Every stage in every quarter, and the report."""
    for number in ATTEMPTS:
        yield name, measure(*command, "run", copy_study(name, folder / str(number)))


def us(command, folder):
    """Whole, then unchanged, then with the last quarter taken out and put back."""
    yield from whole_study(WHOLE_US, command, folder)
    study = folder / "0"
    for _ in range(3 * len(ATTEMPTS)):
        yield UNCHANGED, measure(*command, "run", study)
    for _ in range(1 + len(ATTEMPTS)):
        Driver(study).end_with("2019Q3")
        measure(*command, "run", study)
        yield NEW_QUARTER, measure(*command, "run", copy_study("us", study))


def with_scenarios(folder, count):
    """The demo's inputs, with multiples of its severely adverse scenario up to this many in all."""
    study = Driver.of(folder, "simulated = true", **simulate(community=True))
    for number, times in enumerate(np.linspace(0.3, 1.8, count - study.read("scenarios").scenario.nunique())):
        add_scenario(study.study, f"own {number}", like="severely_adverse", times=times)
    return study


def questions(command, study, bank):
    for number in ATTEMPTS:
        yield "explain", measure(*command, "explain", study, bank)
        yield "check, with nothing changed", measure(*command, "check", study)
        other = shutil.copytree(study, study.with_name(f"checked-{number}"))
        with (other / "inputs" / "scenarios.csv").open("a") as file:
            file.write("\n")
        yield "check, after an edit of the scenarios", measure(*command, "check", other)
        (other / "warehouse.duckdb").unlink()
        yield "check, before any run", measure(*command, "check", other)
        yield "what-if", measure(*command, "what-if", study, f"v{number}", "--set", "stress.hurdle_pct=7.5")
