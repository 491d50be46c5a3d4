"""Every feature through every interface that offers it, on the demo and on a larger simulated system:
`python -m benchmarks.interfaces`. Python is timed in a session that has already run a study."""

import time
from functools import partial

from benchmarks.measuring import measure
from benchmarks.parts import run_parts
from benchmarks.timing import best_seconds, show
from benchmarks.works import SWEPT
from stress_assets import open_study
from stress_assets.demo.simulation import simulate
from tests.browser import wait_until
from tests.driver import COMMAND, Driver
from tests.orchestration.test_ui import ask, ui

SYSTEMS = {"14 banks": {}, "242 banks": {"banks": 240, "quarters": 6, "with_cds": 24, "seed": 7}}
LAUNCH = """mutation($job: String!, $config: RunConfigData) { launchRun(executionParams: {
    selector: {repositoryLocationName: "bankstress", repositoryName: "__repository__", jobName: $job}
    runConfigData: $config
}) { ... on LaunchRunSuccess { run { runId } } } }"""
WHOLE, SCENARIO, UNCHANGED, WHAT_IF = (
    "A whole run",
    "A run after a new scenario",
    "A run with nothing to do",
    "What-if of the hurdle",
)


def add_scenario(study):
    return measure(*COMMAND, "scenario", study.root, "own", "--like", "severely_adverse", "--times", 1.2)


def by_command(study, out):
    def timed(command, *arguments):
        return measure(*COMMAND, command, study.root, *arguments).seconds

    yield "Check, before any run", timed("check")
    yield WHOLE, timed("run")
    yield UNCHANGED, timed("run")
    yield "Query", timed("sql", "FROM bank_outcomes")
    yield "Explain", timed("explain", "HAZEL")
    yield "Report", timed("report")
    yield "Briefing", timed("brief", out / "board.docx")
    yield "Workbook of a quarter", timed("export", out / "tables.xlsx", "--quarters", "2025Q4")
    yield "Every table as CSV", timed("export", out / "tables")
    yield (
        "Sweep of 400 points",
        timed("sweep", *(f"--vary={each}" for each in SWEPT), "--out", out / "a.html"),
    )
    yield "Sweep of history", timed("sweep", "--history", "--out", out / "a.html")
    yield WHAT_IF, timed("what-if", "higher", "--set", "stress.hurdle_pct=7.5")
    yield "Compare", timed("compare", study.root / "variants" / "higher")
    yield "Freeze", timed("freeze", out / "frozen.zip")
    yield "Write a scenario", add_scenario(study).seconds
    yield "Check, after a new scenario", timed("check")
    yield SCENARIO, timed("run")
    empty = Driver.of(out / "empty", banks=study.read("banks"))
    importing = measure(*COMMAND, "import", empty.root, study.path("market_data"))
    yield "Import the prices", importing.seconds


def by_python(study, out):
    own, timed = open_study(study.root), partial(best_seconds, repeats=1)
    yield WHOLE, timed(own.run)
    yield UNCHANGED, timed(own.run)
    yield "Query", timed(lambda: own.sql("FROM bank_outcomes"))
    yield "Explain", timed(lambda: own.explain("HAZEL"))
    yield "Report", timed(own.report)
    yield "Briefing", timed(lambda: own.brief(out / "board.docx"))
    yield "Sweep of 400 points", timed(lambda: own.sweep(vary=SWEPT).lowest)
    yield "Sweep of history", timed(lambda: own.sweep(history=True).lowest)
    yield WHAT_IF, timed(lambda: own.what_if("higher", {"stress.hurdle_pct": 7.5}))
    yield "Compare", timed(lambda: own.compare(study.root / "variants" / "higher"))
    yield "Freeze", timed(lambda: own.freeze(out / "frozen.zip"))
    add_scenario(study)
    yield SCENARIO, timed(own.run)


def by_ui(study, out):
    def launched(job, config):
        start = time.perf_counter()
        run_id = ask(port, LAUNCH, job=job, config=config)["launchRun"]["run"]["runId"]
        while not (run := history.get_run_by_id(run_id)).is_finished:
            time.sleep(0.2)
        assert run.is_success
        return time.perf_counter() - start

    with ui(study, out / "ui.log") as port, study.history() as history:
        wait_until(lambda: ask(port, "query { assetNodes { id } }")["assetNodes"])
        yield WHOLE, launched("bring_up_to_date", {})
        yield UNCHANGED, launched("bring_up_to_date", {})
        changes = {"name": "higher", "settings": {"stress": {"hurdle_pct": 7.5}}}
        yield WHAT_IF, launched("what_if", {"ops": {"run_variant": {"config": changes}}})
        add_scenario(study)
        yield SCENARIO, launched("bring_up_to_date", {})


def interfaces(folder):
    open_study(Driver.simulated(folder / "first").root).run()
    columns = {}
    for system, size in SYSTEMS.items():
        inputs = simulate(**size, community=True)
        for name, interface in {"command": by_command, "Python": by_python, "UI": by_ui}.items():
            out = folder / system / name
            study = Driver.of(out / "study", "simulated = true", **inputs)
            columns[f"{system}: {name}"] = dict(interface(study, out))
    first = next(iter(columns.values()))
    rows = [
        [
            work,
            *(
                f"{own[work]:.1f} ({own[work] / first[WHOLE]:.2f})" if work in own else ""
                for own in columns.values()
            ),
        ]
        for work in first
    ]
    show("Seconds, and against the demo's whole run by command", ["Work", *columns], rows)


if __name__ == "__main__":
    run_parts([interfaces])
