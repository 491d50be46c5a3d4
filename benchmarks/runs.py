"""Whole runs, each in its own process: `python -m benchmarks.runs [commands us scaling cores korsgaard]`.

Sizes are ratios to a baseline run. The commands' targets are seconds on two cores, so each is also given as a
multiple of importing the stack, which says how fast this machine is.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import best_seconds, show
from stress_assets.assets import RECIPES
from stress_assets.demo.simulation import simulate
from tests.driver import COMMAND, Driver
from tests.shared_data import SHARED


def seconds(*command, repeats=1, **options):
    return best_seconds(
        lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True, **options), repeats
    )


def staged(study, **options):
    command = [sys.executable, "-m", "benchmarks.staged_run", study.root]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout)


def peak(run):
    return max(run["peak_mb"].values())


def heavy(run):
    return {recipe.name: run["tables"][recipe.name] for recipe in RECIPES if recipe.heavy}


def show_stages(title, run):
    rows = [[name, f"{spent:.1f}", f"{run['peak_mb'][name]:,.0f}"] for name, spent in run["stages"].items()]
    show(
        title,
        ["Stage", "Seconds", "Peak so far, MB"],
        [*rows, ["Whole run", f"{run['total']:.1f}", f"{peak(run):,.0f}"]],
    )
    parts = run["frameworks"] | {"the heavy assets": sum(heavy(run).values())}
    shares = [[name, f"{spent:.1f}", f"{spent / run['total']:.0%}"] for name, spent in parts.items()]
    show("Of that", ["In", "Seconds", "Share"], shares)


def show_targets(title, timings):
    baseline = seconds(sys.executable, "-c", "import dagster, duckdb, great_expectations", repeats=2)
    rows = [
        [name, f"{spent:.2f}", f"{spent / baseline:.2f}", f"{target:g}"] for name, spent, target in timings
    ]
    show(title, ["Work", "Seconds", f"× importing the stack ({baseline:.1f} s)", "Target, s"], rows)


def commands(folder):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    timings = [
        ("--help", seconds(*COMMAND, "--help", repeats=3), 0.5),
        ("demo, compiling its kernels", seconds(*COMMAND, "demo", folder / "first", env=cold), 60),
        ("demo, compiled", seconds(*COMMAND, "demo", folder / "second", env=cold), 60),
    ]
    show_targets("Commands", timings)


def us(folder):
    source = SHARED / "studies" / "us"
    if not source.is_dir():
        print(f"Skipped: no study at {source}.")
        return
    study = Driver(folder / "us")

    def copy_inputs():
        study.root.joinpath("inputs").mkdir(parents=True, exist_ok=True)
        for path in (source / "inputs").iterdir():
            shutil.copyfile(path, study.root / "inputs" / path.name)

    copy_inputs()
    whole = staged(study)
    show_stages("us: 50 banks, 20 traded, 72 quarters", whole)
    unchanged = seconds(*COMMAND, "run", study.root, repeats=2)
    study.end_with("2019Q3")
    staged(study)
    copy_inputs()
    new_quarter = seconds(*COMMAND, "run", study.root)
    show_targets(
        "us",
        [
            ("all quarters", whole["total"], 240),
            ("one new quarter", new_quarter, 30),
            ("nothing changed", unchanged, 5),
        ],
    )


def simulated(folder, banks, quarters, with_cds=None):
    return Driver.of(
        folder / f"{banks}x{quarters}", "simulated = true", **simulate(banks, quarters, with_cds)
    )


def scaling(folder):
    sizes = [(24, 8), (240, 8), (24, 80)]
    runs = [staged(simulated(folder, *size)) for size in sizes]
    rows = [
        [
            str(banks),
            str(quarters),
            f"{run['total']:.1f}",
            f"{run['total'] / runs[0]['total']:.1f}",
            f"{peak(run):,.0f}",
        ]
        for (banks, quarters), run in zip(sizes, runs, strict=True)
    ]
    show(
        "Ten times the size, simulated (target: at most 12)",
        ["Banks", "Quarters", "Seconds", "Ratio", "Peak, MB"],
        rows,
    )


def cores(folder):
    study, spent = simulated(folder, 48, 16), []
    first, second, *_ = sorted(os.sched_getaffinity(0))
    for allowed in ({first}, {first, second}):
        copy = study.copy(folder / f"on-{len(allowed)}")
        run = staged(copy, preexec_fn=lambda allowed=allowed: os.sched_setaffinity(0, allowed))
        spent.append(heavy(run))
        spent[-1]["together"] = sum(spent[-1].values())
    rows = [
        [name, *(f"{each[name]:.1f}" for each in spent), f"{spent[0][name] / spent[1][name]:.2f}"]
        for name in spent[0]
    ]
    show("The heavy assets, 48 simulated banks (target: 1.6)", ["", "One core, s", "Two, s", "Ratio"], rows)


def korsgaard(folder):
    run = staged(simulated(folder, 947, 38, 57))
    show_stages("947 simulated banks, 57 with CDS, 38 quarters (target: 1,200 s and 6,000 MB)", run)


PARTS = {part.__name__: part for part in (commands, us, scaling, cores, korsgaard)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
