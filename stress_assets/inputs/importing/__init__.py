"""`bankstress import`: downloads become inputs.

`recognition` finds each file's source, `matching` its banks, and `drafts` merges its rows. `saving` writes
all files or none, and `importer` takes these steps in turn.
"""

from stress_assets.inputs.importing.drafts import Merged
from stress_assets.inputs.importing.importer import Imported, Outcome, import_files
from stress_assets.inputs.importing.recognition import Options

__all__ = ["Imported", "Merged", "Options", "Outcome", "import_files"]
