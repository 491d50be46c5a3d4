"""Whole runs and questions against those of the last release, which lacks some of today's stages:
`python -m benchmarks.release [release_demo release_us release_us_2007 release_us_2021]`."""

import subprocess
import sys
import tempfile
from functools import cache, partial

from benchmarks import works
from benchmarks.measuring import ATTEMPTS, ROOT, fastest, measure
from benchmarks.parts import run_parts
from benchmarks.timing import show
from tests.driver import COMMAND

RELEASE = "d3f65f3"


@cache
def release():
    """Its command, installed from this repository's history into an environment of its own."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    command = folder / "bin" / "bankstress"
    if not command.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            install = [folder / "bin" / "pip", "install", "--quiet", "--constraint", "constraints.txt", "."]
            subprocess.run(install, cwd=source, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        # Its first run compiles the solvers.
        subprocess.run([command, "demo"], cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    return [command]


def compare(work, folder):
    """The two programs take turns, so that a slow spell of the machine hits both."""
    turns = list(zip(work(release(), folder / "earlier"), work(COMMAND, folder / "now"), strict=True))
    earlier, now = map(fastest, zip(*turns, strict=True))
    rows = [
        [
            name,
            *(f"{each.seconds:.1f}" for each in (cost, earlier[name])),
            f"{cost.seconds / earlier[name].seconds:.2f}",
            *(f"{each.processor_seconds:.0f}" for each in (cost, earlier[name])),
            *(f"{each.own_seconds:.0f}" for each in (cost, earlier[name])),
            *(f"{each.peak_mb:,.0f}" for each in (cost, earlier[name])),
        ]
        for name, cost in now.items()
    ]
    headers = ["Work", "Seconds", "Then", "Ratio", "Processor, s", "Then", "Writer, s", "Then", "MB", "Then"]
    show(f"Against {RELEASE}", headers, rows)


def release_demo(folder):
    def work(command, folder):
        for number in ATTEMPTS:
            yield works.DEMO, measure(*command, "demo", folder / str(number))
        yield from works.questions(command, folder / "0", "HAZEL")

    compare(work, folder)


def release_us(folder):
    if works.has_study("us"):
        compare(partial(works.whole_study, "us"), folder)


def release_us_2007(folder):
    if works.has_study("us-2007"):
        compare(partial(works.whole_study, "us-2007"), folder)


def release_us_2021(folder):
    def work(command, folder):
        yield from works.whole_study("us-2021", command, folder)
        yield from works.questions(command, folder / "0", "802866")

    if works.has_study("us-2021"):
        compare(work, folder)


PARTS = [release_demo, release_us, release_us_2007, release_us_2021]

if __name__ == "__main__":
    run_parts(PARTS)
