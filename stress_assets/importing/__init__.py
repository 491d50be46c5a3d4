"""`bankstress import`: downloads become inputs.

`opening` unpacks the files and `recognition` finds each one's reader in `sources`. `claiming` and `matching`
find its banks, `quantities` keeps other series out, and `drafts` merges its rows. `saving` writes all files
or none, and `importer` takes these steps in turn.
"""

from stress_assets.importing.drafts import Merged
from stress_assets.importing.importer import Imported, Outcome, import_files
from stress_assets.importing.sources.options import Options

__all__ = ["Imported", "Merged", "Options", "Outcome", "import_files"]
