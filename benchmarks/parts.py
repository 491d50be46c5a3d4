"""Runs the parts of a benchmark that its command line names, or all of them."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import compile_checkout

PREPARE_SOLVERS = (
    "from stress_assets.models.preparing import PREPARATIONS\nfor prepare in PREPARATIONS: prepare()"
)


def run_parts(parts):
    """Each part gets an empty folder."""
    by_name = {part.__name__: part for part in parts}
    if unknown := [name for name in sys.argv[1:] if name not in by_name]:
        sys.exit(f"There is no part {unknown[0]}. The parts are {', '.join(by_name)}.")
    compile_checkout()
    subprocess.run([sys.executable, "-c", PREPARE_SOLVERS], check=True)
    for name in sys.argv[1:] or by_name:
        with tempfile.TemporaryDirectory() as scratch:
            by_name[name](Path(scratch))
