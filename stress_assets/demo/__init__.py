"""A seeded, simulated banking system with every input."""

from pathlib import Path

from stress_assets.demo.simulation import simulate
from stress_assets.errors import StudyError
from stress_assets.study import SETTINGS_FILE, Study, settings_template

_MARK = "# Every input of this study is simulated. No bank in it exists.\nsimulated = true\n"


def write_demo(folder: Path | str) -> Study:
    """Write the demo study, or open the one that is there. Any other study is left alone."""
    root = Path(folder)
    settings = root / SETTINGS_FILE
    if not (settings.exists() and Study.open(root).settings.simulated):
        if settings.exists() or any((root / "inputs").glob("*")):
            raise StudyError(f"{folder} already holds a study that is not the demo. Name another folder.")
        (root / "inputs").mkdir(parents=True, exist_ok=True)
        template = settings_template().replace("# simulated = false\n", _MARK)
        settings.write_text(template, encoding="utf-8")
    if not (root / "inputs" / "banks.csv").exists():
        # The banks come last: without them, an interrupted demo is written again.
        for name, frame in reversed(simulate(community=True).items()):
            frame.to_csv(root / "inputs" / f"{name}.csv", index=False, float_format="%.8g")
    return Study.open(root)
