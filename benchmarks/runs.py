"""Whole runs, each against what a user might do instead: `python -m benchmarks.runs [demo us systems scaling
scenarios many_banks]`. The parts of `benchmarks.release` can be named too. Without any name all are run."""

import sys
import time

from benchmarks import release, works
from benchmarks.measuring import ATTEMPTS, fastest, measure
from benchmarks.parts import run_parts
from benchmarks.timing import show
from stress_assets.demo.simulation import simulate
from tests.browser import chromium_page
from tests.driver import COMMAND, Driver
from tests.shared_data import copy_study

ONE_CORE = "[compute]\ncores = 1\n"
READ_WITH_PANDAS = (
    "import pathlib, sys, pandas\nfor path in pathlib.Path(sys.argv[1]).glob('*.csv'): pandas.read_csv(path)"
)


def show_costs(title, costs, baseline):
    """The ratios are to the work named `baseline`."""
    rows = [
        [
            name,
            f"{cost.seconds:.1f}",
            f"{cost.seconds / costs[baseline].seconds:.2f}",
            f"{cost.peak_mb:,.0f}",
            f"{cost.peak_mb / costs[baseline].peak_mb:.2f}",
            f"{cost.processor_seconds:.0f}",
            f"{cost.own_seconds / cost.processor_seconds:.0%}",
            f"{cost.silent_seconds:.1f}",
        ]
        for name, cost in costs.items()
    ]
    headers = ["Work", "Seconds", "Ratio", "Peak, MB", "Ratio", "Processor, s", "In the writer", "Silent, s"]
    show(title, headers, rows)


def from_scratch(study, folder, settings=None):
    """The fastest run on fresh copies of the study's inputs, under these settings or its own."""
    copies = [study.copy(folder / str(number), results=False) for number in ATTEMPTS]
    for copy in copies if settings else ():
        copy.configure(settings)
    return min(measure(*COMMAND, "run", copy.root) for copy in copies)


def beside_a_run(name, study):
    """What else might be done with a finished study."""
    for _ in ATTEMPTS:
        yield f"{name}, its report alone", measure(*COMMAND, "report", study)
        yield f"{name}, read with pandas", measure(sys.executable, "-c", READ_WITH_PANDAS, study / "inputs")


def demo(folder):
    costs, study = fastest(works.demo(COMMAND, folder)), Driver(folder / "0" / "later")
    costs["Its inputs, run"] = from_scratch(study, folder / "all")
    costs["Its inputs, run with cores = 1"] = from_scratch(
        study, folder / "one", f"simulated = true\n{ONE_CORE}"
    )
    show_costs("The demo", costs, works.DEMO)


def us(folder):
    if works.has_study("us"):
        costs = fastest(works.us(COMMAND, folder)) | fastest(beside_a_run("us", folder / "0"))
        costs["us, with cores = 1"] = from_scratch(Driver(folder / "0"), folder / "one", ONE_CORE)
        show_costs("us: 50 banks, 20 traded, 72 quarters", costs, works.WHOLE_US)


def systems(folder):
    """Thousands of banks, from their filings alone."""
    costs = {works.DEMO: min(measure(*COMMAND, "demo", folder / f"demo-{number}") for number in ATTEMPTS)}
    for name in filter(works.has_study, ("us-insured", "us-2007")):
        costs |= fastest(works.whole_study(name, COMMAND, folder / name))
        costs |= fastest(beside_a_run(name, folder / name / "0"))
    show_costs("Whole banking systems", costs, works.DEMO)
    show_opening(sorted(folder.glob("*/0/reports/*.html")), folder)


def simulated(folder, banks, quarters, with_cds=None):
    return Driver.of(
        folder / f"{banks}x{quarters}", "simulated = true", **simulate(banks, quarters, with_cds)
    )


def every_tenth_bank(study):
    kept = study.read("banks")["bank_id"][::10]
    for path in (study.root / "inputs").iterdir():
        if "bank_id" in (rows := study.read(path.stem)):
            study.write(path.stem, rows[rows["bank_id"].isin(kept)])
    return study


def scaling(folder):
    costs = {
        f"{banks} banks, {quarters} quarters": from_scratch(
            simulated(folder, banks, quarters), folder / f"runs-{banks}x{quarters}"
        )
        for banks, quarters in [(24, 8), (240, 8), (24, 80)]
    }
    show_costs("Ten times the size, simulated", costs, next(iter(costs)))
    if works.has_study("us-2007"):
        tenth, whole = (Driver(copy_study("us-2007", folder / name)) for name in ("tenth", "whole"))
        costs = {
            "Every tenth bank": from_scratch(every_tenth_bank(tenth), folder / "runs-tenth"),
            "All": from_scratch(whole, folder / "runs-whole"),
        }
        show_costs("Ten times the banks of us-2007", costs, "Every tenth bank")


def scenarios(folder):
    costs = {
        f"{count} scenarios": measure(*COMMAND, "run", works.with_scenarios(folder / str(count), count).root)
        for count in (10, 100)
    }
    show_costs("Ten times the scenarios, on the demo", costs, "10 scenarios")
    if works.has_study("us-2021"):
        study, varied = copy_study("us-2021", folder / "us"), [f"--vary={each}" for each in works.SWEPT]
        costs = {"Its run": measure(*COMMAND, "run", study)}
        costs["A sweep of 400 points"] = measure(
            *COMMAND, "sweep", study, *varied, "--out", folder / "a.html"
        )
        show_costs("us-2021", costs, "Its run")


def opening_seconds(report):
    """Until the search answers, and until every chart is drawn."""
    with chromium_page() as page:
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.get_by_label("Find a bank").fill("a")
        page.wait_for_selector("#find li")
        usable = time.perf_counter()
        page.wait_for_selector("body[data-drawn]", timeout=90_000)
        return usable - start, time.perf_counter() - start


def show_opening(reports, folder):
    rows = []
    for report in reports:
        figures = report.stat().st_size / 1e6, *min(opening_seconds(report) for _ in range(3))
        rows.append([report.relative_to(folder).parts[0], *(f"{each:.1f}" for each in figures)])
    show("Reports in Chromium", ["Study", "MB", "Seconds until usable", "Until every chart is drawn"], rows)


def many_banks(folder):
    """It takes minutes, and so is run once."""
    study = simulated(folder, 947, 38, 57)
    costs = {
        works.DEMO: measure(*COMMAND, "demo", folder / "demo"),
        "947 banks": measure(*COMMAND, "run", study.root),
    }
    show_costs("947 simulated banks, 57 with CDS, 38 quarters", costs, works.DEMO)
    show_opening([study.root / "reports" / "2025Q4.html"], folder)


if __name__ == "__main__":
    run_parts([demo, us, systems, scaling, scenarios, many_banks, *release.PARTS])
