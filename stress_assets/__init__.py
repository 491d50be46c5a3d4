"""Market-based bank solvency measures and funding stress."""

from pathlib import Path

__version__ = "0.1.0"

# In a checkout, resources/, sql/ and expectations/ sit beside the package; a wheel has them inside it.
_checkout = Path(__file__).parent.parent
if not (_checkout / "stress_assets" / "resources").is_dir() and (_checkout / "workspace.yaml").is_file():
    __path__.append(str(_checkout))
