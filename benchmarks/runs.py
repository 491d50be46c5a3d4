"""Whole runs beside those of release 0.1: `python -m benchmarks.runs [demo us us_insured many_banks
scaling]`."""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import compile_checkout, first_release, measure
from benchmarks.timing import show
from stress_assets.demo.simulation import simulate
from tests.browser import chromium_page
from tests.driver import COMMAND, Driver
from tests.shared_data import SHARED, copy_study

ATTEMPTS = range(int(os.environ.get("BANKSTRESS_ATTEMPTS", 2)))
"""At the demo and at the whole of `us`."""


def compare(title, work, folder):
    """`work` takes a command and a folder, and yields names and costs. The two programs take turns, so that
    a slow spell of the machine hits both. Of the runs with one name, the fastest counts."""
    earlier, now = {}, {}
    for runs in zip(work(first_release(), folder / "earlier"), work(COMMAND, folder / "now"), strict=True):
        for fastest, (name, cost) in zip((earlier, now), runs, strict=True):
            fastest[name] = min(cost, fastest.get(name, cost))
    rows = [
        [
            name,
            *(f"{each.seconds:.1f}" for each in (cost, earlier[name])),
            f"{cost.seconds / earlier[name].seconds:.2f}",
            *(f"{each.processor_seconds:.0f}" for each in (cost, earlier[name])),
            *(f"{each.peak_mb:,.0f}" for each in (cost, earlier[name])),
            f"{cost.own_seconds / cost.processor_seconds:.0%}",
        ]
        for name, cost in now.items()
    ]
    headers = ["Work", "Seconds", "0.1", "Ratio", "Processor, s", "0.1", "Peak, MB", "0.1", "In the writer"]
    show(title, headers, rows)


def demo(folder):
    def work(command, root):
        for attempt in (root / str(number) for number in ATTEMPTS):
            cold = os.environ | {"NUMBA_CACHE_DIR": str(attempt / "numba")}
            for name in ("first", "compiled"):
                yield name, measure(*command, "demo", attempt / name, env=cold)

    compare("The demo", work, folder)


def us(folder):
    source = SHARED / "studies" / "us" / "inputs"
    if not source.is_dir():
        print(f"Skipped: no study at {source}.")
        return

    def work(command, root):
        def run_on_everything(study):
            shutil.copytree(source, study / "inputs", copy_function=shutil.copyfile, dirs_exist_ok=True)
            (study / "inputs").chmod(0o755)
            return measure(*command, "run", study)

        for study in (root / str(number) for number in ATTEMPTS):
            yield "all quarters", run_on_everything(study)
        for _ in range(7):
            yield "nothing changed", run_on_everything(study)
        for _ in range(3):
            Driver(study).end_with("2019Q3")
            measure(*command, "run", study)
            yield "one new quarter", run_on_everything(study)

    compare("us: 50 banks, 20 traded, 72 quarters", work, folder)


def us_insured(folder):
    """Against today's demo, since release 0.1 has no rate model."""
    if not (SHARED / "studies" / "us-insured").is_dir():
        print("Skipped: no study us-insured.")
        return
    costs = {
        "The demo": min(measure(*COMMAND, "demo", folder / f"demo-{number}") for number in ATTEMPTS),
        "us-insured": min(
            measure(*COMMAND, "run", copy_study("us-insured", folder / str(number))) for number in ATTEMPTS
        ),
    }
    rows = [
        [
            name,
            f"{cost.seconds:.1f}",
            f"{cost.seconds / costs['The demo'].seconds:.2f}",
            f"{cost.peak_mb:,.0f}",
        ]
        for name, cost in costs.items()
    ]
    show("4,905 banks, five quarters, seven shocks", ["Work", "Seconds", "Ratio", "Peak, MB"], rows)


def simulated(folder, banks, quarters, with_cds=None):
    return Driver.of(
        folder / f"{banks}x{quarters}", "simulated = true", **simulate(banks, quarters, with_cds)
    )


def opening_seconds(report):
    with chromium_page() as page:
        start = time.perf_counter()
        page.goto(report.as_uri())
        loaded = time.perf_counter()
        page.wait_for_selector("body[data-drawn]", timeout=90_000)
        return loaded - start, time.perf_counter() - start


def many_banks(folder):
    study = simulated(folder, 947, 38, 57)

    def work(command, root):
        yield "all quarters", measure(*command, "run", study.copy(root).root)

    compare("947 simulated banks, 57 with CDS, 38 quarters", work, folder)
    report = folder / "now" / "reports" / "2025Q4.html"
    seconds = min(opening_seconds(report) for _ in range(3))
    row = [f"{each:.1f}" for each in (report.stat().st_size / 1e6, *seconds)]
    show("Its report in Chromium", ["MB", "Seconds to load", "Seconds until every chart is drawn"], [row])


def scaling(folder):
    sizes = [(24, 8), (240, 8), (24, 80)]
    costs = [measure(*COMMAND, "run", simulated(folder, *size).root) for size in sizes]
    rows = [
        [
            *map(str, size),
            f"{cost.seconds:.1f}",
            f"{cost.seconds / costs[0].seconds:.1f}",
            f"{cost.peak_mb:,.0f}",
        ]
        for size, cost in zip(sizes, costs, strict=True)
    ]
    show("Ten times the size, simulated", ["Banks", "Quarters", "Seconds", "Ratio", "Peak, MB"], rows)


PARTS = {part.__name__: part for part in (demo, us, us_insured, many_banks, scaling)}

if __name__ == "__main__":
    compile_checkout()
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
