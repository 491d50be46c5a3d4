"""One word leads through a whole stage."""

from pathlib import Path

import pytest

import stress_assets
from stress_assets.tables import STAGES

PACKAGE = Path(stress_assets.__file__).parent


@pytest.mark.parametrize(
    ("folder", "pattern", "others"),
    [
        (PACKAGE / "assets", "[a-z]*.py", {"preparing", "reaches", "trading_days"}),
        (PACKAGE / "tables", "[a-z]*.py", {"declaration", "frames", "gaps"}),
        (PACKAGE / "models", "[a-z]*/", {"kernels"}),
        (PACKAGE / "report" / "sections", "[a-z]*.py", {"findings"}),
        (Path(__file__).parent / "models", "[a-z]*/", set()),
    ],
)
def test_modules_are_named_for_the_stages(folder, pattern, others):
    assert {path.stem for path in folder.glob(pattern)} - set(STAGES) == others
