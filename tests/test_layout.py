"""One word leads through a whole stage."""

from pathlib import Path

import pytest

import stress_assets
from stress_assets.pipeline.freshness import code_files
from stress_assets.tables import STAGES

PACKAGE = Path(stress_assets.__file__).parent


@pytest.mark.parametrize(
    ("folder", "pattern", "others", "absent"),
    [
        (PACKAGE / "assets", "[a-z]*.py", {"reaches", "trading_days"}, set()),
        (PACKAGE / "tables", "[a-z]*.py", {"declaration", "frames", "gaps", "glossary"}, set()),
        # Inputs are read and not modelled, and the measures are compared in SQL.
        (PACKAGE / "models", "[a-z]*/", {"kernels"}, {"inputs", "comparison"}),
        (
            PACKAGE / "report" / "sections",
            "[a-z]*.py",
            {"summary", "banks", "addons", "scenario_runs"},
            {"inputs", "panel", "comparison", "conclusions"},
        ),
        (Path(__file__).parent / "models", "[a-z]*/", set(), {"inputs", "panel", "funding", "comparison"}),
    ],
)
def test_modules_are_named_for_the_stages(folder, pattern, others, absent):
    assert {path.stem for path in folder.glob(pattern)} == (set(STAGES) - absent) | others


def test_a_mended_importer_or_report_makes_no_result_stale():
    rooms = {path.parent.name for path in code_files()}
    assert {"reading", "top_down", "sql", "expectations"} <= rooms
    assert not rooms & {"importing", "sources", "fetching", "publishers", "report", "cli"}
