"""`bankstress import`: downloads become inputs.

`opening` unpacks the files and `recognition` finds each one's source. `claiming` and `matching` find its
banks, `quantities` keeps other series out, and `drafts` merges its rows. `saving` writes all files or none,
and `importer` takes these steps in turn.
"""

from stress_assets.inputs.importing.drafts import Merged
from stress_assets.inputs.importing.importer import Imported, Outcome, import_files
from stress_assets.inputs.sources.options import Options

__all__ = ["Imported", "Merged", "Options", "Outcome", "import_files"]
