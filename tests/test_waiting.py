"""A command that is silent says what it is doing."""

import io
import sys

import pytest

from stress_assets import open_study
from stress_assets.cli import waiting
from stress_assets.cli.terminal import say
from stress_assets.pipeline.progress import Progress
from tests.browser import wait_until


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)


def test_a_pipe_gets_whole_lines_until_the_command_ends(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := io.StringIO())
    with waiting.watched("report"):
        wait_until(lambda: "writing the report (" in out.getvalue())
        waiting.doing("summing up")
        wait_until(lambda: "summing up (" in out.getvalue())
    assert all(line.startswith(waiting.MARK) for line in out.getvalue().splitlines())
    assert out.getvalue().endswith(" s)\n") and "\r" not in out.getvalue()


def test_a_terminals_line_is_erased_before_the_command_prints(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := Terminal())
    with waiting.watched("export"):
        wait_until(lambda: "exporting" in out.getvalue())
        waiting.doing(None)
        say("Wrote it.")
    *_, told, erased, printed = out.getvalue().split("\r")
    assert "exporting" in told and erased == " " * len(told) and printed == "Wrote it.\n"


def test_a_run_names_what_it_does_beside_its_tables(small, through_dagster):
    class Listener(Progress):
        def busy(self, activity):
            heard.append(activity)

    heard = []
    (small.root / "reports" / "2025Q4.html").unlink()
    open_study(small.root).run(progress=Listener())
    assert heard == ["writing the report for 2025Q4", "recording the run for the UI"]
