"""A program written against a release keeps working. `public_names.txt` only ever gains lines."""

import pickle
import re
import subprocess
import sys
from collections import defaultdict
from functools import reduce
from importlib import import_module

import pytest

from scripts.public_names import current, python_names, recorded, required
from stress_assets import aliases


def recorded_python():
    modules = defaultdict(set)
    for module, name in re.findall(r"^python ([\w.]+):(\w+)$", "\n".join(recorded()), re.MULTILINE):
        modules[module].add(name)
    return modules


def lost():
    python = {line for module, names in recorded_python().items() for line in python_names(module, names)}
    return sorted(set(recorded()) - current() - python)


def test_no_public_name_is_lost():
    assert not lost()


def test_a_lost_name_is_noticed(monkeypatch):
    monkeypatch.delattr("stress_assets.models.distress.daily_costs.capital_structure")
    assert "python stress_assets.models.distress:capital_structure" in lost()


def test_every_public_name_is_recorded():
    assert not current() - set(recorded()), "run `make docs`"


def test_no_function_needs_an_argument_that_it_did_not_need():
    lines = set(recorded())
    for module, name in set(re.findall(r"^python ([\w.]+):([\w.]+)\(", "\n".join(lines), re.MULTILINE)):
        function = reduce(getattr, name.split("."), import_module(module))
        assert {f"python {module}:{name}({each})" for each in required(function)} <= lines


@pytest.mark.parametrize("old", aliases.MOVED)
def test_an_old_module_holds_the_very_objects_of_its_new_home(old):
    homes, found = aliases.MOVED[old], {}
    exec(f"from stress_assets.{old} import *", found)
    for home in [homes] if isinstance(homes, str) else homes:
        own = vars(import_module(f"stress_assets.{home}"))
        defined = [
            name for name in own if name[0] != "_" and getattr(own[name], "__module__", "") == own["__name__"]
        ]
        if old == "models.parameters":
            defined = [name for name in defined if name.endswith(("Settings", "Section"))]
        assert defined and all(found[name] is own[name] for name in defined)


def test_old_names_work_in_a_new_process_in_every_form_of_import():
    program = """
import stress_assets.models
assert stress_assets.models.merton.Merton().cushion == 0
import stress_assets.models.top_down as top_down
from stress_assets.models import distress, leland_toft, parameters, shortfall
assert callable(leland_toft) and callable(shortfall.measures) and callable(distress.distress_costs)
assert parameters.StressSettings().hurdle_pct == 4.5 and top_down.MIN_QUARTERS == 12
"""
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_a_pickle_that_names_an_old_module_loads():
    assert pickle.loads(b"cstress_assets.models.distance\nAssumptions\n)R.").horizon == 5
