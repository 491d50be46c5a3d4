"""Modules that have moved stay importable under their old names."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED: dict[str, str | tuple[str, ...]] = {
    "arrivals": "pipeline.arrivals",
    "graph": "orchestration.graph",
    "planning.arrivals": "pipeline.arrivals",
    "planning.remarks": "pipeline.remarks",
    "planning.standing": "pipeline.standing",
    # The `dagster.yaml` of a stored study names this one.
    "resources.run_history": "orchestration.run_history",
    "runner": "orchestration.runner",
    "quarters": "text.quarters",
    "saving": "files.saving",
    "spreadsheets": "files.spreadsheets",
    "standing": "pipeline.standing",
    "wording": "text.wording",
    "models.barrier": "models.solvency.barrier",
    "models.calibration": "models.distress.calibration",
    "models.cet1_paths": "models.stress_test.cet1_paths",
    "models.daily_distances": "models.solvency.daily_distances",
    "models.distance": "models.solvency.distance",
    "models.distance_after_loss": "models.stress_test.distance_after_loss",
    "models.distress": "models.distress.daily_costs",
    "models.endogenous_default": "models.distress.leland_toft",
    "models.funding_regressions": "models.funding.funding_regressions",
    "models.merton": "models.solvency.merton",
    "models.option_on_options": "models.solvency.option_on_options",
    "models.reverse_test": "models.stress_test.reverse_test",
    "models.scenario_paths": "models.stress_test.scenario_paths",
    "models.shortfall": "models.shortfall.systemic_shortfall",
    "models.shortfall_regressions": "models.shortfall.shortfall_regressions",
    "models.solvency_addon": ("models.stress_test.solvency_addon", "models.stress_test.feedback"),
    "models.solvency_coefficients": "models.stress_test.solvency_coefficients",
    "models.spread_regression": "models.funding.spread_regression",
    "models.structural": "models.solvency.structural",
    "models.systemic_indicator": "models.solvency.systemic_indicator",
    "models.top_down": "models.stress_test.top_down",
    "models.wholesale_addons": "models.stress_test.wholesale_addons",
    "models.parameters": (
        "models.distress.leland_toft",
        "models.funding.funding_regressions",
        "models.funding.spread_regression",
        "models.panel.settings",
        "models.section",
        "models.shortfall.systemic_shortfall",
        "models.solvency.distance",
        "models.solvency.systemic_indicator",
        "models.stress_test.addon",
        "models.stress_test.cet1_paths",
        "models.stress_test.solvency_coefficients",
    ),
}
"""Each old name within the package, and the module or modules that now hold what it held."""

_PACKAGE = "stress_assets"
_FORMER_PACKAGES = (f"{_PACKAGE}.planning",)


def _homes(name: str) -> list[str]:
    found = MOVED.get(name.removeprefix(f"{_PACKAGE}."), ()) if name.startswith(f"{_PACKAGE}.") else ()
    return [f"{_PACKAGE}.{home}" for home in ([found] if isinstance(found, str) else found)]


def former_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module: it finds the names that it once held, and its former submodules."""

    def find(name: str) -> Any:
        if _homes(f"{module}.{name}"):
            return import_module(f"{module}.{name}")
        if _homes(module) and (name == "__all__" or not name.startswith("_")):
            held = {key: value for home in _homes(module) for key, value in vars(import_module(home)).items()}
            if name == "__all__":
                return [key for key in held if not key.startswith("_")]
            if name in held:
                return held[name]
        raise AttributeError(f"module '{module}' has no attribute '{name}'")

    return find


class OldNames(MetaPathFinder, Loader):
    """Asked last, so that a package which took a module's name is found first."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if fullname in _FORMER_PACKAGES:
            return ModuleSpec(fullname, None, is_package=True)
        return ModuleSpec(fullname, self) if _homes(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        home, *others = _homes(module.__name__)
        if others:
            vars(module)["__getattr__"] = former_names(module.__name__)
        else:
            sys.modules[module.__name__] = import_module(home)
