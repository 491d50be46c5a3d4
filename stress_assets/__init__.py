"""Market-based bank solvency measures and funding stress.

`open_study` runs and reads a study from Python, and `stress_assets.models` has the mathematics alone.
"""

from pathlib import Path

from stress_assets.api import OpenStudy, open_study
from stress_assets.errors import StaleResultsWarning, StudyError

__version__ = "0.2.0"
__all__ = ["OpenStudy", "StaleResultsWarning", "StudyError", "open_study"]

# In a checkout, resources/, sql/ and expectations/ sit beside the package; a wheel has them inside it.
_checkout = Path(__file__).parent.parent
if not (_checkout / "stress_assets" / "resources").is_dir() and (_checkout / "workspace.yaml").is_file():
    __path__.append(str(_checkout))
